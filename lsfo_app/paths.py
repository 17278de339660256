"""Where the app's own files are, in a checkout and in an installed wheel."""

from lsfo_app.cli.app import app_folder

APP_FOLDER = app_folder()
ASSETS = APP_FOLDER / "assets"
