"""The headline numbers of a run, and what must be said beside them."""

from collections.abc import Sequence

import streamlit as st

from lsfo_app.pictures import style, text
from lsfo_app.shell import state
from lsfo_core.explain.run import Run
from lsfo_core.model.result import OutlierKind

MOST_UNFOLDED = 2  # notices about the data


def subtitle(run: Run) -> None:
    """Say how large the data is and where the result came from."""
    n_rows, n_features = run.prepared.X.shape
    rows = text.count(n_rows, "row")
    if n_rows < len(run.prepared.table.cells):
        rows = f"{n_rows:,} of {len(run.prepared.table.cells):,} rows"
    if noisy := int(run.prepared.noisy.sum()):
        rows += f", {noisy:,} with noise added"
    solver = style.SOLVER_TITLES.get(run.result.method, run.result.method)
    if run.curve_point is not None:
        origin = "a point of the trade-off curve, until a setting moves"
    elif state.current().opened:
        origin = f"a stored {solver} run, until a setting moves"
    else:
        origin = f"solved in {max(run.result.seconds, 0.01):.2f} s"
    st.caption(f"{rows} · {text.count(n_features, 'feature')} · {origin}")


def numbers(run: Run) -> None:
    """Draw cost, ρ, the share within the fair radius, and the outliers of each kind."""
    result, strict = run.result, run.result.method == "strict"
    cost, worst, within, fairness, costly = st.container(key="explore-numbers").columns(5)
    cost.metric(
        style.COST,
        text.number(result.cost),
        help="The sum of squared distances from kept rows to their nearest centre, after scaling. "
        "Lower is tighter.",
    )
    worst.metric(
        style.WORST_RATIO,
        text.ratio(result.max_fairness_ratio),
        help="A row's fairness ratio is its distance to a centre, divided by its fair radius. "
        "This is the largest among kept rows. At 1 or less, everyone is served fairly.",
    )
    within.metric(
        style.WITHIN_RADIUS,
        text.percent(result.share_within_radius),
        help="The share of kept rows with a centre within their own fair radius: the distance "
        "within which the row finds 1/k of all rows.",
    )
    fairness.metric(
        "Fairness outliers",
        f"{result.count(OutlierKind.FAIRNESS):,}",
        help="Rows dropped because no centre lies within γ times their fair radius."
        if strict
        else "The m rows of largest fair radius, dropped before any centre is placed.",
    )
    costly.metric(
        "Cost outliers",
        f"{result.count(OutlierKind.COST):,}",
        help="Rows dropped because they lay farthest from the centres.",
    )


def outlier_line(run: Run) -> None:
    """Say in one line how the number of rows dropped relates to m."""
    st.caption(describe_outliers(run))


def describe_outliers(run: Run) -> str:
    """Return the sentence of ``outlier_line``."""
    result = run.result
    m, dropped = run.settings.outlier_count(len(run.prepared.X)), result.n_outliers
    rows = text.count(dropped, "row")
    if result.feasible:
        promise = f"within γ = {text.number(run.settings.gamma, 6)} fair radii of a centre"
        if result.max_fairness_ratio > run.settings.gamma * (1 + 1e-9):
            return f"{rows} dropped, of at most m = {m:,}, with no limit on the fairness ratio."
        checked = "Checked with estimated radii" if result.rank_error else "Checked"
        return f"**{checked}:** {rows} dropped, of at most m = {m:,}; every other row is {promise}."
    if dropped == 0:
        return "Every row is kept." + (" Raise m to let the farthest go." if m == 0 else "")
    if result.method == "lsfo" and dropped > m:
        line = (
            f"**{rows} dropped, more than m = {m:,}:** LSFO first drops the m most isolated rows, "
            "then the m farthest from its centres whenever that lowers the cost."
        )
        return line + (" It stopped at its limit." if result.limit_reached else "")
    return f"{rows} dropped, with m = {m:,}."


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
