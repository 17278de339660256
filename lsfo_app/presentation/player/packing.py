"""Nested values and NumPy arrays as one blob, which assets/player/payload.js reads in place."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

ALIGNMENT = 8  # a typed array must start at a multiple of its item size


def pack(message: Mapping[str, Any]) -> bytes:
    """Return the header's length in eight bytes, a JSON header, and the arrays it points to."""
    chunks: list[bytes] = []
    offset = 0

    def set_aside(value: bytes | NDArray[Any]) -> dict[str, Any]:
        nonlocal offset
        array = np.frombuffer(value, np.uint8) if isinstance(value, bytes) else value
        pointer = {"dtype": array.dtype.name, "at": offset, "size": array.size}
        padding = -array.nbytes % ALIGNMENT
        chunks.extend((array.tobytes(), bytes(padding)))
        offset += array.nbytes + padding
        return pointer

    header = json.dumps(message, default=set_aside, allow_nan=False, separators=(",", ":")).encode()
    header += b" " * (-len(header) % ALIGNMENT)
    return b"".join([len(header).to_bytes(ALIGNMENT, "little"), header, *chunks])


def end_to_end(lists: Sequence[NDArray[Any]], dtype: DTypeLike) -> dict[str, NDArray[Any]]:
    """Join many short arrays, noting where each starts."""
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    return {"values": np.concatenate(lists).astype(dtype), "starts": starts}


def narrowed(values: NDArray[Any]) -> NDArray[Any]:
    """Return the values in the smallest type that holds every one exactly."""
    with np.errstate(invalid="ignore", over="ignore"):
        for dtype in (np.uint8, np.int16, np.float32):
            smaller = values.astype(dtype)
            if np.array_equal(smaller, values, equal_nan=True):
                return smaller
    return values.astype(np.float64)
