"""Any other UCI set, by its id."""

import contextlib
import http.client
import io
import threading
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

import pandas as pd

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.reader import table_from_frame
from lsfo_core.data.sources import download
from lsfo_core.data.table import ReadOptions, Table, listed, quoted

TIMEOUT_SECONDS = 300


def load_uci(id: int, *, progress: Progress = silent) -> Table:
    """Return the UCI set with this id, from the cache if it was fetched before."""
    if isinstance(id, bool) or not isinstance(id, int) or id < 1:
        raise InputError(f"A UCI id is a whole number from 1 up; got {id}.")
    path = download.cache_folder() / f"uci-{id}.parquet"
    try:
        return _table(pd.read_parquet(path))
    except (OSError, ValueError, KeyError):
        pass  # not cached, or damaged there
    frame = _fetch(id, progress)
    table = _table(frame)
    with contextlib.suppress(OSError):  # a cache that cannot be written only costs time
        content = io.BytesIO()
        frame.to_parquet(content)
        download.write_whole(path, content.getvalue())
    return table


def _table(frame: pd.DataFrame) -> Table:
    about = frame.attrs
    roles = tuple((name, role) for name, role in about["roles"].items() if name in frame)
    plain = frame.copy(deep=False)
    plain.attrs = {}
    table = table_from_frame(plain, about["name"], ReadOptions(roles=roles))
    notices = [about["credit"]]
    if roles:
        names = listed([quoted(name) for name, _ in roles])
        notices.append(f"Not features, as UCI marks them as targets, ids or categories: {names}.")
    columns = {
        name: replace(column, note="as UCI marks it") if name in about["roles"] else column
        for name, column in table.columns.items()
    }
    return replace(table, columns=columns, notices=(*notices, *table.notices))


def _fetch(id: int, progress: Progress) -> pd.DataFrame:
    """Return the set's cells, with its name, credit and column roles in ``attrs``."""
    from ucimlrepo import DatasetNotFoundError

    try:
        found = _ask_uci(id, progress)
        frame = found.data.original
        frame = frame.astype(dict.fromkeys(frame.select_dtypes("object", exclude="str"), "str"))
        about = found.metadata
        creators = listed(list(about.get("creators") or []))
        frame.attrs = {
            "name": f"{about['name']} (UCI {id})",
            "credit": f"Credit: {creators + '; ' if creators else ''}UCI Machine Learning "
            f"Repository, set {id}.",
            "roles": {v["name"]: r for v in found.variables.to_dict("records") if (r := _role(v))},
        }
        return frame
    except DatasetNotFoundError as error:
        if "not available for import" in str(error):
            cause = "it is not offered as a single table; download it and upload the file instead"
        elif "Error reading" in str(error):
            cause = "its data file could not be downloaded; try again later"
        else:
            cause = "there is no set with that id, which is the number in the address of its page"
    except TimeoutError:
        cause = f"UCI did not finish answering in {TIMEOUT_SECONDS} seconds; try again later"
    except (OSError, http.client.HTTPException):
        cause = "UCI could not be reached or the connection broke; try again, or upload the file"
    except (ValueError, KeyError, TypeError, AttributeError):
        cause = "UCI's answer could not be understood; try again later, or upload the file instead"
    raise InputError(f"UCI set {id} could not be loaded: {cause}.")


def _role(variable: dict[str, Any]) -> str | None:
    if variable["role"] == "ID":
        return "id"
    if variable["role"] == "Target" or variable.get("type") == "Categorical":
        return "text"
    return None


def _ask_uci(id: int, progress: Progress) -> Any:
    """Call ucimlrepo, which has no timeout and no progress, on a thread that can be left behind."""
    from ucimlrepo import fetch_ucirepo

    answer: Future[Any] = Future()

    def ask() -> None:
        try:
            answer.set_result(fetch_ucirepo(id=id))
        except Exception as error:
            answer.set_exception(error)

    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    for _ in range(round(TIMEOUT_SECONDS * 5)):
        progress(f"Downloading UCI set {id}", None)
        thread.join(0.2)
        if answer.done():
            break
    return answer.result(timeout=0)
