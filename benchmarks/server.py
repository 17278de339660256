"""The real app as a child process on loopback, for benchmarks and browser tests."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
START_SECONDS = 120


@dataclass(frozen=True)
class Server:
    """A running app."""

    url: str
    pid: int
    log_file: Path

    def log(self) -> str:
        """Return all that the server has printed so far."""
        return self.log_file.read_text(errors="replace")


@contextmanager
def serve(
    env: Mapping[str, str] | None = None,
    script: Path = ROOT / "app.py",
    launcher: Sequence[str] = (),
) -> Iterator[Server]:
    """Start ``streamlit run``, or the module and words in ``launcher``, on a free port."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", *(launcher or ["streamlit", "run", str(script)])]
    command += [
        f"--server.port={port}",
        "--server.headless=true",
        "--logger.hideWelcomeMessage=true",
    ]
    with tempfile.TemporaryDirectory() as folder, open(Path(folder, "log"), "wb") as log:
        process = subprocess.Popen(
            command,
            cwd=ROOT,
            env={**os.environ, "PYTHONUNBUFFERED": "1", **(env or {})},
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        try:
            server = Server(f"http://127.0.0.1:{port}", process.pid, Path(log.name))
            deadline = time.monotonic() + START_SECONDS
            while not _listens(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The app did not start:\n{server.log()}")
                time.sleep(0.05)
            yield server
        finally:
            process.kill()
            process.wait()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
