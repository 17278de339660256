"""Maximise a smooth concave function by L-BFGS.

SciPy's version sums with BLAS, whose rounding depends on the number of threads. This one gives
the same steps on any number, and hands control back after each so that a clock can stop it.
"""

from collections import deque
from collections.abc import Callable, Iterator

import numpy as np

from lsfo_core.base.arrays import Floats

MEMORY = 12  # pairs of a step and its change of gradient
SUFFICIENT_GAIN = 1e-4  # Armijo's condition
MAX_BACKTRACKS = 20


def maximize(
    function: Callable[[Floats], tuple[float, Floats]], start: Floats, scales: Floats
) -> Iterator[tuple[Floats, float]]:
    """Yield ever better points with their values, until no step gains.

    ``function`` returns a value and its gradient. ``scales`` guesses each inverse curvature.
    """
    point = start
    value, gradient = function(point)
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=MEMORY)
    while True:
        yield point, value
        step = _direction(gradient, history, scales)
        for _ in range(MAX_BACKTRACKS):
            new_value, new_gradient = function(point + step)
            if new_value > value + SUFFICIENT_GAIN * max(_dot(gradient, step), 0):
                break
            step = step / 3
        else:
            return
        change = gradient - new_gradient
        if (curvature := _dot(step, change)) > 0:
            history.append((step, change, curvature))
        point, value, gradient = point + step, new_value, new_gradient


def _direction(
    gradient: Floats, history: deque[tuple[Floats, Floats, float]], scales: Floats
) -> Floats:
    """Return the quasi-Newton step, by Nocedal's two-loop recursion."""
    direction = gradient.copy()
    alphas = []
    for step, change, curvature in reversed(history):
        alphas.append(_dot(step, direction) / curvature)
        direction -= alphas[-1] * change
    direction *= scales
    if history:
        _, change, curvature = history[-1]
        direction *= curvature / _dot(change, scales * change)
    for step, change, curvature in history:
        direction += (alphas.pop() - _dot(change, direction) / curvature) * step
    return direction


def _dot(a: Floats, b: Floats) -> float:
    return float(np.einsum("i,i", a, b))
