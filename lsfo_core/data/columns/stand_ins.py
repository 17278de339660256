"""Numbers such as −999 and −666666666, which stand where a value is missing."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

_NINES = re.compile(r"-?9{2,}(?:\.9+)?|-9\.9{2,}|-9|-999\.25")
_LIKE_NINES = re.compile(r"-?9+[5-8]|-?([1-8])\1{3,}|-([678])\2+|-[78]")
_TYPE_LIMITS = {-32768, -32767, 32767, 65535, -2147483648, -2147483647, 2147483647, 4294967295}
_HUGE = 1e20  # what gridded data is filled with is this, or more
_MOST = 6  # different stand-ins at one end of a column
_FEWEST_OTHERS = 5


def find_stand_ins(values: NDArray[Any]) -> tuple[float, ...]:
    """Return the values that are spelt like a stand-in and lie far from all the others."""
    if len(values) <= _FEWEST_OTHERS:
        return ()
    if not (_is_code(np.fmin.reduce(values)) or _is_code(np.fmax.reduce(values))):
        return ()
    distinct, counts = np.unique(values[~np.isnan(values)].astype(np.float64), return_counts=True)
    n_low, n_high = _codes_at_start(distinct), _codes_at_start(distinct[::-1])
    others = distinct[n_low : len(distinct) - n_high]
    if len(others) < 2 or counts[n_low : len(distinct) - n_high].sum() < _FEWEST_OTHERS:
        return ()
    found: list[float] = []
    # The innermost codes may be true values, as 98 and 99 are in a column of per cents.
    for n in range(n_low, 0, -1):
        if _far_below(distinct[:n], counts[:n].sum(), distinct[n], others[-1]):
            found += distinct[:n].tolist()
            break
    for n in range(n_high, 0, -1):
        if _far_above(distinct[-n:], others[0], distinct[-n - 1], others):
            found += distinct[-n:].tolist()
            break
    return tuple(found)


def spell(value: float) -> str:
    """Write a stand-in as it was typed."""
    return f"{value:.15g}" if abs(value) < 1e15 else f"{value:g}"


def _is_code(value: float) -> bool:
    return _is_sure(value) or bool(_LIKE_NINES.fullmatch(spell(value)))


def _is_sure(value: float) -> bool:
    """Say whether a value is a usual stand-in even with no other beside it."""
    typed = spell(value)
    long = len(typed.lstrip("-")) >= (3 if value < 0 else 5) and _LIKE_NINES.fullmatch(typed)
    single = f"{value:.7g}"  # as a float32 keeps -999.9
    filler = value in _TYPE_LIMITS or abs(value) >= _HUGE
    return bool(long or filler or _NINES.fullmatch(typed) or _NINES.fullmatch(single))


def _codes_at_start(distinct: NDArray[Any]) -> int:
    return next((n for n, value in enumerate(distinct[:_MOST]) if not _is_code(value)), _MOST)


def _far_below(codes: NDArray[Any], count: int, low: float, high: float) -> bool:
    nearest = codes[-1]
    if nearest >= 0 or not any(map(_is_sure, codes)):
        return False
    if nearest <= -_HUGE:
        return bool(nearest < -1e9 * max(abs(low), abs(high)))
    if low >= 0:  # they are the only values below 0
        return bool(nearest <= -99 or count > 1 or low - nearest > high - low)
    return bool(nearest <= -99 and low - nearest > (1 if count > 1 else 3) * (high - low))


def _far_above(codes: NDArray[Any], low: float, high: float, others: NDArray[Any]) -> bool:
    nearest = codes[0]
    if nearest <= 0 or not any(map(_is_sure, codes)):
        return False
    if nearest >= _HUGE:
        return bool(nearest > 1e9 * max(abs(low), abs(high)))
    cents = np.rint(others * 100)
    if np.mean((cents % 100 == 99) | (cents % 1000 == 900)) > 0.4:
        return False  # prices
    return bool(nearest - high > (5 if nearest < 100 else 3) * (high - low))
