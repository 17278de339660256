"""One setting moved through several values, with the spread over seeds."""

from dataclasses import replace

import streamlit as st

from lsfo_app.pictures import study_tables as tables
from lsfo_app.pictures import style, text
from lsfo_app.shell import charts, state, work
from lsfo_app.views.tradeoffs import figures, shared
from lsfo_core.studies.sweep import PARAMETERS, default_values, spread_over_seeds, sweep

HEIGHT = 520
MOST_SEEDS = 20


def show() -> None:
    """Draw the sweep's controls, then cost, ρ, rows dropped and time."""
    prepared, settings = state.current_data(), replace(state.current_settings(), init=None)
    solver = style.SOLVER_TITLES[settings.method]
    st.subheader(f"How does one setting move {solver}’s answer?", anchor=False)
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    parameter = controls.selectbox(
        "Setting to move",
        [name for name in PARAMETERS if name != "epsilon" or settings.method == "lsfo"],
        format_func=style.SETTING_LABELS.__getitem__,
        key=f"tradeoffs.swept.{settings.method}",
        persist_state="session",
        width=200,
        help="The solver and the other settings stay as in the sidebar. Only LSFO has an ε.",
    )
    proposed = default_values(parameter, settings, len(prepared.X))
    typed = controls.text_input(
        "Values",
        ", ".join(f"{value:.10g}" for value in proposed),
        key=f"tradeoffs.values.{parameter}.{proposed}",
        persist_state="session",
        width=340,
        help="Numbers with commas between. For m, a share such as 1% works too.",
    )
    n_seeds = controls.number_input(
        "Seeds",
        1,
        MOST_SEEDS,
        3,
        key="tradeoffs.seeds",
        persist_state="session",
        width=130,
        help="Runs at each value, with seeds counting up from the sidebar's.",
    )
    values = tuple(shared.read_numbers(typed))

    job = ("sweep", prepared.digest, settings, parameter, values, n_seeds)
    why = f"On this much data, {text.count(len(values) * n_seeds, 'run')} may take a while."
    if not shared.may_start("sweep", job, "Run the sweep", why):
        return
    with work.progress_bar() as progress:
        runs = work.remember(
            job,
            lambda: sweep(
                work.problem_of(prepared, settings, progress),
                settings,
                parameter,
                values,
                n_seeds=n_seeds,
                progress=progress,
            ),
            progress,
        )
    controls.download_button(
        "CSV",
        tables.sweep_lines(runs).to_csv(index=False),
        "lsfo-sweep.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
        help="Every run of the sweep, as a table.",
    )
    spread = spread_over_seeds(runs, parameter)
    charts.show(figures.sweep_panels(runs, spread, parameter), key="sweep", height=HEIGHT)

    notes = ["Times leave out the fair radii, which runs with the same k share."]
    if parameter == "n_clusters" and prepared.radii is None:
        notes.append("Fair radii shrink as k grows, so ρ need not fall.")
    if missed := int(spread["missed"].sum()):
        notes.append(f"In {text.count(missed, 'run')} γ was not met; the fairest answer is shown.")
    if runs["max_fairness_ratio"].max() == float("inf"):
        notes.append("Runs with ρ = ∞ are missing from that panel.")
    st.caption(" ".join(notes))
