"""``lsfo app``: start the Streamlit app, from an installed wheel or from a checkout."""

import argparse
import logging

from lsfo_app.presentation.paths import APP_FOLDER

# Where Streamlit reports a refused visitor. Should that move, only our advice is lost.
CONNECTION_LOG = "streamlit.web.server.starlette.starlette_websocket"
ADVICE = (
    ". That visitor sees a blank page. If the name is yours, start the app with "
    "--server.allowedHosts NAME, and let any proxy pass on the Host header unchanged."
)


def register(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    parser.description = "Start the app on this computer and open it in a browser."
    parser.epilog = "Any other option goes to `streamlit run`, such as --server.port 8600."
    parser.set_defaults(run=run, passed_on=[])


def run(arguments: argparse.Namespace) -> None:
    """Hand this process over to Streamlit."""
    from streamlit.web.cli import main as streamlit  # slow to import, and only needed here

    logging.getLogger(CONNECTION_LOG).addFilter(_advise)
    streamlit(["run", str(APP_FOLDER / "app.py"), *arguments.passed_on], prog_name="streamlit")


def _advise(record: logging.LogRecord) -> bool:
    if "disallowed Origin or Host" in str(record.msg):
        record.msg = f"{record.msg}{ADVICE}"
    return True
