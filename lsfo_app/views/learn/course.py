"""The lessons in order, the bar that leads through them, and presentation mode."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from lsfo_app.presentation.bundle import bundle
from lsfo_app.views.learn import (
    anchors,
    dropped,
    groups,
    kmeans,
    outliers,
    parts,
    price,
    radius,
    sandbox,
    swaps,
)
from lsfo_app.views.learn.board import FOLDER


class Lesson(NamedTuple):
    """A lesson's name in the bar, its heading, and the function that lays it out."""

    tab: str
    title: str
    show: Callable[[parts.Stage], None]


# A key is the lesson's address, as in /learn?lesson=swaps, and so must never change.
LESSONS = {
    "radius": Lesson("1 Fair radius", "Everyone has a fair radius", radius.show),
    "kmeans": Lesson("2 k-means", "Plain k-means can strand the villages", kmeans.show),
    "outliers": Lesson("3 Outliers", "A few outliers capture centres", outliers.show),
    "anchors": Lesson("4 Anchors", "Anchors stake out zones", anchors.show),
    "swaps": Lesson("5 Swaps", "A swap may not empty a zone", swaps.show),
    "price": Lesson("6 The price", "What fairness costs", price.show),
    "dropped": Lesson("7 Dropped", "Who gets dropped?", dropped.show),
    "groups": Lesson("8 Groups", "Fair to each, or fair to groups?", groups.show),
    "sandbox": Lesson("Sandbox", "Can you beat the solver?", sandbox.show),
}
PRESENTING = "Large marks and type for a projector. Page Down and Page Up change the lesson."
_LAST = "learn.last"
_TABS = "learn.tabs"


def read_address() -> tuple[str, bool]:
    """Return the lesson to show, by default the one last seen, and whether to present it."""
    name = st.query_params.get("lesson")
    if name not in LESSONS:
        if name is not None:
            st.toast("The link names no lesson that exists.", icon=":material/link_off:")
        name = st.query_params["lesson"] = st.session_state.get(_LAST, next(iter(LESSONS)))
    st.session_state[_LAST] = name
    return name, st.query_params.get("present") == "1"


def show_bar(name: str, presenting: bool) -> None:
    """Draw the way to every lesson, or in presentation mode only the way on and the way out."""
    sheets = ("page.css", "present.css") if presenting else ("page.css",)
    rules = "".join((FOLDER / sheet).read_text(encoding="utf-8") for sheet in sheets)
    st.html(f"<style>{rules}</style>")
    names = list(LESSONS)
    at = names.index(name)
    with st.container(key="learn-bar", horizontal=True, vertical_alignment="center", gap="xsmall"):
        if presenting:
            st.markdown(f"{at + 1} of {len(names)}")
        else:
            st.session_state[_TABS] = name
            st.segmented_control(
                "Lesson",
                names,
                required=True,
                format_func=lambda key: LESSONS[key].tab,
                key=_TABS,
                on_change=lambda: _open(st.session_state[_TABS]),
                label_visibility="collapsed",
            )
        _clicker()(key="learn-clicker")
        st.space("stretch")
        for label, to in (("Back", at - 1), ("Next", at + 1)):
            exists = 0 <= to < len(names)
            st.button(
                label,
                key=f"learn-{label.lower()}",
                type="primary" if label == "Next" and not presenting else "secondary",
                on_click=_open,
                args=(names[to] if exists else name,),
                disabled=not exists,
            )
        st.button(
            "Leave" if presenting else "Present",
            key="learn-present",
            icon=":material/close_fullscreen:" if presenting else ":material/co_present:",
            on_click=_present,
            args=(not presenting,),
            help=None if presenting else PRESENTING,
        )


def show_lesson(name: str, presenting: bool) -> None:
    """Draw a lesson: its words and controls on the left, its picture on the right."""
    left, right = st.columns([3, 7], gap="medium")
    with left.container(key="learn-words"):
        st.title(LESSONS[name].title, anchor=False)
        story = st.container(key="learn-story")
        controls, numbers = st.container(gap="xsmall"), st.container()
    LESSONS[name].show(parts.Stage(story, controls, numbers, right, presenting))


@functools.cache
def _clicker() -> Callable[..., Any]:
    return st.components.v2.component("lsfo_clicker", js=bundle(FOLDER / "clicker.js"))


def _open(name: str) -> None:
    st.query_params["lesson"] = name


def _present(on: bool) -> None:
    if on:
        st.query_params["present"] = "1"
    else:
        st.query_params.pop("present", None)
