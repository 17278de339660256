"""Tell from a survey's value labels whether its codes are categories, a scale or no answer."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from lsfo_core.data.columns.cells import Cells
from lsfo_core.data.formats.grid import spelled
from lsfo_core.data.formats.phrases import has_phrase, phrases, plain
from lsfo_core.data.notices import Rank, notice
from lsfo_core.data.table import LABELLED, TEXT, listed, quoted

Labels = Mapping[Any, str]
_PARTS = re.compile(r"[/,;:|()\[\]、，（）・]|\s[-–—]\s|\s(?:or|oder|ou|of)\s")
_OWN_CODE = re.compile(r"^\W*\d+\b")  # as in "[-1] no answer" and "8. Refused"
_NAMES_A_NUMBER = re.compile(r"\d(?![\d.:)\]])")  # as "97 or older" does, and "97. Other" does not
_SET_APART = re.compile(r"-\d+|9*[6-9]|([5-8])\1+")  # how surveys number what is no answer
_MOST_NAMES = 8


def apply_labels(
    cells: Cells, labels: Mapping[str, Labels], levels: Mapping[str, str], told: Mapping[str, str]
) -> None:
    """Show categories by their labels, and take the codes for no answer out of measures.

    ``levels`` are the levels of measurement that SPSS declares, and ``told`` the user's roles.
    """
    shared = Counter(tuple(each.items()) for each in labels.values())
    scales, taken, doubtful = [], [], []
    for name, given in labels.items():
        codes = cells.frame[name]
        numeric = pd.api.types.is_numeric_dtype(codes)
        # Stata labels its missing values .a to .z too, which no cell holds by now.
        own = {code: str(label) for code, label in given.items() if numeric != (type(code) is str)}
        if not own or not codes.notna().any():
            continue
        seen = set(codes.dropna().unique().tolist())
        if not numeric:
            if seen <= own.keys():
                _show_labels(cells, name, own, codes)
                cells.declared[name] = ("text", LABELLED)
            continue
        absent = _no_answers(own, seen)
        answers = {code: label for code, label in own.items() if code not in absent}
        answered = codes.mask(codes.isin(list(absent)))
        if _mostly_labelled(seen - absent.keys(), answers):
            # Programs write "scale" by default. It counts where the author told the levels apart,
            # or asked several questions with the same answers.
            meant = "nominal" in levels.values() or shared[tuple(given.items())] > 1
            ordered = meant and levels[name] in ("scale", "ordinal")
            if told.get(name) == "text" or not _is_scale(answers, ordered):
                _show_labels(cells, name, own, answered)
                cells.declared[name] = ("text", LABELLED)
                continue
            ends = [_code(code, answers) for code in (min(answers), max(answers))]
            scales.append(f"{quoted(name)} ({' to '.join(ends)})")
        if told.get(name, "") == "number":
            continue
        if found := sorted(absent.keys() & seen):
            _show_labels(cells, name, absent, answered)
            taken.append(f"{listed([_code(code, own) for code in found])} in {quoted(name)}")
        doubtful += [f"{_code(code, own)} in {quoted(name)}" for code in _doubtful(answers, seen)]
    sentences = {
        "Taken as missing, being labelled as no answer: {}. Give a column the role “number” to "
        "keep them.": taken,
        "Kept as numbers, though their labels may mean that there is no answer: {}.": doubtful,
        "Read as numbers, since their labels form a scale: {}. Give a column the role “text” if "
        "it holds categories.": scales,
    }
    for sentence, items in sentences.items():
        if items:
            cells.notices.append(notice(Rank.GUESS, sentence.format(listed(items, _MOST_NAMES))))


def _code(code: float, labels: Labels) -> str:
    return f"{spelled(code)} {quoted(labels[code])}"


def _show_labels(cells: Cells, name: str, labels: Labels, numbers: pd.Series) -> None:
    """Put each label in place of its code, and keep the numbers that the column stands for."""
    codes = cells.frame[name]
    shown = {code: labels.get(code, spelled(code)) for code in codes.dropna().unique().tolist()}
    cells.frame[name] = pd.Series(codes.astype(object).map(shown), dtype=TEXT)
    cells.codes[name] = numbers


def _no_answers(labels: Labels, seen: set[float]) -> dict[float, str]:
    """Return the codes for no answer. "Don't know anyone" and a middle "Not sure" are answers."""
    sure, likely = {}, {}
    for code, label in labels.items():
        parts = filter(None, map(plain, _PARTS.split(_OWN_CODE.sub("", label))))
        known = [part in phrases("no_answer") for part in parts]
        if known and all(known):
            sure[code] = label
        elif (
            any(known)
            or plain(label) in phrases("undecided")
            or (_SET_APART.fullmatch(spelled(code)) and has_phrase(label, "no_answer"))
        ):
            likely[code] = label
    answers = (seen | labels.keys()) - sure.keys() - likely.keys()
    low, high = min(answers, default=0), max(answers, default=0)
    return sure | {
        code: label
        for code, label in likely.items()
        if not low < code < high and (code != 0 or not has_phrase(label, "none"))
    }


def _mostly_labelled(values: set[float], answers: Labels) -> bool:
    """Say whether the labels name the values. A scale with only its ends labelled is a measure."""
    n_labelled = len(values & answers.keys())
    return n_labelled == len(values) or n_labelled >= max(3, 0.75 * len(values))


def _is_scale(answers: Labels, declared_ordered: bool) -> bool:
    """Say whether labels repeat their numbers, as "18 years" does, or are degrees of one thing."""
    if len(answers) < 3:
        return False
    after_number = Counter(
        plain(match[1])[:3]
        for code, label in answers.items()
        if (match := re.fullmatch(rf"\s*{re.escape(spelled(code))}\b(.*)", label))
    )
    if max(after_number.values(), default=0) >= max(3, len(answers) / 2):
        return True
    if max(answers) - min(answers) != len(answers) - 1 or len(answers) > 11:
        return False
    n_degrees = sum(has_phrase(label, "degrees") for label in answers.values())
    return n_degrees >= max(3, 0.6 * len(answers)) or (declared_ordered and len(answers) > 3)


def _doubtful(answers: Labels, seen: set[float]) -> list[float]:
    """Return the labelled codes that stand apart from the rest, in words that are not listed."""
    apart = {
        code
        for code, label in answers.items()
        if _SET_APART.fullmatch(spelled(code)) and not _NAMES_A_NUMBER.search(label)
    }
    others = (seen | answers.keys()) - apart
    if not others:
        return []
    low, high = min(others), max(others)
    return sorted(code for code in apart & seen if code < 0 <= low or code > max(high + 1, 7))
