"""Choosing methods, running them on the current data, and showing how they fare."""

import math
from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from lsfo_app.pictures import comparison as words
from lsfo_app.pictures import text
from lsfo_app.shell import charts, state, work
from lsfo_app.shell.grid import offer_csv
from lsfo_app.views.compare import figures, side_by_side
from lsfo_core.base.progress import Progress
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.studies.compare import (
    QUICK_METHODS,
    TITLES,
    Outcome,
    compare,
    comparison_table,
    rescore,
)

UNASKED_CELLS = 20_000  # rows times features, up to which the quick methods need no button
SCORINGS = {"equal": "Same for all: m", "most": "Same for all: the most", "own": "Each its own"}
LP_METHODS = ("neurips21", "neurips21-sparsify", "lp-outliers")
ZOOM = 0.15  # the share above the solvers' cost that the zoomed chart covers
CHART_HEIGHT = 400


def show() -> None:
    """Draw the choice of methods, and all that follows from it."""
    chosen = st.pills(
        "Methods",
        list(TITLES),
        selection_mode="multi",
        default=QUICK_METHODS,
        format_func=TITLES.__getitem__,
        key="compare.methods",
        persist_state="session",
        help="All run with the sidebar's settings. Only LSFO and Strict use γ.\n\n"
        + "\n".join(f"- **{b.title}**: {b.description}" for b in BASELINES.values()),
    )
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    scoring = controls.segmented_control(
        "Rows dropped",
        list(SCORINGS),
        default="equal",
        required=True,
        format_func=SCORINGS.__getitem__,
        key="compare.scoring",
        persist_state="session",
        help="Dropping rows alone lowers cost, so by default every method drops m. LSFO drops "
        "more than m by itself: “the most” lets all drop as many as the method that drops most. "
        "“Each its own” is how the paper compares them.",
    )
    methods = [method for method in TITLES if method in chosen]
    settings = state.current_settings()
    if set(methods) & set(LP_METHODS):
        limit = controls.number_input(
            "Time limit, s",
            1,
            3600,
            int(settings.time_limit),
            step=30,
            width=150,
            key="compare.limit",
            persist_state="session",
            help="For each linear program. One that runs out rounds its best solution so far, or "
            "gives up if it has none. The other methods' results stand.",
        )
        settings = replace(settings, time_limit=limit)
    if not methods:
        st.info("Choose one or more methods above.", icon=":material/touch_app:")
        return
    if not _may_start(methods):
        return
    outcomes = _run(methods, settings, scoring)
    for outcome in outcomes:
        if outcome.result is None:
            st.warning(
                f"**{TITLES[outcome.method]}** gave no result. {text.escape(outcome.failure)}"
            )
    if results := [outcome.result for outcome in outcomes if outcome.result]:
        if len(results) > 1:
            st.subheader(words.verdict(results), anchor=False)
        _table([outcome for outcome in outcomes if outcome.result], _notes(scoring, results))
        _charts(results)
        side_by_side.show(results)


def _may_start(methods: Sequence[str]) -> bool:
    """Start at once what is quick or was asked for before; otherwise offer a button."""
    prepared = state.current_data()
    job = (prepared.digest, replace(state.current_settings(), method=""))
    last_job, asked = st.session_state.get("compare.asked", (None, set()))
    asked = asked if last_job == job else set()
    unasked = QUICK_METHODS if prepared.X.size <= UNASKED_CELLS else ()
    if len(prepared.X) <= 500:  # even a linear program takes about a second
        unasked = tuple(TITLES)
    waiting = [method for method in methods if method not in (*asked, *unasked)]
    if not waiting:
        return True
    with st.container(border=True):
        note = f"{text.count(len(waiting), 'method')} to run on {len(prepared.X):,} rows."
        if set(waiting) & set(LP_METHODS):
            note += " A linear program can take a minute, and past 4,000 rows it fits on a sample."
        st.markdown(note)
        st.button(
            "Run the comparison",
            type="primary",
            on_click=st.session_state.__setitem__,
            args=("compare.asked", (job, {*asked, *methods})),
            help="You can leave or change a setting at any time, and the work stops.",
        )
    return False


