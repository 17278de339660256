"""Machine code on disk, kept for exactly the sources that it was compiled from.

numba checks only a kernel's own file, though it compiles in the helpers and constants of others.
"""

import hashlib
import sys
from contextlib import suppress
from enum import EnumMeta
from numbers import Number
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numba.core import caching

# Taken on import, so that a stamp describes the code that runs, though its file is edited later.
_stamps: WeakKeyDictionary[ModuleType, str] = WeakKeyDictionary()


def stamp_module(name: str) -> str:
    """Hash a module's file with all that its kernels can take from the modules that it imports."""
    module = sys.modules[name]
    _stamps[module] = ""  # ends a circle of imports
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
    for key, value in sorted(vars(module).items()):
        if not key.startswith("__") and (fingerprint := _fingerprint(value, name)):
            digest.update(f"{key}={fingerprint};".encode())
    _stamps[module] = digest.hexdigest()
    return _stamps[module]


def _fingerprint(value: Any, importer: str) -> str:
    """Describe what numba would compile in of a global: nothing, if it is plain Python."""
    if isinstance(value, Number | np.generic | str | bytes):
        return repr(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    if isinstance(value, tuple):
        return ",".join(_fingerprint(item, importer) for item in value)
    if isinstance(value, EnumMeta):
        return repr(dict(value.__members__))
    if isinstance(value, type) and hasattr(value, "_fields"):  # a named tuple, which may nest
        parts = (*getattr(value, "_field_defaults", {}).values(), *value.__annotations__.values())
        return f"{value._fields}{_fingerprint(parts, importer)}"
    if isinstance(value, ModuleType):
        defined_in = value.__name__
    elif type(value).__module__.startswith("numba."):  # a kernel, a helper or an intrinsic
        defined_in = value.__module__
    else:
        return ""
    if defined_in == importer or defined_in.partition(".")[0] != importer.partition(".")[0]:
        return ""
    known = _stamps.get(sys.modules[defined_in])
    return stamp_module(defined_in) if known is None else known


class _StampedCache(caching.FunctionCache):
    """numba's cache, in files named after the stamp. Whatever is wrong with them is a miss."""

    def __init__(self, function: Any, stamp: str) -> None:
        super().__init__(function)
        self.family = self._impl.filename_base
        self.stem = f"{self.family}.{hashlib.sha256(stamp.encode()).hexdigest()[:16]}"
        self._cache_file = caching.IndexDataCacheFile(self.cache_path, self.stem, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)
            for path in Path(self.cache_path).glob(f"{self.family}.*"):
                if not path.name.startswith(self.stem):
                    path.unlink()


def keep_on_disk(compiled: Any, stamp: str) -> None:
    """Give a numba function its cache.

    numba has no public way to choose the key. Without a folder to write to, or on a release whose
    insides differ, the function is compiled in each process instead.
    """
    with suppress(RuntimeError, OSError, AttributeError, TypeError):
        compiled._cache = _StampedCache(compiled.py_func, stamp)
