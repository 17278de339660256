"""Lower bounds and proofs of optimality, by Lagrangian relaxation and then a MIP.

- ``relaxation``: the Lagrangian bound, with its two subproblems in ``lagrangian`` and ``knapsack``.
- ``lower_bound``: the search for good multipliers, by ``lbfgs``.
- ``program``: the mixed-integer program that is left after reduced-cost fixing.
- ``exact``: runs both until the gap is closed or the ``clock`` runs out.
"""