def _run(methods: Sequence[str], settings: Settings, scoring: str) -> list[Outcome]:
    """Run each method not yet run, so that adding one to the choice repeats none of the others."""
    prepared = state.current_data()
    with work.progress_bar() as progress:
        problem = work.problem_of(prepared, settings, progress)

        def outcome(position: int, method: str) -> Outcome:
            report = _step(progress, TITLES[method], position, len(methods))
            asked = _what_matters(settings, method)
            return work.remember(
                ("outcome", prepared.digest, asked),
                lambda: next(compare(problem, asked, [method], progress=report)),
                report,
            )

        return rescore(problem, [outcome(*each) for each in enumerate(methods)], scoring)


def _what_matters(settings: Settings, method: str) -> Settings:
    """Reset the settings that a method ignores, so that moving them does not run it again."""
    limit = settings.time_limit if method in LP_METHODS else Settings.time_limit
    if method in BASELINES:
        settings = Settings(
            n_clusters=settings.n_clusters, n_outliers=settings.n_outliers, seed=settings.seed
        )
    init = settings.init if method == settings.method else None
    return replace(settings, method=method, time_limit=limit, init=init)


def _step(progress: Progress, title: str, position: int, total: int) -> Progress:
    """Report one method's progress as part of the whole."""
    prefix = f"{title}, {position + 1} of {total}"
    return lambda message, done: progress(f"{prefix}: {message}", (position + (done or 0)) / total)


def _table(outcomes: Sequence[Outcome], notes: str) -> None:
    table = comparison_table(outcomes, state.current_data().noisy)
    cells = words.cells(outcomes, table)
    # Numbers underneath, so that a click on a heading sorts by value.
    shown = [name for name in words.MEASURES if name in table]
    numbers = table[shown].set_axis(cells.columns[1:], axis=1)
    numbers.insert(0, "Method", cells["Method"])
    measures = [words.MEASURES[name] for name in shown]
    st.dataframe(
        numbers.style.format({heading: show for heading, show, _ in measures}),
        hide_index=True,
        height="content",
        column_config={
            heading: st.column_config.Column(help=why, alignment="right")
            for heading, _, why in measures
        },
    )
    with st.container(horizontal=True):
        st.caption(notes)
        offer_csv(table, "lsfo-comparison.csv")


def _notes(scoring: str, results: Sequence[Result]) -> str:
    notes = [words.scoring_note(scoring, results)]
    if free := [TITLES[r.method] for r in results if (r.center_indices < 0).any()]:
        notes.append(
            f"**{', '.join(free)}:** Centres may lie anywhere, not only on rows. That can cost "
            "less than any choice of rows, and less than the bound on the Trade-offs page."
        )
    for result in results:
        said = list(result.notices)
        if result.method == "strict" and not said:
            gamma = text.number(state.current_settings().gamma)
            said = [f"Asked for ρ of at most γ = {gamma}. Lower γ for a fairer, dearer answer."]
        notes += [f"**{TITLES[result.method]}:** {text.escape(notice)}" for notice in said]
    return "  \n".join(notes)


def _charts(results: Sequence[Result]) -> None:
    left, right = st.columns(2, gap="large")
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
            figure = figures.cost_against_ratio([r for r in results if r.cost <= most])
            charts.show(figure, key="compare", height=CHART_HEIGHT)
        if dearer := [TITLES[r.method] for r in results if r.cost > most]:
            st.caption(f"Off the chart, costing much more: {', '.join(dearer)}")
        if missing := [TITLES[r.method] for r in results if math.isinf(r.max_fairness_ratio)]:
            st.caption(f"Not drawn, as ρ is infinite: {', '.join(missing)}")
    with right:
        st.subheader("How well rows are served", anchor=False)
        chart = st.container()
        log = st.toggle(
            "Log counts",
            value=True,
            key="compare.log",
            persist_state="session",
            help="Shows the few rows right of the dotted line: those beyond their fair radius.",
        )
        with chart:
            figure = figures.ratio_distributions(results, log=log)
            charts.show(figure, key="ratios", height=CHART_HEIGHT)
