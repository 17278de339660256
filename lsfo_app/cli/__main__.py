"""``python -m lsfo_app.cli`` is the ``lsfo`` command, for a checkout that is not installed."""

from lsfo_app.cli import main

raise SystemExit(main())
