"""The sidebar: which data, which solver, and its settings."""

from collections.abc import Iterable
from dataclasses import replace

import streamlit as st

from lsfo_app.pictures import style, text
from lsfo_app.shell import address, state
from lsfo_core.base.errors import InputError
from lsfo_core.data.sources.catalogue import DATASETS, is_available
from lsfo_core.model.settings import MAX_CLUSTERS, SWAP_SEARCHES, Settings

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
    "between 1.05 and 1.5.",
    "epsilon": "LSFO stops when no move lowers the cost by more than the fraction ε/k. "
    "Larger stops sooner. Strict does not use it.",
    "seed": "Decides the random choices. The same seed always gives the same result.",
}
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
GAMMA_NOTCHES = (
    *(0.5, 0.6, 0.7, 0.8),
    *(n / 100 for n in range(85, 151, 5)),
    *(1.6, 1.7, 1.8, 1.9, 2.0, 2.5, 3.0, 4.0, 5.0),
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
            download = query and st.button(f"Download {title} from UCI", type="primary")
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
    own = state.session().own if built_in else choice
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
                state.use_dataset(picked)
        except InputError as error:
            st.session_state[address.NOTICES] = [str(error)]
            state.choose(choice)
        st.rerun()


def _sliders() -> Settings:
    now, initial = state.current_settings(), state.session().initial
    n_rows = len(state.current_data().X)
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
    st.caption(PROMISES[method or now.method])

    def slider(name: str, notches: Iterable[float]) -> float:
        return st.select_slider(
            style.SETTING_LABELS[name],
            sorted({getattr(initial, name), *notches}),
            value=getattr(initial, name),
            format_func=_notch_label,
            key=_key(name),
            help=HELP[name],
            disabled=name == "epsilon" and method == "strict",
        )

    most_outliers = min(n_rows - 1, max(20, n_rows // 5))
    k = slider("n_clusters", (k for k in K_NOTCHES if k <= n_rows))
    m = slider("n_outliers", (m for m in M_NOTCHES if m <= most_outliers))
    gamma = slider("gamma", GAMMA_NOTCHES)
    epsilon = slider("epsilon", EPSILON_NOTCHES)
    seed = st.number_input(
        style.SEED,
        min_value=0,
        max_value=max(state.MAX_SEED, initial.seed),
        value=initial.seed,
        key=_key("seed"),
        help=HELP["seed"],
    )
    return replace(
        now,
        method=method or now.method,
        n_clusters=int(k),
        n_outliers=int(m),
        gamma=gamma,
        epsilon=epsilon,
        seed=seed,
        max_outliers=None if initial.max_outliers is None else max(initial.max_outliers, int(m)),
    )


def _notch_label(value: float) -> str:
    """Spell a value in full: a slider tells its notches apart by their labels."""
    return f"{value:,}".removesuffix(".0").replace("1e-05", "0.00001").replace("1e-06", "0.000001")


def _exact_values() -> None:
    now, n_rows = state.current_settings(), len(state.current_data().X)
    with st.form("sidebar.exact", border=False):
        left, right = st.columns(2)
        most = min(n_rows, MAX_CLUSTERS)
        k = left.number_input(style.CLUSTERS, 1, most, now.n_clusters, help=HELP["n_clusters"])
        m = right.number_input(
            style.OUTLIERS, 0, None, int(now.n_outliers), help=HELP["n_outliers"]
        )
        gamma = left.number_input(
            "Slack, γ", value=float(now.gamma), format="%g", help=HELP["gamma"]
        )
        epsilon = right.number_input(
            "Gain, ε", value=now.epsilon, format="%g", help=HELP["epsilon"]
        )
        limit = st.number_input(
            "Most rows that LSFO may drop",
            min_value=0,
            value=now.max_outliers,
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
    typed = replace(now, n_clusters=k, n_outliers=m, gamma=gamma, epsilon=epsilon, init=None)
    try:
        state.use_settings(replace(typed, max_outliers=limit, swap_search=search, n_init=starts))
    except InputError as error:
        st.error(text.escape(error))
    else:
        st.rerun()
