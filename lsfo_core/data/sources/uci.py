"""Any other UCI set, by its id, from the repository's own API."""

import contextlib
import io
import json
from dataclasses import replace
from numbers import Integral
from typing import Any

import pandas as pd
import requests

from lsfo_core.base.errors import InputError
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data import limits
from lsfo_core.data.formats.encoding import to_utf8
from lsfo_core.data.formats.naming import unique_names
from lsfo_core.data.reader import table_from_frame
from lsfo_core.data.sources import download
from lsfo_core.data.table import TEXT, ReadOptions, Table, listed, quoted

API_URL = "https://archive.ics.uci.edu/api/dataset"
READING = 2  # raise it when a set is read differently, so that cached copies are fetched again
GAPS = ("", "NaN", "nan")  # pandas would add "None" and "NA", which name categories in some sets
NO_SUCH_SET = "there is no set with that id, which is the number in the address of its page"


def load_uci(id: int, *, progress: Progress = silent) -> Table:
    """Return the UCI set with this id, from the cache if it was fetched before."""
    if isinstance(id, bool) or not isinstance(id, Integral) or id < 1:
        raise InputError(f"A UCI id is a whole number from 1 up; got {id}.")
    path = download.cache_folder() / f"uci-{id}.parquet"
    cached = None
    with contextlib.suppress(OSError, ValueError, KeyError):  # not cached, or damaged there
        frame = pd.read_parquet(path)
        cached = _table(frame)
        if frame.attrs.get("reading") == READING:
            return cached
    try:
        frame = _fetch(id, progress)
    except InputError:
        if cached is None:
            raise
        return cached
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
        notices.append(f"Not features, as UCI marks them as categories or not as inputs: {names}.")
    columns = {
        name: replace(column, note="as UCI marks it") if name in about["roles"] else column
        for name, column in table.columns.items()
    }
    return replace(table, columns=columns, notices=(*notices, *table.notices))


def _fetch(id: int, progress: Progress) -> pd.DataFrame:
    """Return the set's cells, with its name, credit and column roles in ``attrs``."""
    try:
        about = _ask_about(id, progress)
        frame = _cells(_get(about["data_url"], f"Downloading UCI set {id}", progress))
        names, _ = unique_names([variable["name"] for variable in about["variables"]])
        roles = zip(names, map(_role, about["variables"]), strict=True)
        creators = listed(list(about.get("creators") or []))
        frame.attrs = {
            "reading": READING,
            "name": f"{about['name']} (UCI {id})",
            "credit": f"Credit: {creators + '; ' if creators else ''}UCI Machine Learning "
            f"Repository, set {id}.",
            "roles": {name: role for name, role in roles if role},
        }
        return frame
    except InputError as error:
        cause = str(error)[0].lower() + str(error)[1:].rstrip(".")
    except requests.RequestException as error:
        cause = f"{download.network_cause(error, 'UCI')}; try again, or upload the file"
    except (ValueError, KeyError, TypeError, AttributeError):
        cause = "UCI's answer could not be understood; try again later, or upload the file instead"
    raise InputError(f"UCI set {id} could not be loaded: {cause}.")


def _ask_about(id: int, progress: Progress) -> dict[str, Any]:
    """Return UCI's description of a set. Its status may be the reply's, or stand inside it."""
    try:
        reply = json.loads(_get(f"{API_URL}?id={id}", f"Looking for UCI set {id}", progress))
    except requests.HTTPError as error:
        reply = {"status": getattr(error.response, "status_code", 0)}
    status = int(reply["status"])
    if status == 404:
        raise InputError(NO_SUCH_SET)
    if status != 200:
        said = f" ({quoted(reply['message'])})" if reply.get("message") else ""
        raise InputError(f"its server answered with error {status}{said}; try again later")
    if not reply["data"]["data_url"]:
        raise InputError("it is not offered as a single table; download it and upload the file")
    return reply["data"]


def _get(url: str, message: str, progress: Progress) -> bytes:
    progress(message, None)
    content = bytearray()
    with requests.get(url, stream=True, timeout=download.TIMEOUT_SECONDS) as response:
        response.raise_for_status()
        total = int(response.headers.get("Content-Length", 0))
        for piece in response.iter_content(1 << 16):
            content += piece
            limits.check_bytes(len(content))
            progress(message, min(1.0, response.raw.tell() / total) if total else None)
    return bytes(content)


def _cells(content: bytes) -> pd.DataFrame:
    text = io.BytesIO(to_utf8(content, None)[0])
    frame = pd.read_csv(text, keep_default_na=False, na_values=GAPS, low_memory=False)
    frame.columns = unique_names(list(frame.columns))[0]
    return frame.astype({name: TEXT for name in frame if frame[name].dtype.kind == "O"})


def _role(variable: dict[str, Any]) -> str | None:
    if variable["role"] == "ID":
        return "id"
    return (
        "text" if variable["role"] != "Feature" or variable.get("type") == "Categorical" else None
    )
