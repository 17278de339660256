"""Tables that arrive with their columns already named and typed."""

from collections.abc import Sequence

import pandas as pd

from lsfo_core.data import limits
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.formats.naming import unique_names
from lsfo_core.data.table import Detected, typed_text


def frame_cells(typed: Sequence[str], columns: Sequence[pd.Series], format: str) -> Cells:
    """Put columns of one length side by side under distinct names, without copying them."""
    limits.check_shape(len(columns[0]) if columns else 0, len(columns))
    names, notices = unique_names(typed)
    frame = pd.DataFrame(dict(zip(names, map(typed_text, columns), strict=True)), copy=False)
    unnamed = {name for name, was in zip(names, typed, strict=True) if not was.strip()}
    return Cells(frame, Detected(format=format), notices, unnamed=unnamed)
