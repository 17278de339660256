"""The assignment of whole rows as an integer program, with given centres or a choice of them.

    minimise Σ w[i]·cost[i, j]·x[i, j]  where each row takes one option, and Y keeps the constraints

With a choice, x[i, j] ≤ y[j], Σ y = k, and a cluster's bounds are multiplied by its y[j]. The
variables are x, then Y, then any y. Where all rows weigh the same only Y need be whole, since the
rest is a transportation problem; that spares HiGHS from branching among rows that are alike.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from lsfo_core.assign.constraints import Constraints
from lsfo_core.base.arrays import Floats, Indices, Mask
from lsfo_core.compute.bounded_mip import best_found
from lsfo_core.compute.mip import Mip


class Pairs(NamedTuple):
    """The variables x: a row and an option that it may take."""

    rows: Indices
    options: Indices
    costs: Floats  # for a unit of weight


def pairs_of(
    costs: Floats, constraints: Constraints, rows: Indices, allowed: Mask | None = None
) -> Pairs:
    """Return the pairs of finite cost for some rows; only the ``allowed``, shape (rows, k + 1)."""
    to_drop = np.where(constraints.droppable[constraints.types[rows]], 0.0, np.inf)
    table = np.column_stack([costs[rows], to_drop])
    positions, options = np.nonzero(np.isfinite(table) & (True if allowed is None else allowed))
    return Pairs(rows[positions], options, table[positions, options])


def cell_sums(constraints: Constraints, rows: Indices, options: Indices) -> sparse.csr_array:
    """Return the matrix that turns pairs into Y, flattened by option and then by type."""
    n_types, n_options = len(constraints.droppable), int(constraints.options[-1]) + 1
    cells = options * n_types + constraints.types[rows]
    return _one_per_line(cells, n_options * n_types, constraints.weights[rows]).T


def cell_factors(constraints: Constraints) -> sparse.csr_array:
    """Return the matrix that turns that Y into the left sides of the constraints."""
    n_types, n_options = len(constraints.droppable), int(constraints.options[-1]) + 1
    lines, types = np.nonzero(constraints.factors)
    positions = lines, constraints.options[lines] * n_types + types
    shape = len(constraints.bounds), n_options * n_types
    return sparse.csr_array((constraints.factors[lines, types], positions), shape)


def assignment_program(constraints: Constraints, pairs: Pairs, offset: float) -> Mip:
    """Return the program for given centres. The bounds must leave out the rows that are settled."""
    blocks, equal = _assignment_blocks(constraints, pairs)
    matrix = sparse.block_array([*blocks, [None, cell_factors(constraints)]])
    return _program(constraints, pairs, matrix, equal, constraints.bounds)._replace(offset=offset)


def location_program(constraints: Constraints, pairs: Pairs, k: int, n_fixed: int) -> Mip:
    """Return the program that also opens k of the candidates that the constraints were made for."""
    s, (blocks, equal) = int(constraints.options[-1]), _assignment_blocks(constraints, pairs)
    served = np.flatnonzero(pairs.options < s)
    scaled_bounds = _one_per_line(constraints.options, s + 1, -constraints.bounds)[:, :s]
    matrix = sparse.block_array(
        [
            *([*line, None] for line in blocks),
            [None, None, sparse.csr_array(np.ones((1, s)))],
            [None, cell_factors(constraints), scaled_bounds],
            [
                _one_per_line(served, len(pairs.rows)),
                None,
                -_one_per_line(pairs.options[served], s),
            ],
        ]
    )
    at_most = np.r_[np.where(constraints.options < s, 0, constraints.bounds), np.zeros(len(served))]
    program = _program(constraints, pairs, matrix, np.append(equal, k), at_most)
    program.least[-s:][:n_fixed] = 1
    return program


def with_whole_rows(program: Mip, values: Floats, n_pairs: int) -> Floats:
    """Return a solution in which x is whole too. One with the same Y and y is no dearer."""
    x, rest = np.split(values, [n_pairs])
    if np.abs(x - x.round()).max() < 1e-4:
        return values
    least, most = (np.r_[ends[:n_pairs], rest.round()] for ends in (program.least, program.most))
    fixed = program._replace(least=least, most=most, whole=least >= 0, cutoff=np.inf)
    found = best_found(fixed, 10, 0.0, lambda: None)
    return values if found is None else found


def _assignment_blocks(
    constraints: Constraints, pairs: Pairs
) -> tuple[list[list[sparse.sparray | None]], Floats]:
    """Return the equations that give each row one option and define Y, and their right sides."""
    rows, positions = np.unique(pairs.rows, return_inverse=True)
    sums = cell_sums(constraints, pairs.rows, pairs.options)
    n_cells = sums.shape[0]
    blocks = [[_one_per_line(positions, len(rows)).T, None], [sums, -sparse.eye_array(n_cells)]]
    return blocks, np.r_[np.ones(len(rows)), np.zeros(n_cells)]


def _program(
    constraints: Constraints, pairs: Pairs, matrix: sparse.sparray, equal: Floats, at_most: Floats
) -> Mip:
    A = sparse.csc_array(matrix)
    A.eliminate_zeros()
    n_cells = len(constraints.droppable) * (int(constraints.options[-1]) + 1)
    x, Y = slice(len(pairs.rows)), slice(len(pairs.rows), len(pairs.rows) + n_cells)
    costs, least, most = np.zeros(A.shape[1]), np.zeros(A.shape[1]), np.ones(A.shape[1])
    costs[x] = pairs.costs * constraints.weights[pairs.rows]
    most[Y] = len(constraints.weights) + 1
    whole = most > 0
    whole[x if (constraints.weights == 1).all() else Y] = False
    low, high = np.r_[equal, np.full(len(at_most), -np.inf)], np.r_[equal, at_most]
    return Mip(costs, 0.0, np.inf, least, most, whole, low, high, A.indptr, A.indices, A.data)


def _one_per_line(columns: Indices, width: int, values: Floats | None = None) -> sparse.csr_array:
    values = np.ones(len(columns)) if values is None else values
    return sparse.csr_array((values, (np.arange(len(columns)), columns)), (len(columns), width))
