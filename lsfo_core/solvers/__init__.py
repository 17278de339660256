"""Every method, behind ``solve(problem, settings)``."""
