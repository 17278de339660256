"""Running one of the paper's tables again."""

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.shell import work
from lsfo_app.shell.grid import offer_csv
from lsfo_core.data.sources.catalogue import DATASETS, is_available
from lsfo_core.studies.paper import EXPERIMENTS, reproduce
from lsfo_core.studies.paper.report import COLUMNS, Report, cells, is_numeric

HELP = {
    "difference": "Our cost against the paper's; in the last table, Strict's against the method's.",
    "equal_cost": "On the same data for every method, with exactly m rows dropped.",
    "equal_ratio": "On the same data for every method, with exactly m rows dropped.",
    "seconds": "On this computer, without the fair radii.",
}


def show() -> None:
    """Draw the choice of table, and the table once it has been asked for."""
    controls = st.container(horizontal=True, vertical_alignment="bottom", gap="medium")
    name = controls.selectbox(
        "Table",
        list(EXPERIMENTS),
        format_func=lambda name: EXPERIMENTS[name].title,
        width=330,
        key="compare.table",
        persist_state="session",
        help="Each table has its own data and settings. The sidebar does not affect it.",
    )
    experiment = EXPERIMENTS[name]
    datasets = controls.pills(
        "Data",
        experiment.datasets,
        selection_mode="multi",
        default=experiment.datasets,
        format_func=lambda name: DATASETS[name].title,
        key=f"compare.datasets.{name}",
        help="The sets that this table covers. Fewer are quicker.",
    )
    quick = controls.toggle(
        "Quick",
        value=True,
        key="compare.quick",
        persist_state="session",
        help="One seed in place of the median of three, and slow methods fit on 500 rows in place "
        "of 4,000. Without it, a table with linear programs takes minutes.",
    )
    st.markdown(f"{experiment.method} The sidebar's data and settings play no part.")
    if not datasets:
        st.info("Choose one or more data sets above.", icon=":material/touch_app:")
        return

    job = ("reproduce", name, tuple(sorted(datasets)), quick)
    asked = st.session_state.setdefault("compare.tables", set())
    if job not in asked:
        if missing := [DATASETS[name].title for name in datasets if not is_available(name)]:
            st.caption(f"This first downloads {' and '.join(missing)} from UCI.")
        slot = st.empty()
        why = "You can leave at any time, and the work stops."
        if not slot.button("Run this table", type="primary", help=why):
            return
        slot.empty()
    with work.progress_bar() as progress:
        report = work.remember(
            job, lambda: next(reproduce([name], datasets, quick=quick, progress=progress)), progress
        )
    asked.add(job)  # only now, so that a failed download or an abandoned run is not tried unasked
    _draw(report)


def _draw(report: Report) -> None:
    st.dataframe(
        cells(report.frame),
        hide_index=True,
        height="content",
        column_config={
            COLUMNS[name][0]: st.column_config.TextColumn(
                help=HELP.get(name), alignment="right" if is_numeric(name) else "left"
            )
            for name in report.frame
        },
    )
    offer_csv(report.frame, f"lsfo-table-{report.name}.csv")
    if report.notices:
        st.caption("  \n".join(map(text.escape, report.notices)))
