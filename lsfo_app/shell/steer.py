"""Pushing on a result from any page: lock, protect and cap, their chips and their prices.

Only Strict takes a push. Under LSFO it waits in the session, and the page offers to switch.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import streamlit as st

from lsfo_app.presentation import constraints, text
from lsfo_app.presentation.constraints import Price, Push
from lsfo_app.presentation.report import html_report
from lsfo_app.shell import grid, history, links, state, work
from lsfo_app.shell.player import Lock
from lsfo_core.explain.run import Run
from lsfo_core.explain.standout import grouping_column
from lsfo_core.explain.table_problem import budget_of
from lsfo_core.model.settings import Settings

ICONS = {"lock": ":material/lock:", "protect": ":material/shield:", "cap": ":material/balance:"}
CAP_HELP = (
    "No group loses more than this share of itself. Others are dropped in their place, or kept at "
    "a price. The share that it starts at treats every group alike."
)


def push(settings: Settings, *, switch: bool = True) -> None:
    """Take new pushes. A button that says so switches to Strict; a gesture only offers it."""
    method = "strict" if switch else settings.method
    choice = state.current()
    state.choose(
        replace(choice, wanted=replace(settings, method=method), opened=None), knowingly=True
    )


def lock(point: Sequence[float], *, instead_of: Sequence[float] = (), switch: bool = True) -> None:
    """Hold a centre at a point, in the coordinates of the matrix."""
    now = state.current().wanted
    others = [other for other in now.steering.locked if other != tuple(instead_of)]
    push(constraints.steered(now, locked=(*others, tuple(point))), switch=switch)


def unlock(point: Sequence[float]) -> None:
    """Let the centre at a point go."""
    now = state.current().wanted
    others = [other for other in now.steering.locked if other != tuple(point)]
    push(constraints.steered(now, locked=others), switch=False)


def follow_player(wish: Lock) -> None:
    """Do what a click or a drag on a centre asked for."""
    if wish.release:
        unlock(wish.former)
    else:
        history.history().dragged[wish.point] = wish.slot
        lock(wish.point, instead_of=wish.former, switch=False)


def protect_rows(rows: Iterable[int]) -> None:
    """Keep these rows, given by their positions in the matrix, from being dropped."""
    now = state.current().wanted
    push(constraints.steered(now, protected_rows=(*now.steering.protected_rows, *rows)))


def protect_value(column: str, value: str) -> None:
    """Keep every row with this value from being dropped."""
    now = state.current().wanted
    push(
        constraints.steered(now, protected_values=(*now.steering.protected_values, (column, value)))
    )


def cap(column: str, share: float) -> None:
    """Let no group of a column, as Who pays forms them, lose more than a share."""
    grouped = constraints.steered(state.current().wanted, groups=(column,), pooled=True)
    push(replace(grouped, max_group_share=share))


def button(
    label: str, kind: str, *, key: str, help: str, disabled: bool = False, quiet: bool = False
) -> bool:
    """Draw the button of a push. Under LSFO it says that it switches."""
    if state.current_settings().method != "strict":
        label = f"Switch to Strict and {label[0].lower()}{label[1:]}"
    look: Literal["tertiary", "secondary"] = "tertiary" if quiet else "secondary"
    return st.button(
        label, key=key, type=look, icon=ICONS[kind], help=help, disabled=disabled, wrap=True
    )


def prices_of(run: Run) -> list[Price]:
    """Price each push of the current run against the same search with all the others."""
    asked = constraints.pushes_of(run.prepared, state.current_settings(), run.result)
    with work.progress_bar() as progress:
        return [
            Price(one, run, work.result_of(run.prepared, one.without, progress)) for one in asked
        ]


def uncapped(run: Run) -> Run | None:
    """Return the current run as it would be without its cap, if it has one."""
    if run.settings.max_group_share is None:
        return None
    settings = constraints.uncapped(state.current_settings())
    with work.progress_bar() as progress:
        result = work.result_of(run.prepared, settings, progress)
    return Run(run.prepared, settings, result, run.source)


def reporter(run: Run) -> Callable[[], bytes]:
    """Return what writes the current run's report, with its prices and the pinned run."""
    rival, prices = history.history().rival, prices_of(run)
    return lambda: html_report(run, pinned=rival.run if rival else None, prices=prices).encode()


