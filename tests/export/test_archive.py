"""Fields are unpacked by their annotations, however NumPy spells those."""

import io
import zipfile
from typing import Any, TypeVar

import numpy as np
from typing_extensions import TypeAliasType

from lsfo_core.export.archive import Unpacker


def test_an_array_type_may_be_an_alias_as_from_numpy_2_5():
    scalar = TypeVar("scalar")
    alias = TypeAliasType("NDArray", np.ndarray[Any, np.dtype[scalar]], type_params=(scalar,))
    with zipfile.ZipFile(io.BytesIO(), "w") as archive:
        found = Unpacker(archive).unpack(alias[np.int8] | None, [1, 2])
    np.testing.assert_array_equal(found, np.array([1, 2], np.int8), strict=True)
