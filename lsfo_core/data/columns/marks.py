"""Numbers with something written beside them: 71.2 kg, 12.3 p, <0.05, 250,000+, 2,500-."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lsfo_core.base.arrays import Floats, Mask
from lsfo_core.data.columns import numerals
from lsfo_core.data.columns.angles import is_angle
from lsfo_core.data.table import listed, quoted

_GAP = "[ \u00a0\u202f\u2009]"
_LETTER = "A-Za-zµμΩÅà-ÿа-я一-龥"
_WORD = (
    f"(?:(?i:sq|fl|cu|deg|per|mm)\\.? |° )?(?:[{_LETTER}°‰][{_LETTER}°·.]{{0,13}}[23²³]?"
    f"|/[{_LETTER}]+)(?:/[0-9]*[{_LETTER}]+[23²³]?){{0,2}}|[\"'″′]"
)
_MARKED = (
    f"^(?P<bound>[<>]=?|[≤≥~≈]|ca?\\.)?{_GAP}*"
    f"(?P<number>[-−–+]?[$€£¥]?\\.?[0-9](?:(?:[0-9.,'’]|{_GAP})*[0-9])?"
    f"(?:[eE][-+]?[0-9]+)?(?:{_GAP}?[%€])?)"
    f"(?P<gap>{_GAP}*)"
    f"(?P<word>{_WORD})?"
    f"{_GAP}?(?P<sign>\\+|\\*{{1,3}}|[†‡#^¹⁴]|\\[[a-zA-Z0-9]{{1,3}}\\]|\\([a-zA-Z.]{{1,5}}\\))?$"
)
_ONE_MARKED = re.compile(_MARKED)
# These may touch their number. Other letters that do so make a code, such as 4WD, 5G or 12B.
_UNIT = re.compile(
    r"(?:[kcdmµμn]?m|ft|in|mi|yd)[23²³]?|[kmµμ]?g|[mcdh]?[lL]|[mµμn]?s|[kMG]?(?:Hz|Wh?|Pa|J)"
    r"|[kKMGT]i?B|[mk]?V|mAh?|[kKM]|bn|mn|t|h|d|hrs?|mins?|secs?|yrs?|lbs?|oz|ha|cc|[mk]ph|rpm|bpm"
    r"|[pb]p[mb]|k?cal|hPa|m?bar|psi|mmHg|dB|hp|px|pcs?|sqft|sqm|[°‰\"'″′].*|.*/.+|[一-龥]+"
)
_FLAG = re.compile("[bcdefnprsuz]{1,3}|[aimvwxEPR]")  # statistical offices: provisional, estimated
_MULTIPLE = re.compile("[kKmM]|B|[bm]n|mio|thousand|[mb]illion|万|億")
_NO_UNIT = re.compile("st|nd|rd|th|[ap]m|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_DITTO = ('"', "''", "〃", "”")


@dataclass
class Marks:
    """A column with its marks taken off."""

    text: pa.Array
    found: dict[str, str] = field(default_factory=dict)  # for each kind of mark, an example
    mixed: str = ""  # the units, if there are several: only the commonest is then taken off


def is_marked(cell: str) -> bool:
    """Say whether one cell is a number with a mark, or an angle."""
    if is_angle(cell):
        return True
    match = _ONE_MARKED.match(cell.strip()) if len(cell) < 60 else None
    if not match or not numerals.is_number(match["number"]):
        return False
    return not match["word"] or bool(match["gap"] or _may_touch(match["word"], match["number"]))


def is_unit(cell: str) -> bool:
    """Say whether a cell names a unit, as a row under the header may."""
    return bool(_UNIT.fullmatch(cell) or re.fullmatch(r"[\[(].+[\])]|[%$€£]", cell))


def take_off(text: pa.Array, values: Floats) -> Marks | None:
    """Bare the cells that did not read as ``values``; None if there is nothing to take off."""
    unread = np.isnan(values)
    if not unread.any() and values.min() >= 0:
        return None
    marks = Marks(pc.utf8_trim_whitespace(text))
    if unread.any():
        _beside(marks, unread)
        _dittos(marks)
    _bottom_code(marks, values)
    return marks if marks.found or marks.mixed else None


def _may_touch(word: str, number: str) -> bool:
    measured = "." in number or "," in number
    return bool(_UNIT.fullmatch(word) or (measured and len(word) == 1))


def _beside(marks: Marks, unread: Mask) -> None:
    rows = np.flatnonzero(unread)
    cells = marks.text.take(rows)
    parts = pc.extract_regex(cells, _MARKED)
    fits = pc.match_substring_regex(
        pc.struct_field(parts, "number"), "|".join(numerals.PATTERNS.values())
    ).fill_null(False)
    rows, cells, parts = rows[numerals.mask(fits)], cells.filter(fits), parts.filter(fits)
    if not len(rows):
        return
    bound, number, gap, word, sign = parts.flatten()
    coded = word.dictionary_encode()
    spellings, which = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    touching = np.array([bool(_UNIT.fullmatch(w)) or not w for w in spellings])[which]
    single = np.array([len(w) == 1 for w in spellings])[which]
    measured = numerals.mask(pc.match_substring_regex(number, "[.,]"))
    sound = touching | _filled(gap) | (single & measured)

    tally = np.bincount(which[sound], minlength=len(spellings))
    counts = Counter({w: int(n) for w, n in zip(spellings, tally, strict=True) if n})
    n_bare = int((~unread).sum()) + counts.pop("", 0)
    kind, words = _meaning(counts, n_bare, marks)
    sound &= np.array([not w or w in words for w in spellings])[which]

    opened = _filled(bound) | numerals.mask(pc.equal(sign, "+"))
    for key, has in (("bound", opened), ("flag", _filled(sign) & ~opened), (kind, _filled(word))):
        if len(first := np.flatnonzero(has & sound)):
            shown = word if key == "unit" else cells
            marks.found.setdefault(key, quoted(shown[int(first[0])].as_py()))
    _put(marks, rows[sound], number.filter(pa.array(sound)))


def _meaning(counts: Counter[str], n_bare: int, marks: Marks) -> tuple[str, set[str]]:
    """Say what the words after a column's numbers are, and which of them may be dropped."""
    total = counts.total()
    # Among mostly bare numbers, any one letter that is no unit is a flag.
    lone = {w for w in counts if len(w) == 1 and n_bare > total and not _MULTIPLE.fullmatch(w)}
    flags = {w for w in counts if _FLAG.fullmatch(w) or (w in lone and not _UNIT.fullmatch(w))}
    all_units = all(_UNIT.fullmatch(word) for word in counts)
    if 20 * sum(counts[word] for word in flags) >= 19 * total and not all_units:
        return "flag", flags

    units: Counter[str] = Counter()
    for word, count in counts.items():
        units[_unit(word)] += count
    if not units:
        return "unit", set()
    unit, count = units.most_common(1)[0]
    words = {word for word in counts if _unit(word) == unit}
    # Words with capitals are names, as in "12 Broadway", unless one follows every number.
    likely = len(units) == 1 or any(_UNIT.fullmatch(w.lower()) or w.islower() for w in words)
    if _NO_UNIT.fullmatch(unit) or not (likely or any(map(_UNIT.fullmatch, words))):
        return "unit", set()
    # 950 beside 1.2k is as mixed as kg beside lb. Bare numbers beside 1.2 m may well be metres.
    multiple = n_bare and any(_MULTIPLE.fullmatch(w) and w != "m" for w in words)
    others = total - count + (count if multiple else 0)
    if 20 * others > total + n_bare and len(units) <= 8:
        spelled = {_unit(word): quoted(word) for word, _ in reversed(counts.most_common())}
        marks.mixed = listed([spelled[u] for u in units] + ["none"] * bool(multiple))
    return "unit", set() if multiple or (others and n_bare > count) else words


