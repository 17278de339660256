import json

import pytest

from lsfo_app.cli import main


@pytest.fixture
def facts(capsys):
    """Give what a successful ``lsfo fit --json`` prints, which must be strict JSON."""

    def run(*arguments):
        status = main(["fit", *arguments, "--json", "--quiet"])
        out, err = capsys.readouterr()
        assert (status, err) == (0, "")
        return json.loads(out, parse_constant=pytest.fail)

    return run
