"""NumPy records with the fields of a dataclass: named, typed state that kernels change in place.

A kernel receives a record as one pointer. Type checkers see the dataclass.
"""

from collections.abc import Sequence
from typing import TypeVar, cast, get_type_hints

import numpy as np

from lsfo_core.base.arrays import Singles
from lsfo_core.compute.simd import WIDTH, empty_tiles

Fields = TypeVar("Fields")

_DTYPES: dict[type, np.dtype] = {}


def record_of(values: Fields) -> Fields:
    """Return a record that starts with the values of a dataclass of numbers."""
    return cast(Fields, np.array([tuple(vars(values).values())], _dtype(type(values)))[0])


def record_array(kind: type[Fields], length: int) -> Sequence[Fields]:
    """Return records of zeros. Pages of memory that are never touched cost nothing."""
    return cast(Sequence[Fields], np.zeros(length, _dtype(kind)))


def tile_array(kind: type[Fields], length: int) -> Sequence[Fields]:
    """Return unset records whose fields are all ``Singles``: one vector each, on a cache line."""
    dtype = _dtype(kind)
    return cast(
        Sequence[Fields], empty_tiles(length, dtype.itemsize // (4 * WIDTH)).reshape(-1).view(dtype)
    )


def _dtype(kind: type) -> np.dtype:
    if kind in _DTYPES:
        return _DTYPES[kind]
    fields = [
        (name, np.dtype((np.float32, WIDTH)) if hint == Singles else np.dtype(hint))
        for name, hint in get_type_hints(kind).items()
    ]
    return _DTYPES.setdefault(kind, np.dtype((np.record, np.dtype(fields, align=True))))
