"""The outlier budget, and the greedy rule that spends it: costliest row first, if it fits.

Dropped rows may weigh m in all, and no more than its allowance in any one group. Rows past their
fairness limit must go (``drop_unfair``); the weight of those that do not fit is the violation.
What remains trims the costliest of the rest (``drop_costliest``). Both write ``kinds``, shape (n,):
0 is kept, 1 a fairness outlier and 2 a cost outlier. ``remaining`` is the unspent allowances.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsfo_core.base.arrays import Floats, Indices, Kinds
from lsfo_core.compute.jit import inlined, kernel, subroutine

LEEWAY = 1 + 1e-12  # a factor against rounding, so that ten weights of 0.1 fit in a budget of 1
GUESS = 0.8  # the search for a trim threshold begins at this share of the last; it only saves time
NEVER = 0  # the group of rows that cannot be dropped
_MISSES = 32  # after this many rows that do not fit, those that still do are listed anew


class Budget(NamedTuple):
    """Rows may be dropped while their weight fits in their group's allowance and in the whole."""

    weights: Floats  # (n,)
    groups: NDArray[np.int32]  # (n,)
    allowances: Floats  # for each group, and last for all rows together


def budget_for(
    weights: Floats, m: float, never: NDArray[np.bool_], groups: Indices | None, share: float | None
) -> Budget:
    """Return the budget m, less the rows ``never`` and with each group held to its ``share``."""
    if groups is None or share is None:
        codes, allowances = np.ones(len(weights), dtype=np.int32), np.array([m])
    else:
        codes, allowances = groups.astype(np.int32) + 1, share * np.bincount(groups, weights)
    allowances = LEEWAY * np.r_[0.0, np.minimum(allowances, m), m]
    codes[never | (weights == 0) | (weights > allowances[codes])] = NEVER
    return Budget(weights, codes, allowances)


@kernel
def drop_unfair(
    values: Floats, limits: Floats, budget: Budget, remaining: Floats, kinds: Kinds
) -> float:
    """Mark all rows past their limit with 1, and no other; return the violation.

    ``remaining`` is set to what remains of each allowance, which is negative where it is overspent.
    """
    weights, groups, allowances = budget
    for group in range(len(allowances)):
        remaining[group] = allowances[group]
    for i in range(len(values)):
        kinds[i] = values[i] > limits[i]
    for i in range(len(values)):
        if kinds[i]:
            remaining[groups[i]] -= weights[i]
            if groups[i] != NEVER:
                remaining[-1] -= weights[i]
    return violation_of(remaining)


@inlined
def violation_of(remaining: Floats) -> float:
    """Return the weight that does not fit, given what remains of each allowance."""
    by_group = 0.0
    for group in range(NEVER + 1, len(remaining) - 1):
        by_group += max(0.0, -remaining[group])
    return max(by_group, -remaining[-1]) - remaining[NEVER]


