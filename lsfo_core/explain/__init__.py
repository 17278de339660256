"""One run, made understandable."""
