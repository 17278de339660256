"""How good is this answer: its cost beside one that nothing under the same rules can beat."""

import math
from contextlib import closing
from dataclasses import replace

import streamlit as st

from lsfo_app.presentation import style, terms, text
from lsfo_app.presentation.units import Units
from lsfo_app.shell import state, work
from lsfo_core.explain.run import Run
from lsfo_core.model.problem import Problem
from lsfo_core.model.result import Result
from lsfo_core.solvers.certify import ESTIMATED, STOPPED, certify

TIME_LIMITS = {10: "10 seconds", 60: "1 minute", 300: "5 minutes", 1800: "30 minutes"}
WIDTH = 820
_KEY = "tradeoffs.proof"


def rules_for(run: Run) -> Problem:
    """Return the run's problem, widened until the result meets it.

    A strict run that missed γ keeps it: the question then is whether anything meets it.
    """
    problem, result = run.problem, run.result
    if result.feasible is not None:
        return problem
    m, gamma = max(problem.m, result.dropped_weight), max(problem.gamma, result.max_fairness_ratio)
    return replace(problem, m=m, gamma=gamma * (1 + 1e-15 * (gamma > problem.gamma)))


def verdict(run: Run, proof: Result) -> str:
    """Say what a proof under ``rules_for(run)`` shows about the run's own answer."""
    bound, gamma = proof.lower_bound or 0.0, text.number(run.settings.gamma, 6)
    if run.result.feasible is False:
        if proof.feasible:
            return f"The proof found an answer that meets γ = {gamma}."
        if math.isinf(bound):
            return f"Proven: no answer meets γ = {gamma}."
        return "Not settled: an answer that meets γ may exist."
    if proof.optimal and not _is_better(run, proof):
        return "This answer is optimal."
    if bound <= 0:
        return "An answer of cost 0 exists." if proof.optimal else "Nothing is proven yet."
    return f"This answer is at most {terms.gap(run.result.cost, bound)} above the best possible."


def show() -> None:
    """Draw what is compared, the button, and the proof so far."""
    headline = st.empty()
    headline.subheader("How far is this answer from the best possible?", anchor=False)
    run = work.current_run()
    if run.settings.centers == "free":
        _not_for_free_centers(run)
        return
    rules = rules_for(run)
    st.markdown(_what_is_compared(run, rules), width=WIDTH)
    numbers = st.empty()
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    seconds = controls.selectbox(
        "Time limit",
        TIME_LIMITS,
        index=1,
        format_func=TIME_LIMITS.__getitem__,
        width=170,
        help="It ends sooner if it can prove no more. Whenever it stops, what it shows is true.",
    )
    asked = controls.button(
        "Prove it",
        type="primary",
        help="Work out a cost that no such answer can beat, and look for a better answer.",
    )
    action, note = controls.empty(), st.empty()
    job = (run.prepared.digest, run.settings, run.result.centers.tobytes())
    known_job, proof, limit = st.session_state.get(_KEY, (None, None, None))
    if known_job != job:
        proof = None if run.result.lower_bound is None else run.result

    def draw(proof: Result | None) -> None:
        if proof is not None:
            headline.subheader(verdict(run, proof), anchor=False)
        with numbers.container(horizontal=True, width=WIDTH):
            _numbers(run, proof)

    draw(proof)
    if asked:
        action.button("Stop", help="Stop now, and keep what has been proven.")
        limit = seconds
        with (
            work.progress_bar("Proving a bound") as progress,
            closing(certify(rules, proof or run.result, limit, progress)) as steps,
        ):
            for proof in steps:
                st.session_state[_KEY] = (job, proof, limit)
                draw(proof)
        action.empty()
    note.caption(_note(proof), width=WIDTH)
    if proof and _is_better(run, proof):
        label, why = "Open the better answer", "Show what the proof found in Explore."
        if action.button(label, help=why):
            _open(run, rules, proof, limit)


def _is_better(run: Run, proof: Result) -> bool:
    return bool(proof.feasible) and (run.result.feasible is False or proof.cost < run.result.cost)


