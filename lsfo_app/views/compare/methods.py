"""Choosing methods and running them on the current data."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import state, steer, work
from lsfo_app.views.compare import results
from lsfo_core.base.progress import Progress
from lsfo_core.model.problem import Problem
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.baselines import BASELINES
from lsfo_core.studies.compare import (
    GROUP_METHODS,
    STRICT,
    TITLES,
    Outcome,
    balance_columns,
    compare,
    default_methods,
    lacking,
    rescore,
    settings_for,
    with_protected_groups,
)

ORDER = tuple(dict.fromkeys(["lsfo", *STRICT, *TITLES]))
UNASKED_CELLS = 20_000  # rows times features, up to which the quick methods need no button
SCORINGS = {"equal": "Same: m", "most": "Same: the most", "own": "Each its own"}
LP_METHODS = ("neurips21", "neurips21-sparsify", "lp-outliers")


def show() -> None:
    """Draw the choice of methods, and all that follows from it."""
    steer.chips(None)
    grouped = bool(balance_columns(state.current_data(), state.current_settings()))
    chosen = st.pills(
        "Methods",
        ORDER,
        selection_mode="multi",
        default=default_methods(grouped=grouped),
        format_func=TITLES.__getitem__,
        key="compare.grouped_methods" if grouped else "compare.methods",
        persist_state="session",
        help="All run with the sidebar's settings. Only LSFO and Strict use γ.\n\n"
        "- **Strict**: Centres on rows, or on your sites.\n"
        "- **Strict anywhere**: The same limits, with centres at any point.\n"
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
    methods = [method for method in ORDER if method in chosen]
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
    results.show(*_run(methods, settings, scoring), scoring)


def _may_start(methods: Sequence[str]) -> bool:
    """Start at once what is quick or was asked for before; otherwise offer a button."""
    prepared = state.current_data()
    job = (prepared.digest, replace(state.current_settings(), method="", centers=""))
    last_job, asked = st.session_state.get("compare.asked", (None, set()))
    asked = asked if last_job == job else set()
    unasked = default_methods(grouped=True) if prepared.X.size <= UNASKED_CELLS else ()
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


def _run(methods: Sequence[str], settings: Settings, scoring: str) -> tuple[Problem, list[Outcome]]:
    """Run each method not yet run, so that adding one to the choice repeats none of the others."""
    prepared = state.current_data()
    with work.progress_bar() as progress:
        problem = with_protected_groups(work.problem_of(prepared, settings, progress), prepared)

        def outcome(position: int, method: str) -> Outcome:
            report = _step(progress, TITLES[method], position, len(methods))
            asked = _what_matters(settings, method)
            if method in STRICT and not lacking(problem, method):  # as on Explore
                result = work.result_of(prepared, asked, report)
                return Outcome(method, replace(result, method=method))
            grouping = (prepared.recipe.group_columns, prepared.recipe.ranges)  # not in the digest
            return work.remember(
                ("outcome", prepared.digest, asked, grouping if method in GROUP_METHODS else None),
                lambda: next(compare(problem, asked, [method], progress=report)),
                report,
            )

        return problem, rescore(problem, [outcome(*each) for each in enumerate(methods)], scoring)


def _what_matters(settings: Settings, method: str) -> Settings:
    """Reset the settings that a method ignores, so that moving them does not run it again."""
    limit = settings.time_limit if method in LP_METHODS else Settings.time_limit
    asked = settings_for(method, settings)
    if asked != settings:
        asked = state.unstarted(asked)
    if method in BASELINES:
        asked = replace(asked, gamma=Settings.gamma, epsilon=Settings.epsilon)
    return replace(asked, time_limit=limit)


def _step(progress: Progress, title: str, position: int, total: int) -> Progress:
    """Report one method's progress as part of the whole."""
    prefix = f"{title}, {position + 1} of {total}"
    return lambda message, done: progress(f"{prefix}: {message}", (position + (done or 0)) / total)
