"""The five pages, and the frame that is drawn around whichever one is open."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import streamlit as st

from lsfo_app.presentation import text
from lsfo_app.presentation.paths import APP_FOLDER, ASSETS
from lsfo_app.shell import address, charts, controls, state, undo
from lsfo_app.shell.work import NeedsStrictError
from lsfo_core.base.errors import InputError

# A page's name is its file's name and its address. Pages have no icons: the browser would fetch
# one from the internet to put on the tab.
PAGES = {
    "explore": "Explore",
    "data": "Data",
    "tradeoffs": "Trade-offs",
    "compare": "Compare",
    "learn": "Learn",
}
_RUNS = "navigation.runs"
_log = logging.getLogger(__name__)


def route() -> None:
    """Draw the frame and run the page that the address names."""
    runs = st.session_state[_RUNS] = st.session_state.get(_RUNS, 0) + 1
    page = _register_pages()
    st.set_page_config(
        page_title=f"{page.title} · LSFO", page_icon=ASSETS / "icon.svg", layout="wide"
    )
    st.logo(ASSETS / "logo.svg", size="large", icon_image=ASSETS / "icon.svg")
    st.html(ASSETS / "app.css")
    with plain_errors():
        # This holds any progress bar, so that the page's elements keep their places.
        with st.container(key="before-page"):
            charts.follow_taps()
            address.read()
            state.current()
        page.run()
        if state.changed_since_drawn():
            st.rerun()
    st.html(f'<span data-runs="{runs}"></span>')  # tells a script in the browser that we are done


def enter_page(name: str, *, sidebar: bool = True) -> None:
    """Begin a page: every page calls this first. ``sidebar=False`` leaves out the settings."""
    if _RUNS not in st.session_state:
        # On a cold server Streamlit runs a deep link's page without app.py. Registering the
        # pages switches that off, so the rerun goes through the router.
        _register_pages()
        st.rerun()
    state.begin_page(name)
    undo.note_change()
    if sidebar:
        controls.sidebar()
    address.write()
    controls.link_notices()
    if sidebar:
        undo.show()


def show_parts(parts: Mapping[str, Callable[[], None]], *, key: str) -> None:
    """Draw a tab for each part of a page. Only the open one is computed."""
    tabs = st.tabs(list(parts), key=key, on_change="rerun")
    for tab, show in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab, plain_errors():
                show()


@contextmanager
def plain_errors() -> Iterator[None]:
    """Show a failure of the block as a sentence, and go on after it.

    The router does this for a whole page. A fragment needs its own, as it reruns alone.
    """
    try:
        yield
    except NeedsStrictError as error:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(text.escape(error), icon=":material/info:")
            st.button("Switch to Strict", type="primary", on_click=state.use_strict)
    except InputError as error:
        st.error(text.escape(text.without_code_names(error)), icon=":material/error:")
    except MemoryError:
        st.error(
            "There is not enough memory for this. Take a sample of the rows on the Data page.",
            icon=":material/error:",
        )
    except Exception:
        _log.exception("A page failed")
        st.error(
            "Something went wrong that is not your doing. Your data and settings are kept: try "
            "another setting or page. The details are in the terminal that runs the app.",
            icon=":material/error:",
        )


def _register_pages() -> st.Page:
    pages = [
        st.Page(APP_FOLDER / "pages" / f"{name}.py", title=title, url_path=name)
        for name, title in PAGES.items()
    ]

    def home() -> None:
        st.switch_page(pages[0], query_params=st.query_params.to_dict())

    # A default page has no address but "/", and Explore must answer at "/explore" too.
    root = st.Page(home, title="Explore", default=True, visibility="hidden")
    return st.navigation([root, *pages], position="top")
