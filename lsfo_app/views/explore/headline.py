"""The headline numbers of a run, and what must be said beside them."""

import math
from collections.abc import Sequence

import streamlit as st

from lsfo_app.presentation import limits, makeup, runs, style, text
from lsfo_app.presentation.units import Units
from lsfo_app.shell import history, state
from lsfo_core.explain.run import Run

MOST_UNFOLDED = 2  # notices about the data


def subtitle(run: Run) -> None:
    """Say how large the data is and where the result came from."""
    n_rows, n_features = run.prepared.X.shape
    noun = "place" if run.prepared.places else "row"
    rows = text.count(n_rows, noun)
    if n_rows < len(run.prepared.table.cells):
        rows = f"{n_rows:,} of {len(run.prepared.table.cells):,} {noun}s"
    if noisy := int(run.prepared.noisy.sum()):
        rows += f", {noisy:,} with noise added"
    solver = style.SOLVER_TITLES.get(run.result.method, run.result.method)
    if run.curve_point is not None:
        origin = (
            f"a point of the trade-off {'map' if run.on_map else 'curve'}, until a setting moves"
        )
    elif state.current().opened:
        origin = f"a stored {solver} run, until a setting moves"
    else:
        origin = f"solved in {max(run.result.seconds, 0.01):.2f}\u00a0s"
    parts = [rows, *[text.count(n_features, "feature")] * (not run.prepared.places)]
    if run.prepared.total_weight is not None:
        parts.append(Units.of(run.prepared).amount(run.prepared.total_weight))
    if run.prepared.sites is not None:
        parts.append(text.count(len(run.prepared.sites), "site"))
    st.caption(" · ".join([*parts, origin]))


def numbers(run: Run) -> None:
    """Draw each headline number, with its change since the pinned run or else the last one."""
    past = history.history()
    other = past.before if past.pinned is None else past.rival and past.rival.entry
    before = dict(other.figures) if other else {}
    if other and other.settings.objective != run.settings.objective:
        before.pop(style.COST, None)
    since = f" The small figure is its change since run {other.number}." if other else ""
    with st.container(key="explore-numbers"):
        for figure in runs.figures(run):
            shift = runs.shift(figure, before[figure.label]) if figure.label in before else None
            judged = (
                "normal" if figure.label in (style.WITHIN_RADIUS, makeup.BALANCE) else "inverse"
            )
            st.metric(
                figure.label,
                figure.shown,
                shift,
                delta_color="off" if figure.label.endswith("outliers") else judged,  # type: ignore[arg-type]
                delta_arrow="off",
                help=figure.help + since * bool(shift),
            )


def describe_outliers(run: Run) -> str:
    """Say in one line how what was dropped relates to m."""
    result, units, gamma = run.result, Units.of(run.prepared), run.settings.gamma
    m, dropped = text.number(run.m, 3), units.amount(result.dropped_weight)
    if result.feasible:
        if gamma == math.inf or result.max_fairness_ratio > gamma * (1 + 1e-9):
            return f"{dropped} dropped, of at most m = {m}, with no limit on the fairness ratio."
        others = "everyone else" if units.noun == "people" else "every other row"
        center = "its centre" if limits.are_set(run.settings) else "a centre"
        promise = f"within γ = {text.number(gamma, 6)} fair radii of {center}"
        return f"**Checked:** {dropped} dropped, of at most m = {m}; {others} is {promise}."
    if result.n_outliers == 0:
        return "Every row is kept." + (" Raise m to let the farthest go." if run.m == 0 else "")
    if result.method == "lsfo" and result.dropped_weight > run.m:
        line = (
            f"**{dropped} dropped, more than m = {m}:** LSFO first drops the m most isolated, "
            "then the m farthest whenever that lowers the cost."
        )
        return line + (" It stopped at its limit." if result.limit_reached else "")
    return f"{dropped} dropped, with m = {m}."


def notices(run: Run) -> None:
    """List what limits the result's claims, and what was done to the data."""
    result = run.result
    lines = [*result.notices]
    if result.locally_optimal:
        lines.append(
            "Locally optimal: every swap and discard was tried, and none gains more than the "
            "fraction ε/k. Another seed may still find a lower cost."
        )
    elif result.method == "lsfo" and not result.limit_reached:
        lines.append(
            "Not proven locally optimal: only a sample of swaps was tried. To try them all, open "
            "“Exact values and more” in the sidebar."
        )
    about_data = run.prepared.notices
    if len(about_data) <= MOST_UNFOLDED:
        _list([*lines, *about_data])
        return
    _list(lines)
    with st.expander(f"What was guessed, skipped or converted ({len(about_data)})"):
        _list(about_data)


def _list(lines: Sequence[str]) -> None:
    if lines:
        st.caption("  \n".join(f":material/info: {text.escape(line)}" for line in lines))
