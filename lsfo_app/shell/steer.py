"""Pushing on a result from any page: lock, protect, cap and limit, their chips and their prices.

Only Strict takes a push. Under LSFO it waits in the session, and the page offers to switch.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import streamlit as st

from lsfo_app.presentation import constraints, limits, makeup, text
from lsfo_app.presentation.constraints import Price, Push
from lsfo_app.presentation.report import html_report
from lsfo_app.shell import grid, history, limit_forms, links, state, work
from lsfo_app.shell.player import Lock
from lsfo_core.explain.run import Run
from lsfo_core.explain.standout import grouping_column
from lsfo_core.explain.table_problem import budget_of
from lsfo_core.model.settings import Settings

ICONS = {
    "lock": ":material/lock:",
    "protect": ":material/shield:",
    "cap": ":material/balance:",
    "balance": ":material/diversity_3:",
    "size": ":material/straighten:",
}
LIFT_HELP = {
    "lock": "Unlock.",
    "protect": "Stop protecting.",
    "cap": "Lift the cap.",
    "balance": "Stop balancing.",
    "size": "Lift this limit.",
}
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


def submit(settings: Settings | None) -> None:
    """Take the settings that a form returned, if it was sent, and draw the page anew."""
    if settings is not None:
        push(settings)
        st.rerun()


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


def cap(columns: tuple[str, ...], share: float) -> None:
    """Let no group of some columns, as Who pays forms them, lose more than a share."""
    push(limits.grouped(replace(state.current().wanted, max_group_share=share), columns))


def button(
    label: str, kind: str, *, key: str, help: str, disabled: bool = False, quiet: bool = False
) -> bool:
    """Draw the button of a push. Under LSFO it says that it switches."""
    label = constraints.switching(label, state.current_settings())
    look: Literal["tertiary", "secondary"] = "tertiary" if quiet else "secondary"
    return st.button(
        label, key=key, type=look, icon=ICONS[kind], help=help, disabled=disabled, wrap=True
    )


def prices_of(run: Run) -> list[Price]:
    """Price each push of the current run against the same search with all the others."""
    with work.progress_bar(stop=work.stopper()) as progress:
        asked = constraints.pushes_of(run.prepared, work.possible_settings(progress)[0], run.result)
        return [
            Price(one, run, work.result_of(run.prepared, one.without, progress)) for one in asked
        ]


def uncapped(run: Run) -> Run | None:
    """Return the current run as it would be without its cap, if it has one."""
    if run.settings.max_group_share is None:
        return None
    with work.progress_bar(stop=work.stopper()) as progress:
        settings = constraints.uncapped(work.possible_settings(progress)[0])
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
    if not (asked := constraints.pushes_of(choice.prepared, choice.wanted)):
        return
    if run is None or choice.wanted.method != "strict" or _say_if_refused():
        _waiting(asked)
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
    """Return the column to group by at first: a capped or protected one, or who loses most."""
    if capped := run.settings.steering.groups:
        return capped[0]
    found, named = work.standout(run), run.prepared.recipe.group_columns
    if found and (found.column in named or not named):
        return found.column
    return grouping_column(run.prepared)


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
        columns, note = _columns_to_cap(column, key)
        label = "Cap each group's loss" if capped is None else "Change the cap"
        if button(label, "cap", key=f"steer.{key}.cap", help=f"Solve again with this limit.{note}"):
            cap(columns, text.read_count_or_share(f"{percent}%") if percent < 100 else 1.0)
            st.rerun()
        if capped is not None:
            _report_button(run, key)
    if capped is not None and (free := uncapped(run)):
        price = Price(constraints.pushes_of(prepared, settings)[-1], run, free.result)
        _line(price, key)
        losses = price.losses()
        grid.show_shares(losses, list(losses.columns[1:]))


def _columns_to_cap(column: str, key: str) -> tuple[tuple[str, ...], str]:
    """Return the columns for a cap, and what else that changes. Offer all the protected ones."""
    choice = state.current()
    wanted, named = choice.wanted, choice.prepared.recipe.group_columns
    columns: tuple[str, ...] = (column,)
    others = text.escape(limits.columns(wanted))
    if wanted.min_balance is not None:
        if column in wanted.steering.groups:
            return wanted.steering.groups, ""
        note = f" A cap and a balance share their columns, so both apply to this one and {others}."
        return (*wanted.steering.groups, column), note
    if column in named and len(named) > 1:
        label = f"All {len(named)} protected columns"
        if st.checkbox(label, set(named) == set(wanted.steering.groups), key=f"steer.{key}.all"):
            columns = named
    elif column in wanted.steering.groups:
        columns = wanted.steering.groups
    is_other = set(wanted.steering.groups) - set(columns)
    return columns, f" It takes the place of the cap on {others}." if is_other else ""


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
        law = f" {makeup.LAW}" if price.push.kind == "balance" else ""
        st.caption(text.escape(price.sentence + law))


def _say_if_refused() -> bool:
    """Say why a balance or sizes are not in force, if they are not."""
    with work.progress_bar() as progress:
        possible, why = work.possible_settings(progress)
    if why:
        asked = state.current_settings()
        left_out = ["the balance"] if possible.min_balance != asked.min_balance else []
        if (possible.min_size, possible.max_size) != (asked.min_size, asked.max_size):
            left_out.append("the sizes")
        st.error(
            f"**This run is without {' and '.join(left_out)} that you asked for.** "
            f"{text.escape(text.without_code_names(why))}",
            icon=":material/error:",
        )
    return bool(why)


def _chip(one: Push, key: str) -> None:
    st.button(
        f"{ICONS[one.kind]} {text.escape(one.name)}",
        key=f"chip-{key}",
        icon=":material/close:",
        icon_position="right",
        on_click=push,
        args=(one.without,),
        kwargs={"switch": False},
        help=LIFT_HELP[one.kind],
    )
    if one.kind in ("balance", "size"):
        menu_key = f"change-{key}-{state.session().edition}"  # a new one is closed
        menu = st.popover("Change", type="tertiary", key=menu_key, on_change="rerun")
        if menu.open:
            with menu:
                form = limit_forms.balance if one.kind == "balance" else limit_forms.sizes
                submit(form(key))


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
