"""The router. Start the app with ``streamlit run app.py``."""

from lsfo_app import navigation

navigation.route()
