"""How good is this answer: its cost beside one that nothing under the same rules can beat."""

import math
from dataclasses import replace
from decimal import ROUND_FLOOR, Context

import streamlit as st

from lsfo_app.pictures import style, text
from lsfo_app.shell import work
from lsfo_core.explain.run import Run
from lsfo_core.model.problem import Problem
from lsfo_core.proof.lower_bound import Bound, prove_bound

TIME_LIMITS = {10: "10 seconds", 60: "1 minute", 300: "5 minutes", 1800: "30 minutes"}
_KEY = "tradeoffs.bound"


def rules_for(run: Run) -> Problem:
    """Return the run's problem, widened until the result meets it.

    A strict run that missed γ keeps it: the question then is whether anything meets it.
    """
    problem, result = run.problem, run.result
    if result.feasible is False:
        return problem
    m, gamma = max(problem.m, result.n_outliers), max(problem.gamma, result.max_fairness_ratio)
    return replace(problem, m=m, gamma=gamma)


def _in_words(rules: Problem) -> str:
    fair = f"keeps ρ at or below {text.number(rules.gamma)}"
    return (
        f"uses at most {text.count(rules.k, 'row')} as centres, drops at most "
        f"{text.count(rules.m, 'row')} and {'has any ρ' if math.isinf(rules.gamma) else fair}"
    )


def verdict(run: Run, bound: Bound) -> str:
    """Say what a bound under ``rules_for(run)`` proves. The gap is rounded up."""
    if run.result.feasible is False:
        if math.isinf(bound.value):
            return f"Proven: no answer meets γ = {text.number(run.settings.gamma, 6)}."
        return "Not settled: an answer that meets γ may exist."
    gap = bound.gap(run.result.cost)
    if gap == 0:
        return "This answer is the best possible."
    if math.isinf(gap):
        return "Nothing is proven yet."
    decimals = 2 if gap < 0.01 else 1
    percent = math.ceil(gap * 10 ** (decimals + 2)) / 10**decimals
    return f"This answer is at most {percent:,.{decimals}f}% above the best possible."


def show() -> None:
    """Draw what is compared, the button, and the proof so far."""
    headline = st.empty()
    headline.subheader("How far is this answer from the best possible?", anchor=False)
    run = work.current_run()
    rules = rules_for(run)
    st.markdown(_what_is_compared(run, rules), width=820)
    numbers = st.empty()
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    seconds = controls.selectbox(
        "Time limit",
        TIME_LIMITS,
        index=1,
        format_func=TIME_LIMITS.__getitem__,
        width=170,
        help="It ends sooner if it can prove no more. Whenever it stops, the bound is valid.",
    )
    asked = controls.button(
        "Prove a bound", type="primary", help="Work out a cost that no such answer can beat."
    )
    stop, note = controls.empty(), st.empty()
    # Estimated radii are corrected row by row for each result, so they belong to the job.
    job = (run.prepared.digest, rules.k, rules.m, rules.gamma, hash(rules.radii.tobytes()))

    def draw(bound: Bound | None) -> None:
        if bound is not None:
            headline.subheader(verdict(run, bound), anchor=False)
        with numbers.container(horizontal=True, width=820):
            _numbers(run, bound)

    def keep(bound: Bound) -> None:
        if (known := _known(job)) is None or bound.value >= known.value:
            st.session_state[_KEY] = (job, bound)
            draw(bound)

    draw(_known(job))
    if asked:
        stop.button("Stop", help="Stop now, and keep what has been proven.")
        with work.progress_bar("Proving a bound") as progress:
            keep(prove_bound(rules, time_limit=seconds, progress=progress, on_bound=keep))
        stop.empty()
    note.caption(_note(run, _known(job)), width=820)


def _known(job: object) -> Bound | None:
    known_job, bound = st.session_state.get(_KEY, (None, None))
    return bound if known_job == job else None


def _what_is_compared(run: Run, rules: Problem) -> str:
    solver, settings = style.SOLVER_TITLES[run.result.method], run.settings
    if run.result.feasible is False:
        return (
            f"The strict solver found no answer that {_in_words(rules)}. That alone does not mean "
            "that there is none, but the search below may prove it."
        )
    line = f"The {solver} answer on Explore is compared with every answer that {_in_words(rules)}."
    broken = ["drops more than m rows"] * (rules.m > settings.outlier_count(len(run.prepared.X)))
    broken += ["has a ρ above γ"] * (rules.gamma > settings.gamma)
    if not broken:
        return line
    return (
        f"{line} That allows more than the sidebar does, because this answer "
        f"{' and '.join(broken)}: it is only measured against rules it keeps."
    )


def _numbers(run: Run, bound: Bound | None) -> None:
    if run.result.feasible is not False:
        st.metric(
            "Cost of this answer",
            text.number(run.result.cost, 5),
            border=True,
            help="The sum of squared distances from kept rows to their nearest centre.",
        )
    st.metric(
        "No such answer costs less than",
        text.number(_rounded_down(bound.value), 5) if bound else "not yet known",
        border=True,
        help="A proof, not an estimate. The best possible cost lies at or above it.",
    )


def _rounded_down(value: float) -> float:
    """Cut a bound to the digits that are shown, so that what is shown is true too."""
    if value >= 1e4:
        return value if math.isinf(value) else math.floor(value)
    return float(Context(prec=5, rounding=ROUND_FLOOR).create_decimal(value))


def _note(run: Run, bound: Bound | None) -> str:
    if bound is None:
        note = "The proof looks at every pair of rows, so it takes longer than clustering does."
    elif bound.finished:
        note = "The search ran to its end."
        if run.result.feasible is not False:
            note += " The true gap may be smaller: the best possible cost can lie above the bound."
    elif bound.value > 0:
        note = "The search was stopped early. The bound is valid, and more time may raise it."
    else:
        note = "Time ran out before a first bound. Allow more, or take a sample on the Data page."
    if run.result.rank_error:
        note += " Fair radii are estimated on this many rows, and the bound is about those radii."
    return note
