"""From cells to a ``Table``: read the numbers, give each column a role, and say what was done."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Mask
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.columns import names, numerals, remarks, roles
from lsfo_core.data.columns.aggregates import find_aggregates
from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.columns.compass import Header
from lsfo_core.data.columns.totals import find_label_rows, find_summary_rows
from lsfo_core.data.columns.values import Reading, read_all_numbers
from lsfo_core.data.notices import ranked
from lsfo_core.data.table import CHOSEN, Column, ReadOptions, Table, as_text, quoted


def interpret(cells: Cells, name: str, options: ReadOptions, progress: Progress = silent) -> Table:
    """Understand every column of ``cells``."""
    frame = cells.frame
    if frame.empty:
        raise InputError("The table has no rows of data.")
    aliases = {alias: now for alias, now in cells.aliases.items() if alias not in frame}
    told = {names.meant(column, list(frame), aliases): role for column, role in options.roles}
    if unknown := [column for column in told if column not in frame]:
        raise InputError(f"There is no column {quoted(unknown[0])} to give a role to.")
    options = replace(options, roles=tuple(told.items()))
    return replace(_table(cells, name, options, progress), aliases=aliases, areas=cells.areas)


def with_numbers(table: Table, wanted: Sequence[str]) -> Table:
    """Return the table with these columns read as numbers after all."""
    if not wanted:
        return table
    frame, told = table.cells[list(wanted)], dict(table.options.roles)
    header = Header(tuple(table.columns))
    readings = read_all_numbers(Cells(frame, table.detected), header, table.options, silent, wanted)
    is_data = np.ones(table.n_rows, dtype=bool)
    is_data[list(table.left_out)] = False
    columns = dict(table.columns)
    for name, reading in readings.items():
        note = "yes is 1 and no is 0" if columns[name].note == roles.YES_NO else CHOSEN
        columns[name] = _with_role("number", note, reading, is_data)
    return with_columns(table, columns, remarks.number_notices(frame, readings, is_data, told))


def with_columns(table: Table, columns: Mapping[str, Column], notices: Sequence[str]) -> Table:
    """Return the table with its columns understood anew, and the notices that say how."""
    told = dict(table.options.roles)
    stale = remarks.role_notices(table.columns, told)
    kept = [sentence for sentence in table.notices if sentence not in stale]
    said = dict.fromkeys([*kept, *notices, *remarks.role_notices(columns, told)])
    return replace(table, columns=columns, notices=ranked(said))


def _table(cells: Cells, name: str, options: ReadOptions, progress: Progress) -> Table:
    frame, told = cells.frame, dict(options.roles)
    readings = read_all_numbers(cells, Header(tuple(frame)), options, progress)
    numbers = {
        column: reading.values
        for column, reading in readings.items()
        if reading.role is None or reading.role[0] == "number"
    }
    is_data = np.ones(len(frame), dtype=bool)
    left_out = dict(cells.left_out)
    is_data[list(left_out)] = False
    finders = (find_label_rows, find_summary_rows, find_aggregates)
    for find in () if options.keep_totals else finders:
        left_out |= find(frame, numbers, is_data)
        is_data[list(left_out)] = False

    columns, declared = {}, {**cells.declared, **roles.earlier_results(list(frame))}
    about = names.About(tuple(frame))
    for done, column in enumerate(frame):
        progress("Looking at the columns", done / frame.shape[1])
        reading = readings.get(column)
        if column in told:
            columns[column] = _with_role(told[column], CHOSEN, reading, is_data)
        else:
            columns[column] = _understand(cells, column, reading, is_data, declared, about)
    texts = [name for name, column in columns.items() if column.role == "text"]
    used = {name: readings[name] for name, column in columns.items() if column.role == "number"}
    notices = [
        *remarks.left_out_notices(left_out, frame[texts]),
        *cells.notices,
        *remarks.number_notices(frame, used, is_data, told),
        *remarks.role_notices(columns, told),
    ]
    marks = Counter(column.decimal for column in columns.values() if column.decimal)
    return Table(
        name=name,
        cells=frame,
        columns=columns,
        left_out=left_out,
        detected=replace(cells.detected, decimal=marks.most_common(1)[0][0] if marks else None),
        options=options,
        notices=ranked(notices),
    )


def _with_role(role: str, note: str, reading: Reading | None, is_data: Mask) -> Column:
    if role != "number" or reading is None:
        return Column(role, note=note, offered=reading is not None and note != CHOSEN)
    n_missing = int((is_data & np.isnan(reading.values)).sum())
    return Column(role, reading.values, reading.decimal, n_missing, note, reading.stand_ins)


def _understand(
    cells: Cells,
    name: str,
    reading: Reading | None,
    is_data: Mask,
    declared: Mapping[str, roles.Role],
    about: names.About,
) -> Column:
    column = cells.frame[name]
    good = np.zeros(0, dtype=bool) if reading is None else is_data & ~np.isnan(reading.values)
    n_good = int(good.sum())
    if name in declared:
        readable = n_good and name not in cells.codes  # codes are not among the table's cells
        return _with_role(*declared[name], reading if readable else None, is_data)
    if reading is None:
        return _words_column(column)
    if reading.role:
        return _with_role(*reading.role, reading if n_good else None, is_data)
    if reading.mixed:
        return Column("text", note=f"mixes the units {reading.mixed}", offered=n_good > 0)
    if n_good < is_data.sum() and name not in cells.codes:
        words = _words(column[is_data & ~good], reading)
        if not _mostly_numbers(words, n_good):
            found = _words_column(column[is_data])
            partly = found.role == "text" and 3 * n_good >= len(words) and n_good > 2
            note = f"mixes numbers with words such as {quoted(words[0])}" if partly else found.note
            return replace(found, note=note, offered=partly or found.offered)
    if not n_good:
        return Column("empty")
    first = name == cells.frame.columns[0] and cells.frame.shape[1] > 1
    known = reading.values if n_good == len(good) else reading.values[good]
    evidence = roles.Evidence(name, column, known, first, name in cells.unnamed, about)
    return _with_role(*roles.role_of_numbers(evidence), reading, is_data)


def _words_column(cells: pd.Series) -> Column:
    if numerals.missing_cells(as_text(cells[:100])).all():  # noqa: SIM102
        if numerals.missing_cells(as_text(cells)).all():
            return Column("empty", note="no values")
    role, note = roles.role_of_words(cells)
    return Column(role, note=note, offered=note == roles.YES_NO)


def _words(unread: pd.Series, reading: Reading) -> pa.Array:
    """Return those of the cells without a number that do not just say so."""
    text = as_text(unread)
    words = text.filter(pa.array(~numerals.missing_cells(text)))
    if reading.stand_ins:
        words = words.filter(
            pa.array(np.isnan(numerals.read_numbers(words, reading.decimal or ".")))
        )
    return words


def _mostly_numbers(words: pa.Array, n_good: int) -> bool:
    """Tell a few stray words among numbers from a column of labels, some of which are digits."""
    if not n_good or len(words) > n_good:
        return False
    bands = pc.all(pc.match_substring_regex(words, r"[0-9] ?(?:[-–]|to) ?[0-9]")).as_py()
    return 9 * len(words) <= n_good or (pc.count_distinct(words).as_py() <= 3 and not bands)
