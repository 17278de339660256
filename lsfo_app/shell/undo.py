"""Saying what a change could not keep, and bringing back the table and choices from before.

Each page sets its data and settings against those last drawn, so it does not matter what changed
them: a button, a new file, a link, or the browser's Back.
"""

from dataclasses import dataclass, field

import streamlit as st

from lsfo_app.presentation import losses, text
from lsfo_app.shell import state
from lsfo_app.shell.state import Choice
from lsfo_core.data.sources.catalogue import DATASETS
from lsfo_core.data.table import listed, quoted

MOST_STEPS = 3  # each may hold a table
_KEY = "undo"


@dataclass(frozen=True, eq=False)
class Step:
    """A change that cost something."""

    before: Choice
    after: Choice
    sentence: str
    warn: bool  # something that should have come along did not


@dataclass
class Undo:
    """The changes that can be taken back, oldest first."""

    steps: list[Step] = field(default_factory=list)
    own: Choice | None = None  # the own data that was set aside when a page was last drawn
    reasons: list[str] = field(default_factory=list)  # why the change under way loses something
    same_file: bool = False  # the change under way only reads or prepares the file another way


def undo() -> Undo:
    """Return this visitor's steps."""
    return st.session_state.setdefault(_KEY, Undo())


def held() -> list[Choice]:
    """Return every choice that is in use or can be brought back."""
    earlier = (state.session().drawn, state.session().own, undo().own)
    return [state.current(), *filter(None, earlier), *(step.before for step in undo().steps)]


def note_change() -> None:
    """Set the present choice against the one last drawn, and keep that one if anything is lost."""
    visitor, kept, now = state.session(), undo(), state.current()
    kept.steps = [step for step in kept.steps if step.before is not now]
    displaced = kept.own if visitor.own is None else None
    for before in (displaced, visitor.drawn):
        if before and before is not now and (step := _step(before, now, kept.reasons)):
            others = [other for other in kept.steps if other.before is not before]
            kept.steps = [*others, step][-MOST_STEPS:]
    visitor.drawn, kept.own = now, visitor.own
    kept.reasons, kept.same_file = [], False


def open_dataset(name: str) -> None:
    """Open a built-in set as it was left if work on it was set aside, and else with its preset."""
    for step in reversed(undo().steps):
        left = step.before.source
        if state.is_built_in(left) and left.name == name and step.after.source != left:
            state.choose(step.before)
            return
    state.use_dataset(name)


def show() -> None:
    """Draw the last loss with the way back, and any choice of the Data page that is not in use."""
    slot = st.container()  # always there, so that what follows keeps its place and its zoom
    refusal = state.session().refusal
    if refusal and refusal[0] == state.current_data().digest and state.session().page != "data":
        line = f"Your last choice on the Data page is not in use. {refusal[1]}"
        slot.warning(text.escape(line), icon=":material/warning:")
    if not undo().steps:
        return
    step = undo().steps[-1]
    with slot, st.container(key="line-undo", horizontal=True, vertical_alignment="center"):
        if step.warn:
            st.warning(text.escape(step.sentence), icon=":material/warning:")
        else:
            st.caption(text.escape(step.sentence))
        st.button(
            "Bring it back",
            key="undo.back",
            icon=":material/undo:",
            on_click=_bring_back,
            help="Return to the table and all the choices from before this change.",
        )
        st.button("Let it go", key="undo.dismiss", type="tertiary", on_click=_forget)


def _bring_back() -> None:
    if not undo().steps:
        return
    step, now = undo().steps.pop(), state.current()
    untouched = now.prepared is step.after.prepared and now.wanted == step.after.wanted
    state.choose(step.before, knowingly=untouched)


def _forget() -> None:
    undo().steps.clear()


def _step(before: Choice, after: Choice, reasons: list[str]) -> Step | None:
    old, new = before.prepared, after.prepared
    if not state.is_same_data(before, new, after.source):
        return _set_aside(before, after)
    lost = losses.limits(before.wanted, after.wanted)
    reread = old.table.cells is not new.table.cells and old.table.digest != new.table.digest
    another_file = reread and not state.is_built_in(after.source) and not undo().same_file
    if reread or (new.places and not old.places):
        lost = losses.preparation(old, new) + lost
    elif not undo().same_file:  # on the Data page, such a file goes only by its own button
        lost = losses.second_tables(old, new) + lost
    if another_file:
        lost = losses.reading(old.table.options, new.table.options) + lost
    if lost:
        why = " ".join(dict.fromkeys(reasons)) or _why(before, after)
        return Step(before, after, f"Not kept: {listed(lost, 8)}. {why}".strip(), warn=True)
    if another_file:
        sentence = (
            f"This table replaced the earlier {quoted(old.table.name)}, and kept your choices."
        )
        return Step(before, after, sentence, warn=False)
    return None


def _why(before: Choice, after: Choice) -> str:
    if before.prepared.digest == after.prepared.digest:
        return "The run that you went to is without that."
    return "The data as it is now has no place for that."


def _set_aside(before: Choice, after: Choice) -> Step | None:
    """Other data took over. A built-in set that nobody had worked on is no loss."""
    if before.source.kind == "drawn" and after.source.kind == "drawn":
        return None  # the sandbox holds its own points
    built_in = state.is_built_in(before.source)
    dataset = DATASETS[before.source.name] if built_in else None
    work = losses.limits(before.wanted, dataset.preset if dataset else state.plain(before.wanted))
    work += losses.second_tables(before.prepared, None)
    if dataset and before.prepared.recipe != dataset.recipe:
        work.append("your choices on the Data page")
    if built_in and not work:
        return None
    sentence = f"{quoted(state.title_of(before))} is set aside"
    sentence += f", with {listed(work, 8)}." if work else "."
    return Step(before, after, sentence, warn=False)
