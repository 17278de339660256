"""``lsfo app``: start the Streamlit app, from an installed wheel or from a checkout."""

import argparse

from lsfo_app.pictures.paths import APP_FOLDER


def register(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    parser.description = "Start the app on this computer and open it in a browser."
    parser.epilog = "Any other option goes to `streamlit run`, such as --server.port 8600."
    parser.set_defaults(run=run, passed_on=[])


def run(arguments: argparse.Namespace) -> None:
    """Hand this process over to Streamlit."""
    from streamlit.web.cli import main as streamlit  # slow to import, and only needed here

    streamlit(["run", str(APP_FOLDER / "app.py"), *arguments.passed_on], prog_name="streamlit")
