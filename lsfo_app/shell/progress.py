"""A progress bar that appears only for long work, and lets a new request interrupt it."""

import functools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lsfo_app.presentation import text
from lsfo_core.base.progress import Progress

QUIET_SECONDS = 0.3  # work shorter than this shows no bar
REDRAW_SECONDS = 0.15


@contextmanager
def progress_bar(
    first_message: str | None = None, stop: Callable[[], None] | None = None
) -> Iterator[Progress]:
    """Yield a progress callback. It raises once the visitor has moved on or left.

    The bar floats above the page, so nothing shifts. With ``first_message`` it shows at once.
    With ``stop`` it has a button that calls that.
    """
    slot = st.empty()
    next_draw = time.monotonic() + QUIET_SECONDS
    shown = 0.0

    @functools.cache
    def place() -> DeltaGenerator:
        if stop is None:
            return slot
        key = f"stoppable-{time.monotonic_ns()}"  # one page may draw several in turn
        box = slot.container(key=key, horizontal=True, vertical_alignment="center", wrap=False)
        bar = box.empty()
        box.button("Stop", key=f"stop-{key}", on_click=stop)
        return bar

    def draw(message: str) -> None:
        place().progress(shown, text=text.escape(message))

    def progress(message: str, done: float | None) -> None:
        nonlocal next_draw, shown
        st.session_state.get("progress")  # any look at the session state ends an outdated run
        if time.monotonic() >= next_draw:
            # Where the share done is unknown, the bar creeps on to show that we are alive.
            shown = shown + max(0, 0.95 - shown) / 25 if done is None else min(max(done, 0.0), 1.0)
            draw(message)
            next_draw = time.monotonic() + REDRAW_SECONDS

    if first_message:
        draw(first_message)
    try:
        yield progress
    finally:
        slot.empty()