def _unit(word: str) -> str:
    """Count "Kg" with "kg" and "hours" with "hour", but not "ms" with "m" nor "MW" with "mW"."""
    word = word.rstrip(".")
    if word[:1] != "M" or len(word) > 2:
        word = word.lower()
    return word.removesuffix("s") if len(word) > 2 else word


def _dittos(marks: Marks) -> None:
    same = numerals.mask(pc.is_in(marks.text, pa.array(_DITTO, marks.text.type)))
    if same[1:].any():
        rows = np.arange(len(same))
        marks.text = marks.text.take(np.maximum.accumulate(np.where(same, 0, rows)))
        marks.found["ditto"] = ""


def _bottom_code(marks: Marks, values: Floats) -> None:
    """Tell 2,500- for "2,500 or less" from a ledger's minus: it is one value, and the least."""
    rows = np.flatnonzero(values < 0)
    if not len(rows):
        return
    cells = marks.text.take(rows)
    trailing = numerals.mask(pc.match_substring_regex(cells, "[0-9][-−–]$"))
    if not trailing.any():
        return
    size, rest = -values[rows[0]], values[values >= 0]
    least = trailing.all() and (values[rows] == -size).all() and len(rest) and size <= rest.min()
    example = quoted(cells[int(np.argmax(trailing))].as_py())
    if least and (len(rows) > 1 or "bound" in marks.found or size % 500 in (0, 499)):
        _put(marks, rows, pc.utf8_rtrim(cells, "-−–"))
        marks.found["bound"] = listed([example, *filter(None, [marks.found.get("bound")])])
    else:
        marks.found["minus"] = example


def _put(marks: Marks, rows: np.ndarray, cells: pa.Array) -> None:
    places = np.zeros(len(marks.text), dtype=bool)
    places[rows] = True
    marks.text = pc.replace_with_mask(marks.text, pa.array(places), cells.cast(marks.text.type))


def _filled(text: pa.Array) -> Mask:
    return numerals.mask(pc.not_equal(text, ""))
