"""What the solvers share: who serves whom, where to look, and what a swap costs."""