def chips(run: Run | None, *, but: str = "") -> None:
    """Draw each push with its price. Without a run, or under LSFO, there are no prices.

    ``but`` leaves out a kind that the page prices elsewhere.
    """
    choice = state.current()
    if not choice.wanted.steering:
        return
    if run is None or choice.wanted.method != "strict":
        _waiting(constraints.pushes_of(choice.prepared, choice.wanted))
        return
    for i, price in enumerate(prices_of(run)):
        if price.push.kind != but:
            _line(price, f"{i}")
    if _locks_without_room():
        _no_room()
    if state.is_built_in(run.source) and not links.fits(run.prepared, choice.wanted):
        st.caption(
            "This is too much for an address, so a link repeats it only while this server runs. "
            "To keep it or pass it on, save the run."
        )


def first_column(run: Run) -> str:
    """Return the column to group by at first: the capped one, or that of who is dropped most."""
    if capped := run.settings.steering.groups:
        return capped[0]
    found = work.standout(run)
    return found.column if found else grouping_column(run.prepared)


def cap_control(run: Run, column: str, *, key: str = "groups") -> None:
    """Draw the way to cap each group's loss and, once it is capped, the price and the change."""
    settings, prepared = state.current_settings(), run.prepared
    capped = settings.max_group_share if column in settings.steering.groups else None
    even = budget_of(prepared, settings) / (prepared.total_weight or len(prepared.X))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        percent = st.number_input(
            "Most a group may lose, %",
            0.0,
            100.0,
            float(f"{100 * even:.2g}" if capped is None else f"{100 * capped:.10g}"),
            step=0.1,
            format="%g",
            key=f"steer.{key}.share.{prepared.digest}.{even}.{capped}",
            width=190,
            help=CAP_HELP,
        )
        other = " and ".join(settings.steering.groups) if capped is None else None
        label = "Cap each group's loss" if capped is None else "Change the cap"
        note = f" It takes the place of the cap on {text.escape(other)}." if other else ""
        if button(label, "cap", key=f"steer.{key}.cap", help=f"Solve again with this limit.{note}"):
            cap(column, text.read_count_or_share(f"{percent}%") if percent < 100 else 1.0)
            st.rerun()
        if capped is not None:
            _report_button(run, key)
    if capped is not None and (free := uncapped(run)):
        price = Price(constraints.pushes_of(prepared, settings)[-1], run, free.result)
        _line(price, key)
        losses = price.losses()
        grid.show_shares(losses, list(losses.columns[1:]))


def _report_button(run: Run, key: str) -> None:
    st.download_button(
        "Report",
        reporter(run),
        file_name=f"{run.source.stem}-report.html",
        mime="text/html",
        key=f"steer.{key}.report",
        icon=":material/download:",
        help="One HTML file with the result, the price of the cap, and each group's loss.",
        on_click="ignore",
    )


def _line(price: Price, key: str) -> None:
    with st.container(key=f"line-{key}", horizontal=True, vertical_alignment="center"):
        without = price.push.without  # of the settings in force, so the waiting locks are added
        locked = (*without.steering.locked, *_locks_without_room())
        _chip(replace(price.push, without=constraints.steered(without, locked=locked)), key)
        st.caption(text.escape(price.sentence))


def _chip(one: Push, key: str) -> None:
    st.button(
        f"{ICONS[one.kind]} {text.escape(one.name)}",
        key=f"chip-{key}",
        icon=":material/close:",
        icon_position="right",
        on_click=push,
        args=(one.without,),
        kwargs={"switch": False},
        help={"lock": "Unlock.", "protect": "Stop protecting.", "cap": "Lift the cap."}[one.kind],
    )


def _locks_without_room() -> list[tuple[float, ...]]:
    choice = state.current()
    return [p for p in choice.wanted.steering.locked if p not in choice.settings.steering.locked]


def _no_room() -> None:
    """Draw the locks that wait for a larger k."""
    choice, waiting = state.current(), _locks_without_room()
    wanted, k = choice.wanted, choice.wanted.n_clusters
    with st.container(key="line-no-room", horizontal=True, vertical_alignment="center"):
        for i, point in enumerate(waiting):
            _chip(constraints.lock_of(choice.prepared, wanted, point), f"no-room-{i}")
        st.caption(f"Not in force: every centre counts toward k, and k = {k} has no room for more.")
        enough = replace(state.unstarted(wanted), n_clusters=k + len(waiting))
        st.button(
            f"Raise k to {enough.n_clusters}", key="steer.room", on_click=push, args=(enough,)
        )


def _waiting(asked: Sequence[Push]) -> None:
    wanted = state.current().wanted
    with st.container(key="line-waiting", horizontal=True, vertical_alignment="center"):
        for i, one in enumerate(asked):
            _chip(one, f"{i}")
        if wanted.method != "strict":
            st.caption("Not in force: LSFO is the paper's method, and cannot be steered.")
            st.button("Switch to Strict", type="primary", on_click=state.use_strict, key="steer.go")