@kernel
def drop_costliest(
    keys: Floats, budget: Budget, remaining: Floats, guess: float, kinds: Kinds, heap: Indices
) -> float:
    """Mark unmarked rows with 2 by falling key, passing over those that do not fit.

    Ties go to the lower row, and a key of 0 stays. Returns the trim threshold: the key at which the
    whole budget ran out, or 0 if it did not. A ``guess`` a little below it only saves time.
    ``heap`` is scratch space for n + 1 rows.
    """
    weights, groups, _ = budget
    trim_threshold, n_lowered = 0.0, 0
    guess = guess or np.inf
    while True:
        # Only rows above the guess go on the heap. If they do not use up the budget, it is lowered.
        size = 0
        capacity = remaining[-1] if trim_threshold else np.inf
        for i in range(len(keys)):
            if keys[i] > guess:
                heap[size] = i
                fits = _fits(weights[i], groups[i], remaining, capacity)
                size += fits & (kinds[i] == 0) & (groups[i] != NEVER)
        for top in range(size // 2 - 1, -1, -1):
            _sift_down(keys, heap, top, size)
        misses = 0
        while size and misses < _MISSES:
            row, size = heap[0], size - 1
            heap[0] = heap[size]
            _sift_down(keys, heap, 0, size)
            if not _fits(weights[row], groups[row], remaining, np.inf):
                if size > len(keys) // _MISSES:  # a short heap is cheaper to finish than to rebuild
                    misses += 1
            elif weights[row] > remaining[-1]:
                trim_threshold = trim_threshold or keys[row]
                misses += 1
                if remaining[-1] <= 1e-11 * budget.allowances[-1]:
                    return trim_threshold
            else:
                kinds[row] = 2
                remaining[groups[row]] -= weights[row]
                remaining[-1] -= weights[row]
        if not size:
            capacity = remaining[-1] if trim_threshold else np.inf
            costliest = _costliest_that_fits(keys, budget, remaining, capacity, kinds)
            if not costliest:
                return trim_threshold
            n_lowered += 1
            guess = costliest * 0.6**n_lowered if n_lowered < 6 and costliest < np.inf else 0.0


@inlined
def _costliest_that_fits(
    keys: Floats, budget: Budget, remaining: Floats, capacity: float, kinds: Kinds
) -> float:
    weights, groups, _ = budget
    costliest = 0.0
    for i in range(len(keys)):
        if keys[i] > costliest and not kinds[i] and groups[i] != NEVER:
            costliest = keys[i] if _fits(weights[i], groups[i], remaining, capacity) else costliest
    return costliest


@inlined
def _fits(weight: float, group: int, remaining: Floats, capacity: float) -> bool:
    """Tell whether a weight fits ``capacity``, and its group if that has less than the whole."""
    if remaining[group] < remaining[-1]:
        capacity = min(capacity, remaining[group])
    return weight <= capacity


@inlined
def _sift_down(keys: Floats, heap: Indices, place: int, size: int) -> None:
    """Move the row at ``place`` down a heap that has the largest key, then lowest row, on top."""
    row = heap[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and _before(keys, heap[child + 1], heap[child]):
            child += 1
        if not _before(keys, heap[child], row):
            break
        heap[place], place = heap[child], child
    heap[place] = row


@inlined
def _before(keys: Floats, a: int, b: int) -> bool:
    return keys[a] > keys[b] or (keys[a] == keys[b] and a < b)


@kernel
def kept_sum(values: Floats, weights: Floats, kinds: Kinds) -> float:
    """Add up weight times value over unmarked rows, in four running sums so that they overlap."""
    a = b = c = d = 0.0
    whole = len(values) - len(values) % 4
    for quad in range(whole // 4):
        i = np.uint64(4 * quad)
        a += _if_kept(values, weights, kinds, i)
        b += _if_kept(values, weights, kinds, i + np.uint64(1))
        c += _if_kept(values, weights, kinds, i + np.uint64(2))
        d += _if_kept(values, weights, kinds, i + np.uint64(3))
    for last in range(whole, len(values)):
        a += _if_kept(values, weights, kinds, np.uint64(last))
    return (a + b) + (c + d)


@inlined
def _if_kept(values: Floats, weights: Floats, kinds: Kinds, i: np.uint64) -> float:
    cost = values[i] * weights[i]
    return 0.0 if kinds[i] else cost


@subroutine
def trimmed_sum(
    paid: Floats, budget: Budget, threshold: float, remaining: Floats, kinds: Kinds, heap: Indices
) -> tuple[float, float]:
    """Drop the costliest rows that fit; return what the others pay, and the new trim threshold."""
    for group in range(len(remaining)):
        remaining[group] = budget.allowances[group]
    for i in range(len(kinds)):
        kinds[i] = 0
    guess = GUESS * threshold
    threshold = (
        drop_costliest(paid, budget, remaining, guess, kinds, heap) if remaining[-1] > 0 else 0.0
    )
    return kept_sum(paid, budget.weights, kinds), threshold