def _open(run: Run, rules: Problem, proof: Result, limit: float) -> None:
    """Go to Explore. The answer is also a strict run's start, by which an address repeats it."""
    start = tuple(map(tuple, proof.centers.tolist()))
    if run.result.method == "strict":
        settings = replace(run.settings, prove=True, time_limit=limit, init=None, init_points=start)
        state.open_in_explore(Run(run.prepared, settings, proof, run.source))
    m = rules.m / float(rules.row_weights.sum()) if rules.m < 1 else rules.m
    asked = replace(
        run.settings, method="strict", n_outliers=m, gamma=rules.gamma, max_outliers=None
    )
    state.use_settings(replace(asked, init_points=start))
    st.switch_page("pages/explore.py")


def _not_for_free_centers(run: Run) -> None:
    st.markdown(
        "A proof goes through every place where a centre could stand. This answer's centres may "
        "stand anywhere, so there is none for it, and a bound for centres on rows would not hold: "
        "free centres often cost less than the best rows.",
        width=WIDTH,
    )
    if st.button(
        "Put the centres on rows", help="Change that one setting, so that a proof applies."
    ):
        state.use_settings(replace(run.settings, centers="rows", init=None, init_points=None))
        st.rerun()


def _in_words(run: Run, rules: Problem) -> str:
    candidates = text.count(rules.k, "row" if rules.data.sites is None else "site")
    parts = [f"uses {candidates} as {'a centre' if rules.k == 1 else 'centres'}"]
    if rules.n_fixed:
        parts = [f"has {text.count(rules.k, 'centre')} ({rules.n_fixed:,} fixed, any others on "]
        parts[0] += "rows)" if rules.data.sites is None else "sites)"
    parts += [f"drops at most {Units.of(run.prepared).amount(rules.m)}"]
    parts += ["keeps the protected rows"] * (rules.data.protected is not None)
    parts += ["respects each group's cap"] * (rules.max_group_share is not None)
    fair = f"keeps ρ at or below {text.number(rules.gamma)}"
    return f"{', '.join(parts)} and {'has any ρ' if math.isinf(rules.gamma) else fair}"


def _what_is_compared(run: Run, rules: Problem) -> str:
    solver, words = style.SOLVER_TITLES.get(run.result.method, ""), _in_words(run, rules)
    if run.result.feasible is False:
        return (
            f"The strict solver found no answer that {words}. That alone does not mean that there "
            "is none, but a proof may settle it."
        )
    line = f"The {solver} answer on Explore is compared with every answer that {words}."
    broken = ["drops more than m"] * (rules.m > run.m)
    broken += ["has a ρ above γ"] * (rules.gamma > run.settings.gamma)
    if not broken:
        return line
    return (
        f"{line} That allows more than the sidebar does, because this answer "
        f"{' and '.join(broken)}: it is only measured against rules it keeps."
    )


def _numbers(run: Run, proof: Result | None) -> None:
    units = Units.of(run.prepared, run.settings)
    unit = f" In {units.cost_unit}." if units.cost_unit else ""

    def card(label: str, cost: float | None, why: str) -> None:
        shown = "not yet known" if cost is None else units.cost(cost, digits=5)
        st.metric(label, shown, border=True, help=why + unit)

    if run.result.feasible is not False:
        card("Cost of this answer", run.result.cost, units.cost_help)
    if proof and _is_better(run, proof):
        label = "The optimal answer" if proof.optimal else "A better answer"
        card(label, proof.cost, "The proof came across it, under the same rules.")
    bound = proof.lower_bound if proof else None
    if bound != math.inf:
        card(
            "No such answer costs less than",
            None if bound is None else terms.rounded_down(bound, 5),
            "A proof, not an estimate. The best possible cost lies at or above it.",
        )


def _note(proof: Result | None) -> str:
    if proof is None:
        return "The proof looks at every pair of rows, so it takes longer than clustering does."
    notes = [notice for notice in proof.notices if notice.startswith((STOPPED, ESTIMATED))]
    if proof.optimal:
        notes.append("The proof is complete. Optimal means within 0.01% of the bound.")
    elif proof.lower_bound == math.inf:
        notes.append("The proof is complete. Explore offers the nearest settings that work.")
    elif not proof.lower_bound:
        notes.append("There is no bound yet. Allow more time, or take a sample on the Data page.")
    else:
        notes.append("The bound is valid, and the true gap may be smaller.")
    return " ".join(notes)
