"""One setting moved through several values, with the spread over seeds."""

import math
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from lsfo_app.presentation import study_tables as tables
from lsfo_app.presentation import style, text
from lsfo_app.presentation.measures import dropped_column, measures
from lsfo_app.presentation.units import Units
from lsfo_app.shell import charts, state, steer, work
from lsfo_app.views.tradeoffs import figures, shared
from lsfo_core.studies.sweep import PARAMETERS, default_values, spread_over_seeds, sweep

HEIGHT = 250
MOST_SEEDS = 20


def show() -> None:
    """Draw the sweep's controls, then its panels as the runs arrive."""
    prepared, settings = state.current_data(), state.unstarted(state.current_settings())
    units = Units.of(prepared, settings)
    steer.chips(None)
    work.check_solver(prepared, settings)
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
    proposed = shared.spell_numbers(
        default_values(parameter, settings, prepared),
        shares=units.weighted and parameter == "n_outliers",
    )
    typed = controls.text_input(
        "Values",
        proposed,
        key=f"tradeoffs.values.{parameter}.{proposed}",
        persist_state="session",
        width=340,
        help="Numbers with a comma and a space between. For m, a share such as 1% works too.",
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
    values = tuple(shared.typed_numbers(typed, units))

    job = ("sweep", prepared.digest, settings, parameter, values, n_seeds)
    why = f"On this much data, {text.count(len(values) * n_seeds, 'run')} may take a while."
    if not shared.may_start("sweep", job, "Run the sweep", why):
        return
    slot, drafts = st.empty(), shared.Drafts()
    draw = partial(_panels, slot, parameter, units)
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
                arrived=lambda so_far: drafts.draw(partial(draw, so_far)),
            ),
            progress,
        )
    draw(runs, "sweep")
    controls.download_button(
        "CSV",
        tables.sweep_lines(runs).to_csv(index=False),
        "lsfo-sweep.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
        help="Every run of the sweep, as a table.",
    )

    notes = [
        "A dot is one run, the line the median and the band the range over seeds. Times leave out "
        "the fair radii, which runs with the same k share."
    ]
    if parameter == "n_clusters" and prepared.radii is None:
        notes.append("Fair radii shrink as k grows, so ρ need not fall.")
    if missed := int(runs["feasible"].eq(False).sum()):
        notes.append(
            f"Crosses mark {text.count(missed, 'run')} that missed a limit, and show the nearest "
            "answer found."
        )
    if runs["max_fairness_ratio"].max() == math.inf:
        notes.append("Runs with ρ = ∞ are missing from that panel.")
    st.caption(" ".join(notes))


def _panels(
    slot: DeltaGenerator, parameter: str, units: Units, runs: pd.DataFrame, key: str
) -> None:
    """Draw a chart for each measure, two to a line where there is room."""
    trips = ["mean_trip", "longest_trip"] * units.places
    names = ["cost", "max_fairness_ratio", *trips, dropped_column(units), "seconds"]
    spread, known = spread_over_seeds(runs, parameter), measures(units)
    with slot.container(key=f"tiles-{key}"):
        for name in names:
            figure = figures.sweep_panel(runs, spread, parameter, name, known[name].heading)
            charts.show(figure, key=f"{key}-{name}", height=HEIGHT)
