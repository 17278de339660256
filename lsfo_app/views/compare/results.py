"""How the methods fare: the verdict, the table with its notes, and the charts."""

import math
from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from lsfo_app.presentation import comparison as words
from lsfo_app.presentation import text
from lsfo_app.presentation.measures import measures
from lsfo_app.presentation.units import Units
from lsfo_app.shell import charts, state
from lsfo_app.shell.grid import offer_csv
from lsfo_app.views.compare import figures, side_by_side
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.studies.compare import STRICT, TITLES, Outcome, balance_columns, comparison_table

ZOOM = 0.15  # the share above the solvers' cost that the zoomed chart covers
CHART_HEIGHT = 420


def show(problem: Problem, outcomes: Sequence[Outcome], scoring: str) -> None:
    """Draw who gave no result and why, then all that the others gave."""
    units = Units.of(state.current_data(), state.current_settings())
    if absent := words.sitting_out(outcomes):
        st.info("  \n".join(map(text.escape, absent)), icon=":material/info:")
    for outcome in outcomes:
        if outcome.failure and not outcome.lacks:
            st.warning(
                f"**{TITLES[outcome.method]}** gave no result. {text.escape(outcome.failure)}"
            )
    results = [outcome.result for outcome in outcomes if outcome.result]
    if not results:
        return
    if len(results) > 1:
        st.subheader(words.verdict(results), anchor=False)
    if rivals := [result for result in results if not set(result.broken) - {"gamma"}]:
        _offer_match(rivals)
    notes = _notes(problem, scoring, results, units)
    _table(problem, [o for o in outcomes if o.result], units, notes)
    _charts(results, units)
    side_by_side.show(results, units)


def _offer_match(results: Sequence[Result]) -> None:
    """Strict is only as fair as it is asked to be, so offer to ask for the fairest rival's ρ."""
    settings = state.current_settings()
    fairest = min(results, key=lambda result: result.max_fairness_ratio)
    own = [result.max_fairness_ratio for result in results if result.method in STRICT]
    if not own or not 0.001 <= fairest.max_fairness_ratio < min(*own, settings.gamma):
        return
    gamma = math.floor(1000 * fairest.max_fairness_ratio) / 1000
    with st.container(key="line-match", horizontal=True, vertical_alignment="center"):
        if st.button(f"Ask Strict for ρ ≤ {gamma:g}", help="Move the sidebar's γ there."):
            choice = state.current()
            wanted = state.unstarted(replace(choice.wanted, gamma=gamma))
            state.choose(replace(choice, wanted=wanted, opened=None))
            st.rerun()
        st.caption(
            f"Strict was only asked for γ = {text.number(settings.gamma)}. See what it costs when "
            f"it must be as fair as {TITLES[fairest.method]}"
            + "."
            * (not TITLES[fairest.method].endswith("."))
        )


def _table(problem: Problem, outcomes: Sequence[Outcome], units: Units, notes: str) -> None:
    prepared = state.current_data()
    table = comparison_table(outcomes, prepared.noisy, places=prepared.places, problem=problem)
    shown = {name: measure for name, measure in measures(units).items() if name in table}
    # Numbers underneath, so that a click on a heading sorts by value.
    numbers = table[list(shown)].set_axis([m.heading for m in shown.values()], axis=1)
    numbers.insert(0, "Method", words.cells(outcomes, table, units)["Method"])
    columns = {
        heading: st.column_config.Column(help=why, alignment="right")
        for heading, _, why in shown.values()
    }
    st.dataframe(
        numbers.style.format({heading: show for heading, show, _ in shown.values()}),
        hide_index=True,
        height="content",
        column_config={"Method": st.column_config.Column(pinned=True), **columns},
    )
    with st.container(key="line-notes", horizontal=True):
        st.caption(notes)
        offer_csv(table, "lsfo-comparison.csv")


def _notes(problem: Problem, scoring: str, results: Sequence[Result], units: Units) -> str:
    notes, prepared = [words.scoring_note(scoring, results, units)], state.current_data()
    columns = balance_columns(prepared, state.current_settings())
    notes += map(text.escape, words.limit_notes(problem, columns))
    free = [r.method for r in results if (r.center_indices < 0)[~r.is_fixed].any()]
    if free and prepared.sites is None:
        notes.append(
            f"**{words.named(free)}:** Centres may lie anywhere, not only on rows. That can cost "
            "less than any choice of rows, so the bound on the Trade-offs page does not apply."
        )
    if met := [r.method for r in results if r.method in STRICT and r.feasible]:
        gamma = text.number(state.current_settings().gamma)
        notes.append(
            f"**{words.named(met)}:** Asked for ρ of at most γ = {gamma}. Lower γ for a fairer, "
            "dearer answer."
        )
    notes += [f"**{who}:** {text.escape(said)}" for said, who in words.remarks(results).items()]
    return "  \n".join(notes)


def _charts(results: Sequence[Result], units: Units) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("Cost against fairness", anchor=False)
        chart = st.container()
        zoom = st.toggle(
            "Only the cheapest",
            value=True,
            key="compare.zoom",
            persist_state="session",
            help=f"Leaves out the methods that cost over {ZOOM:.0%} more than LSFO and Strict, "
            "or, without those two, than the cheapest.",
        )
        solvers = [result.cost for result in results if result.method not in BASELINES]
        mark = max(solvers) if solvers else min(result.cost for result in results)
        most = (1 + ZOOM) * mark if zoom else math.inf
        with chart:
            figure = figures.cost_against_ratio([r for r in results if r.cost <= most], units)
            charts.show(figure, key="compare", height=CHART_HEIGHT)
        if costlier := [TITLES[r.method] for r in results if r.cost > most]:
            st.caption(f"Off the chart, costing much more: {', '.join(costlier)}")
        if missing := [TITLES[r.method] for r in results if math.isinf(r.max_fairness_ratio)]:
            st.caption(f"Not drawn, as ρ is infinite: {', '.join(missing)}")
    with right:
        st.subheader(f"How well {units.noun} are served", anchor=False)
        chart = st.container()
        log = st.toggle(
            "Log counts",
            value=True,
            key="compare.log",
            persist_state="session",
            help="Shows the few right of the dotted line: those beyond their fair radius.",
        )
        with chart:
            figure = figures.ratio_distributions(results, units, log=log)
            charts.show(figure, key="ratios", height=CHART_HEIGHT)
