"""What the commands print: progress and notices on standard error, answers on standard output."""

import codecs
import io
import json
import math
import re
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from lsfo_core.base.progress import Progress, silent

REDRAW_SECONDS = 0.1
LOG_SECONDS = 5.0
CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f]")
PLAIN_SIGNS = {
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("“”", '"'),
    **dict.fromkeys("‘’", "'"),
    **{"≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "²": "^2"},
    **{"∞": "inf", "→": "->", "…": "...", "\u00a0": " ", "\u202f": " "},
}


def spell_out_missing_signs() -> None:
    """Let both streams print anything in a narrow encoding, such as a Windows redirect has."""
    codecs.register_error("lsfo.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="lsfo.spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    sign = error.object[error.start]
    if greek := re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(sign, "")):
        return greek[1].title() if sign.isupper() else greek[1].lower(), error.start + 1
    return PLAIN_SIGNS.get(sign) or sign.encode("unicode_escape").decode(), error.start + 1


class _ProgressLine:
    """One line that is redrawn on a terminal; in a log, a new line every few seconds."""

    def __init__(self) -> None:
        self.live = sys.stderr.isatty()
        self.pause = REDRAW_SECONDS if self.live else LOG_SECONDS
        # A log waits before its first line, so that a quick refusal is all that it holds.
        self.due = time.monotonic() + (0 if self.live else self.pause)
        self.width = 0

    def __call__(self, message: str, done: float | None) -> None:
        now = time.monotonic()
        if now < self.due:
            return
        self.due = now + self.pause
        line = printable(message if done is None else f"{message} {done:.0%}")
        if self.live:
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:<{self.width}}", end="", file=sys.stderr, flush=True)
            self.width = len(line)
        else:
            print(line, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print(f"\r{'':<{self.width}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def terminal_progress(quiet: bool = False) -> Iterator[Progress]:
    """Give a progress callback that writes to standard error and tidies up after itself."""
    line = _ProgressLine()
    try:
        yield silent if quiet else line
    finally:
        line.clear()


def printable(text: object) -> str:
    """Make a file's own text safe to print: one line, with no code that a terminal would obey."""
    return CONTROL_CHARACTERS.sub(" ", str(text))


def print_notices(notices: Iterable[str]) -> None:
    """Tell the user, on standard error, what was guessed, skipped or converted."""
    for notice in notices:
        print(f"Note: {printable(notice)}", file=sys.stderr)


def print_json(value: object) -> None:
    """Print ``json_text(value)``."""
    print(json_text(value), end="")


def json_text(value: object) -> str:
    """Return strict JSON. A number that is not finite becomes null, since JSON has none."""
    return json.dumps(_plain(value), indent=2, allow_nan=False) + "\n"


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
