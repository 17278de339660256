"""Only what pickled estimators name."""
