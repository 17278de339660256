"""Errors, progress and array types."""
