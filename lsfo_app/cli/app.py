"""``lsfo app``: start the Streamlit app, from an installed wheel or from a checkout."""

import argparse
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def register(subparsers: argparse._SubParsersAction) -> None:
    """Add the sub-command."""
    parser = subparsers.add_parser(
        "app",
        help="open the app in a browser",
        description="Start the app on this computer and open it in a browser.",
        epilog="Any other option goes to `streamlit run`, such as --server.port 8600.",
    )
    parser.set_defaults(run=run, passed_on=[])


def app_folder() -> Path:
    """Return the folder that holds app.py, pages/, assets/ and .streamlit/."""
    bundled = PACKAGE / "site"
    return bundled if bundled.is_dir() else PACKAGE.parent


def run(arguments: argparse.Namespace) -> None:
    """Hand this process over to Streamlit."""
    from streamlit.web.cli import main as streamlit  # slow to import, and only needed here

    streamlit(["run", str(app_folder() / "app.py"), *arguments.passed_on], prog_name="streamlit")
