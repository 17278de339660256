"""The engine for small data: fast interchange on a stored matrix of all costs."""
