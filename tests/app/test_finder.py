import gc
import weakref

import numpy as np
import pandas as pd

from lsfo_app.views.explore import finder
from lsfo_core.data.prepare import prepare
from lsfo_core.data.reader import table_from_frame


def test_a_tables_callback_points_at_its_row_and_keeps_no_data_alive(monkeypatch):
    monkeypatch.setattr(finder.st, "session_state", {})
    prepared = prepare(table_from_frame(pd.DataFrame({"a": [0.5, np.nan, 2.5, 4.0]}), "gap"))
    point = finder.pointer(prepared, np.array([2, -1, 0]))
    point(0)
    assert finder.focus(prepared) == 2
    point(1)  # a centre that is not a row
    assert finder.focus(prepared) == 2
    alive = weakref.ref(prepared)
    del prepared
    gc.collect()
    assert alive() is None
