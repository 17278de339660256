"""What a run can be handed on as: tables, a script, and a file that reopens."""

from lsfo_core.export.formats import TABLE_FORMATS, write_table
from lsfo_core.export.geojson import check_geojson, write_geojson
from lsfo_core.export.saved import RUN_SUFFIX, check_savable, open_run, save_run, write_run
from lsfo_core.export.snippet import check_snippet, snippet
from lsfo_core.export.tables import (
    centers_table,
    check_labelled,
    export_notices,
    original_centers,
    write_labelled,
)

__all__ = [
    "RUN_SUFFIX",
    "TABLE_FORMATS",
    "centers_table",
    "check_geojson",
    "check_labelled",
    "check_savable",
    "check_snippet",
    "export_notices",
    "open_run",
    "original_centers",
    "save_run",
    "snippet",
    "write_geojson",
    "write_labelled",
    "write_run",
    "write_table",
]
