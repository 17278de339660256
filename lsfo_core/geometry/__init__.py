"""Distances, fair radii and the thread pool that computes them."""
