"""The command on other machines: narrow encodings, Windows's pipes, and behind a proxy."""

import errno
import http.client
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.server import ROOT, serve
from lsfo_app import cli
from lsfo_app.cli import COMMANDS, main
from lsfo_core import export


def printed(monkeypatch, encoding, *words):
    """Return the exit status, and all that was printed on streams of this encoding."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    try:
        status = main(words)
    except SystemExit as end:
        status = end.code
    return status, stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "utf-8"])
def test_signs_are_spelt_out_only_where_the_encoding_lacks_them(monkeypatch, encoding):
    for words in [("fit", "iris", "-k", "3"), *((name, "--help") for name in COMMANDS)]:
        status, text = printed(monkeypatch, encoding, *words)
        assert status == 0
        assert "\\u" not in text
        assert words[0] != "fit" or ("γ" if encoding == "utf-8" else "gamma") in text


def test_a_name_that_cannot_be_spelt_is_escaped(monkeypatch):
    status, text = printed(monkeypatch, "cp1252", "fit", "Zoë Σ表\udcff.csv")
    assert status == cli.REFUSED
    assert r"“Zoë Sigma\u8868\udcff.csv”" in text


def test_every_output_is_the_same_where_nothing_is_utf_8(monkeypatch, tmp_path):
    rows = np.random.default_rng(0).random((40, 2))
    table = pd.DataFrame(rows, columns=["lat", "lon"]).assign(name=[f"Zoë表{i}" for i in range(40)])
    outputs = {
        "out": "csv",
        "geojson": "geojson",
        "snippet": "py",
        "report": "html",
        "save": "lsfo",
    }
    # Only Linux lets a name be any bytes, as those are that come out of an old archive.
    name = "caf\udce9.parquet" if sys.platform == "linux" else "café.parquet"
    words = ["fit", name, "--places", "-k", "3"]
    words += [f"--{option}=out.{suffix}" for option, suffix in outputs.items()]
    monkeypatch.chdir(tmp_path)
    Path(name).write_bytes(table.to_parquet())
    assert main(words) == 0
    expected = {suffix: Path(f"out.{suffix}").read_bytes() for suffix in ("csv", "geojson", "py")}

    narrow = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": str(ROOT)}
    subprocess.run(
        [sys.executable, "-m", "lsfo_app.cli", *words], env=os.environ | narrow, check=True
    )
    assert {suffix: Path(f"out.{suffix}").read_bytes() for suffix in expected} == expected
    assert "Zoë表" in Path("out.html").read_text(encoding="utf-8")
    assert export.open_run(Path("out.lsfo").read_bytes()).source.name == name.replace(
        "\udce9", "\ufffd"
    )


def test_a_closed_pipe_on_windows_ends_quietly(monkeypatch, tmp_path):
    def write(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    with (tmp_path / "out").open("w") as out, monkeypatch.context() as patch:
        patch.setattr(cli, "_dispatch", write)
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "platform", "win32")
        status = main([])
    assert status == cli.PIPE_CLOSED


def handshake(server, host):
    """Open the app's WebSocket as a proxy does that passes on the name in the visitor's address."""
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=60)
    headers = {"Host": host, "Origin": f"https://{host}", "Sec-WebSocket-Version": "13"}
    headers |= {"Connection": "Upgrade", "Upgrade": "websocket"}
    headers |= {"Sec-WebSocket-Key": "A" * 22 + "=="}
    try:
        connection.request("GET", "/_stcore/stream", headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


def test_behind_a_proxy_only_named_hosts_are_served_and_a_refusal_says_what_to_do():
    launcher = ["lsfo_app.cli", "app", "--server.allowedHosts", "class.localhost"]
    with serve(launcher=launcher) as server:
        assert handshake(server, "class.localhost") == 101
        assert "allowedHosts" not in server.log()
        assert handshake(server, "other.localhost") == 403
        assert "--server.allowedHosts" in server.log()
