"""Distances and fair radii."""
