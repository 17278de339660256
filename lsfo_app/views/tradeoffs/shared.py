"""What the page's parts share: points, peers, typed values, and when work may start unasked."""

import itertools
import re
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.presentation.units import Units
from lsfo_app.shell import curves, state, work
from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.studies.compare import lacking, with_dropped
from lsfo_core.studies.curve import CurvePoint

QUICK_CELLS = 20_000  # rows times features, up to which many runs start without being asked for
REDRAW_SECONDS = 0.4
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_BARE_COMMA = re.compile(r"\d,\d")


class Drafts:
    """Paces the pictures of unfinished work, so that drawing them does not slow it."""

    def __init__(self) -> None:
        self._numbers: Iterator[int] = itertools.count()
        self._due = 0.0

    def draw(self, picture: Callable[[str], object]) -> None:
        """Call ``picture`` with a new key for its charts, unless the last one is still fresh."""
        if (started := time.monotonic()) >= self._due:
            picture(f"draft-{next(self._numbers)}")
            now = time.monotonic()
            self._due = now + max(REDRAW_SECONDS, 3 * (now - started))


def curve_settings(centers: str | None = None) -> Settings:
    """Return the sidebar's question without γ or the search's details, as ``tradeoff_curve``."""
    settings = state.current_settings().for_curve()
    return replace(settings, centers=centers or state.current().wanted.centers)


def open_point(points: list[CurvePoint], position: int, settings: Settings) -> None:
    """Show one point's very solution in Explore. Does not return."""
    state.open_in_explore(curves.point_run(points, position, settings))


def kmeans_dropping(weight: float, progress: Progress) -> Result | None:
    """Return plain k-means, scored without its farthest rows; None if it cannot take part."""
    prepared, settings = state.current_data(), replace(curve_settings("rows"), method="kmeans")
    problem = work.problem_of(prepared, settings, progress)
    if lacking(problem, "kmeans"):
        return None
    return with_dropped(problem, work.result_of(prepared, settings, progress), weight)


def may_start(name: str, job: Hashable, label: str, why: str) -> bool:
    """Say whether to do a job of many runs: at once on small data, else after a button."""
    key = f"tradeoffs.{name}.asked"
    if state.current_data().X.size <= QUICK_CELLS or st.session_state.get(key) == job:
        return True
    with st.container(border=True):
        st.markdown(why)
        st.button(
            label,
            type="primary",
            key=f"{key}.button",
            on_click=st.session_state.__setitem__,
            args=(key, job),
            help="You can leave or change a setting at any time, and the work stops.",
        )
    return False


def typed_numbers(typed: str, units: Units) -> list[float]:
    """Read a list of values, and show how it was read where a comma could mean two things."""
    numbers = read_numbers(typed, units.noun)
    if _BARE_COMMA.search(typed):
        read = "; ".join(text.number(x, 10) for x in numbers)
        st.caption(
            f"Read as {text.count(len(numbers), 'value')}: {read}. A comma and a space always "
            "set two values apart."
        )
    return numbers


def read_numbers(typed: str, noun: str = "rows") -> list[float]:
    """Read numbers and percentages, also as the sidebar spells them: "5,400 people", "No limit".

    Spaces and semicolons set values apart. So do commas, unless they group a number's thousands.
    """
    typed = re.sub(r"no limit", "inf", typed, flags=re.IGNORECASE)
    typed = re.sub(rf"(?<=\d)\s+{re.escape(noun)}", " ", typed)
    words = []
    for part in re.sub(r"\s+%", "%", typed).replace(";", " ").split():
        if _THOUSANDS.fullmatch(part.strip(",")):
            words.append(part.replace(",", ""))
        else:
            words.extend(part.replace(",", " ").split())
    if not words:
        raise InputError("Type at least one value, such as 5, 10, 20.")
    try:
        return [text.read_count_or_share(word) for word in words]
    except ValueError as error:
        raise InputError(f"{error}. Type values such as 5, 10, 20.") from error


def spell_numbers(values: Iterable[float], *, shares: bool = False) -> str:
    """Write numbers for ``read_numbers``."""
    return ", ".join(f"{100 * x:.6g}%" if shares else f"{x:.10g}" for x in values)
