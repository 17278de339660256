"""The router. Start the app with ``streamlit run app.py``."""

from lsfo_app.shell import navigation

navigation.route()
