"""Centres that may stand anywhere, under the same two hard limits."""
