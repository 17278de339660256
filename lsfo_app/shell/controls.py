"""The sidebar: which data, which solver, and its settings."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import streamlit as st

from lsfo_app.presentation import style, text
from lsfo_app.presentation.units import Units
from lsfo_app.shell import address, state, undo
from lsfo_core.base.errors import InputError
from lsfo_core.data.prepare import Prepared
from lsfo_core.data.sources.catalogue import DATASETS, is_available
from lsfo_core.explain.carry import round_weight
from lsfo_core.explain.table_problem import budget_of
from lsfo_core.model.options import SWAP_SEARCHES
from lsfo_core.model.setting_checks import MAX_CLUSTERS
from lsfo_core.model.settings import Settings

PROMISES = {
    "lsfo": "The paper's method: a centre in every zone. It may drop more than m rows, and γ "
    "does not cap ρ.",
    "strict": "Drops at most m rows and keeps the rest within γ fair radii of a centre, or says "
    "it could not.",
}
HELP = {
    "n_clusters": "How many centres to open. It also sets each row's fair radius: the distance "
    "within which that row finds 1/k of all rows.",
    "n_outliers": "How many rows may be dropped. Strict drops at most m. LSFO drops m for "
    "fairness, then more where that lowers the cost.",
    "gamma": "How far from a centre a row may be, in fair radii. Smaller is fairer and costs "
    "more. Strict holds every kept row to γ. LSFO uses it to size its zones, which matter most "
    "between 1.05 and 1.5. The last notch sets no limit.",
    "epsilon": "LSFO stops when no move lowers the cost by more than the fraction ε/k. "
    "Larger stops sooner.",
    "centers": "**Anywhere** puts each centre at the best point, as k-means does. Choose it to "
    "describe groups: it costs less, and with many features much less.\n\n**On rows** makes each "
    "centre one of your rows. Choose it when a centre must be real, such as a place to build or an "
    "example to show, or to have the cost proven near the best.",
    "objective": "**Squares** of distances punish a long way most, as in k-means.\n\nPlain "
    "**distances** make the mean way as short as it can be, as in k-median and p-median.",
    "seed": "Decides the random choices. The same seed always gives the same result.",
}
WEIGHT_HELP = (
    "How much weight may be left out, in whole rows. Strict drops at most m. LSFO drops m for "
    "fairness, then more where that lowers the cost."
)
CENTER_TITLES = {"rows": "On rows", "free": "Anywhere"}
NO_LIMIT = "No limit"
OBJECTIVE = "Cost adds up"
OBJECTIVE_TITLES = {"squared": "Squares", "distance": "Distances"}
SEARCH_TITLES = dict(zip(SWAP_SEARCHES, ("By size of data", "Every swap", "A sample"), strict=True))

# The sliders' notches: fine where results change quickly, coarse elsewhere.
K_NOTCHES = (*range(1, 31), 35, 40, 45, 50, 60, 70, 80, 90, 100)
M_NOTCHES = (
    *range(10),
    *(
        lead * 10**power
        for power in range(6)
        for lead in (10, 12, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90)
    ),
)
SHARE_NOTCHES = (1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, *(n / 100 for n in (*range(1, 11), 15, 20)))
GAMMA_NOTCHES = (
    *(0.5, 0.6, 0.7, 0.8),
    *(n / 100 for n in range(85, 151, 5)),
    *(1.6, 1.7, 1.8, 1.9, 2.0, 2.5, 3.0, 4.0, 5.0, math.inf),
)
EPSILON_NOTCHES = (1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 0.9)
_OWN = ""  # in the list of data sets: the visitor's own


def sidebar() -> None:
    """Draw the controls, and make their values the current settings."""
    with st.sidebar:
        _data_picker()
        state.follow_sidebar(_sliders())
        more = st.expander("Exact values and more", key="sidebar.more", on_change="rerun")
        if more.open:
            with more:
                _exact_values()


def link_notices() -> None:
    """Say what was left out of the link, and ask before downloading the data that it names."""
    notices, query = st.session_state.get(address.NOTICES), st.session_state.get(address.PENDING)
    slot = st.container()  # always there, so that what follows keeps its place and its zoom
    if not (notices or query):
        return
    with slot:
        for notice in notices or ():
            st.warning(text.escape(notice), icon=":material/link_off:")
        if query:
            title = DATASETS[query["data"]].title
            st.info(f"This link is for {title}, which has not been downloaded yet.")
        with st.container(horizontal=True):
            download = query and st.button(f"Download {title}", type="primary")
            dismiss = st.button("Dismiss", help="Carry on with what is shown.")
    if download or dismiss:
        st.session_state[address.NOTICES] = st.session_state[address.PENDING] = None
        if query and download:
            try:
                address.follow(query)
            except InputError as error:
                st.session_state[address.NOTICES] = [str(error)]
                st.session_state[address.PENDING] = query
        st.rerun()


def _key(name: str) -> str:
    return f"sidebar.{name}.{state.session().edition}"


def _data_picker() -> None:
    choice = state.current()
    built_in = state.is_built_in(choice.source)
    own = state.own_choice()
    titles = {_OWN: state.title_of(own)} if own else {}
    for name, dataset in DATASETS.items():
        titles[name] = dataset.title if is_available(name) else f"{dataset.title} (download)"
    if own and list(titles.values()).count(titles[_OWN]) > 1:
        titles[_OWN] += " (yours)"
    shown = choice.source.name if built_in else _OWN
    picked = st.selectbox(
        "Data",
        list(titles),
        index=list(titles).index(shown),
        format_func=titles.__getitem__,
        key=_key("data"),
        help="A built-in set opens with settings that suit it. To bring your own file, or to "
        "choose columns and scaling, go to the Data page.",
    )
    if picked != shown:
        try:
            if own and picked == _OWN:
                state.choose(own)
            else:
                undo.open_dataset(picked)
        except InputError as error:
            st.session_state[address.NOTICES] = [str(error)]
            state.choose(choice)
        st.rerun()


def _sliders() -> Settings:
    prepared, now, initial = state.current_data(), state.current().wanted, state.session().initial
    method = st.segmented_control(
        "Solver",
        list(PROMISES),
        default=initial.method,
        required=True,
        format_func=style.SOLVER_TITLES.__getitem__,
        key=_key("method"),
        width="stretch",
        help="\n\n".join(f"**{style.SOLVER_TITLES[m]}.** {says}" for m, says in PROMISES.items()),
    )
    method = method or now.method
    st.caption(PROMISES[method])
    if method == "strict" and prepared.sites is None:
        now = replace(now, centers=_switch("Centres", "centers", CENTER_TITLES))
    if method == "strict" and prepared.places:
        now = replace(now, objective=_switch(OBJECTIVE, "objective", OBJECTIVE_TITLES))

    def slider(
        name: str, notches: Iterable[float], spell: Callable[[float], str] = _notch_label
    ) -> float:
        by_label = {spell(value): value for value in (*notches, getattr(initial, name))}
        return st.select_slider(
            style.SETTING_LABELS[name],
            sorted(by_label.values(), key=amount if name == "n_outliers" else float),
            value=getattr(now, name),
            format_func=spell,
            key=_key(name),
            help=_help(name, prepared),
        )

    def amount(m: float) -> float:
        return budget_of(prepared, replace(initial, n_outliers=m))

    k = slider("n_clusters", (k for k in K_NOTCHES if k <= len(prepared.X)))
    if prepared.total_weight is None:
        m = slider("n_outliers", _outlier_notches(prepared))
    else:
        units = Units.of(prepared)
        m = slider("n_outliers", _outlier_notches(prepared), lambda m: units.amount(amount(m)))
    gamma = slider("gamma", GAMMA_NOTCHES)
    epsilon = slider("epsilon", EPSILON_NOTCHES) if method == "lsfo" else now.epsilon
    seed = st.number_input(
        style.SEED,
        min_value=0,
        max_value=max(state.MAX_SEED, initial.seed),
        value=initial.seed,
        key=_key("seed"),
        help=HELP["seed"],
    )
    limit = initial.max_outliers
    return replace(
        now,
        method=method,
        n_clusters=int(k),
        n_outliers=m,
        gamma=gamma,
        epsilon=epsilon,
        seed=seed,
        max_outliers=None if limit is None else max(limit, math.ceil(amount(m))),
    )


def _switch(label: str, name: str, titles: dict[str, str]) -> str:
    value = getattr(state.current().wanted, name)
    picked = st.segmented_control(
        label,
        list(titles),
        default=value,
        required=True,
        format_func=titles.__getitem__,
        key=_key(name),
        width="stretch",
        help=HELP[name],
    )
    return picked or value


def _help(name: str, prepared: Prepared) -> str:
    return WEIGHT_HELP if name == "n_outliers" and prepared.total_weight is not None else HELP[name]


def _outlier_notches(prepared: Prepared) -> list[float]:
    """Return counts of rows, or round weights. A weight below 1 can only be given as a share."""
    n_rows, total = len(prepared.X), prepared.total_weight
    if total is None:
        return [m for m in M_NOTCHES if m <= min(n_rows - 1, max(20, n_rows // 5))]
    return [0, *(s if s * total < 1 else round_weight(s * total) for s in SHARE_NOTCHES)]


def _notch_label(value: float) -> str:
    """Spell a value in full: a slider tells its notches apart by their labels."""
    if value == math.inf:
        return NO_LIMIT
    return f"{value:,}".removesuffix(".0").replace("1e-05", "0.00001").replace("1e-06", "0.000001")


def _exact_values() -> None:
    now, prepared = state.current().wanted, state.current_data()
    n_rows, number = len(prepared.X), int if prepared.total_weight is None else float
    with st.form("sidebar.exact", border=False):
        left, right = st.columns(2)
        most = min(n_rows, MAX_CLUSTERS)
        k = left.number_input(style.CLUSTERS, 1, most, now.n_clusters, help=HELP["n_clusters"])
        m = right.number_input(
            style.OUTLIERS,
            min_value=number(0),
            value=number(now.n_outliers),
            format=None if number is int else "%.10g",
            help=_help("n_outliers", prepared) + " Below 1, it is a share." * (number is float),
        )
        gamma = left.number_input(
            "Slack, γ",
            value=float(now.gamma) if now.gamma < math.inf else None,
            format="%g",
            placeholder=NO_LIMIT,
            help="How far from a centre a row may be, in fair radii. Leave it empty for no limit.",
        )
        epsilon = right.number_input(
            "Gain, ε", value=now.epsilon, format="%g", help=HELP["epsilon"]
        )
        objective = now.objective
        if now.method == "strict" and not prepared.places:
            objective = st.selectbox(
                OBJECTIVE,
                list(OBJECTIVE_TITLES),
                index=list(OBJECTIVE_TITLES).index(objective),
                format_func=OBJECTIVE_TITLES.__getitem__,
                help=HELP["objective"],
            )
        limit = st.number_input(
            f"Most {Units.of(prepared).noun} that LSFO may drop",
            min_value=number(0),
            value=None if now.max_outliers is None else number(now.max_outliers),
            placeholder="Three times m",
            help="LSFO drops more than m rows. This is where it must stop.",
        )
        search = st.selectbox(
            "Swaps to try",
            SWAP_SEARCHES,
            index=SWAP_SEARCHES.index(now.swap_search),
            format_func=SEARCH_TITLES.__getitem__,
            help="Trying every swap proves that none is left to gain from, and is slower on "
            "large data.",
        )
        starts = st.number_input(
            "Starts",
            min_value=1,
            max_value=max(address.MAX_RESTARTS, now.n_init),
            value=now.n_init,
            help="Run this many times from different random starts, and keep the best.",
        )
        if not st.form_submit_button("Apply", type="primary", width="stretch"):
            return
    typed = replace(state.unstarted(now), n_clusters=k, n_outliers=m, epsilon=epsilon)
    typed = replace(typed, gamma=math.inf if gamma is None else gamma, objective=objective)
    try:
        state.use_settings(replace(typed, max_outliers=limit, swap_search=search, n_init=starts))
    except InputError as error:
        st.error(text.escape(text.without_code_names(error)))
    else:
        st.rerun()
