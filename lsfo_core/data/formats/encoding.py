"""Find a text file's encoding from the whole of it, and turn it into UTF-8."""

import codecs
import re
from collections.abc import Callable

import charset_normalizer
import pyarrow as pa

from lsfo_core.base.errors import InputError
from lsfo_core.data.table import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{n}" for n in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)]
_CODE_PAGES += ["gb18030", "cp850", "mac_roman"]
_CONTROL = bytes([*range(9), *range(14, 26), 27])
_FOREIGN = re.compile(rb"[\x80-\xff][^\n]{0,120}")
_DECLARED = re.compile(rb"<(?:\?xml|meta)[^>]*(?:encoding|charset)=[\"']?([\w-]+)", re.IGNORECASE)
# Letters that are Polish or Czech in Windows-1250, but signs in the middle of a word in 1252.
_SIGN_IN_WORD = re.compile(r"[a-zA-Z][¹³¿¾¥£¯¼][a-zA-Z]|[a-z]¹|\b[£¯][a-zó]{2}")


def to_utf8(data: bytes, told: str | None) -> tuple[bytes, str, list[str]]:
    """Return the text as UTF-8 without a mark, the name of its encoding, and any notices."""
    encoding = told or _marked_encoding(data)
    notices: list[str] = []
    if encoding is None:
        _refuse_binary(data)
        if _is_utf8(data):
            return _trimmed(data), "utf-8", []
        encoding, notices = _declared_encoding(data) or _guess(data)
    try:
        text = data.decode(encoding, "replace" if notices else "strict").encode()
    except LookupError:
        raise InputError(f"There is no text encoding called {quoted(encoding)}.") from None
    except ValueError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"The file is not valid {encoding} at line {line:,}; choose another encoding."
        ) from None
    _refuse_binary(text)
    return _trimmed(text), encoding_name(encoding), notices


def decoder_for(sample: bytes, told: str | None) -> tuple[Callable[[bytes], str], str, list[str]]:
    """Return how to decode the text of a binary file, the name of its encoding, and any notices."""
    encoding, notices = told or "utf-8", list[str]()
    if told is None and not _is_utf8(sample):
        encoding, notices = _guess(sample)
    if not _is_known(encoding):
        raise InputError(f"There is no text encoding called {quoted(encoding)}.")
    return lambda text: text.decode(encoding, "replace"), encoding_name(encoding), notices


def _is_known(encoding: str, sample: bytes = b"    ") -> bool:
    """Say whether there is such an encoding, and the sample is valid in it."""
    try:
        sample.decode(encoding)
    except (LookupError, ValueError):
        return False
    return True


def encoding_name(encoding: str) -> str:
    """Return the name that people know, which Python also accepts."""
    return re.sub(r"^cp(125\d)$", r"windows-\1", codecs.lookup(encoding).name)


def _trimmed(text: bytes) -> bytes:
    """Drop byte-order marks, and the padding that old programs leave at the end."""
    while text.startswith(codecs.BOM_UTF8):
        text = text[3:]
    return text.rstrip(b"\x1a\0")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of digits and separators.
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if 8 * max(even, odd) > min(len(data), 4000) and 10 * min(even, odd) < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared_encoding(data: bytes) -> tuple[str, list[str]] | None:
    """Return the encoding that HTML or XML names, if it is valid. Many say Latin-1 for any."""
    match = _DECLARED.search(data[:4096])
    name = match[1].decode() if match else ""
    if _is_known(name, data) and not encoding_name(name).startswith(("iso8859-1", "utf")):
        return name, []
    return None


def _refuse_binary(data: bytes) -> None:
    head = data[:65536].rstrip(b"\0")
    if 50 * (len(head) - len(head.translate(None, _CONTROL))) > len(head):
        raise InputError("The file is neither text nor any table format that LSFO reads.")


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    offsets = pa.array([0, len(data)], pa.int64()).buffers()[1]
    try:
        pa.LargeStringArray.from_buffers(1, offsets, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _guess(data: bytes) -> tuple[str, list[str]]:
    """Choose an encoding for text that is not UTF-8, from the lines that are not ASCII."""
    pieces = []
    for match in _FOREIGN.finditer(data):
        pieces.append(data[max(0, match.start() - 20) : match.end()].rsplit(b"\n", 1)[-1])
        if len(pieces) == 300:
            break
    sample = b"\n".join(pieces)
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if sum(not c.isascii() for c in as_utf8) > 2 * broken or data.startswith(codecs.BOM_UTF8):
        return "utf-8", ["Some bytes are not valid UTF-8, and show as “\ufffd”."]
    encoding = "cp1252"
    if not _looks_western(sample):
        # Digits and separators only dilute the evidence.
        words = re.sub(rb"[\s,;\"]+[\d\s,;.\"-]*", b" ", sample)
        matches = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES)
        names = [match.encoding for match in matches]
        if _SIGN_IN_WORD.search(sample.decode("latin-1")) and "cp1250" in names[:3]:
            encoding = "cp1250"
        elif names:
            encoding = names[0]
    return encoding, [
        f"The file is not UTF-8 and is read as {encoding_name(encoding)}; "
        "if letters look wrong, choose another encoding."
    ]


def _looks_western(sample: bytes) -> bool:
    """Say whether Windows-1252, by far the commonest, gives plausible text.

    Detectors guess wildly from one "£" or a few accents, so they get only what fails this.
    """
    try:
        text = sample.decode("cp1252")
    except UnicodeDecodeError:
        return False
    runs = re.findall(r"[^\x00-\x7f\xa0–—…“”‘’€£]+", text)
    crowded = sum(len(run) for run in runs if len(run) > 2)
    return 4 * crowded <= sum(map(len, runs)) and not _SIGN_IN_WORD.search(text)
