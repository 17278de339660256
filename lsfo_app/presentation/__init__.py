"""Figures and words for pages and commands alike. Nothing here imports Streamlit."""
