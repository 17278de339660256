"""Text for the page: other people's words made inert, and numbers made readable."""

import math
import re
from decimal import Decimal

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds links, emoji, icons and arrows after it has removed the backslashes.
_FOUND_LATER = re.compile(r"(?<=[:@])(?=\S)|(?<=www)(?=\.)|(?<=[<>-])(?=[-=>])", re.IGNORECASE)
_CODE_NAME = re.compile(r" \((n_clusters|n_outliers|gamma|epsilon)\)|n_samples=")
_IN_WORDS = {
    "max_outliers": "the most that LSFO may drop",
    "min_balance": "the least balance",
    "min_size": "the smallest size",
    "max_size": "the largest size",
}
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_WORD_JOINER = "\u2060"


def escape(user_text: object) -> str:
    """Return Markdown that shows ``user_text`` as typed, on one line."""
    line = _FOUND_LATER.sub(_WORD_JOINER, " ".join(str(user_text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)


def number(x: float, digits: int = 4) -> str:
    """Format a number to about ``digits`` significant digits, never rounding a whole part."""
    if math.isnan(x):
        return "–"
    if math.isinf(x):
        return "∞" if x > 0 else "−∞"
    if x == 0:
        return "0"
    if not 1e-4 <= abs(x) < 1e12:
        return f"{x:.{digits - 1}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(x))))
    shown = f"{x:,.{decimals}f}"
    return shown.rstrip("0").rstrip(".") if decimals else shown


def ratio(x: float, gamma: float = math.inf) -> str:
    """Format a fairness ratio, with as many decimals as keep it on its own side of ``gamma``."""
    if not x < 1000:
        return number(x)
    within = x <= gamma * (1 + 1e-9)
    for decimals in range(2, 10):
        shown = f"{x:.{decimals}f}"
        if (float(shown) <= gamma) == within:
            break
    return shown


def without_code_names(message: object) -> str:
    """Reword the library's complaint about a setting for someone who sees only the page."""
    plain = _CODE_NAME.sub("", str(message))
    for name, words in _IN_WORDS.items():
        plain = re.sub(f"^{name}", f"T{words[1:]}", plain)
        plain = plain.replace(name, words)
    return plain


def percent(share: float) -> str:
    """Format a share, without rounding a few to none or nearly all to all."""
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1:
        return ">99.9%"
    return f"{share:.1%}".replace(".0%", "%")


def count(n: int, noun: str) -> str:
    """Say "1 row" or "1,200 rows"."""
    return f"{n:,} {noun}" if n == 1 else f"{n:,} {noun}s"


def read_whole(word: str) -> int:
    """Read a whole number, or raise ``ValueError`` in plain words."""
    try:
        return int(word)
    except ValueError:
        raise ValueError(f"{word!r} is not a whole number") from None


def read_number(word: str) -> float:
    """Read a number, or raise ``ValueError`` in plain words."""
    try:
        return float(word)
    except ValueError:
        raise ValueError(f"{word!r} is not a number") from None


def without_thousands(word: str) -> str:
    """Take the commas out of "12,000", and out of nothing else."""
    return word.replace(",", "") if _THOUSANDS.fullmatch(word.strip()) else word


def read_numbers(typed: str) -> tuple[float, ...]:
    """Read "30, 60", "30,60" or "1,000; 5,000". Without other gaps, only ",000" marks thousands."""
    words = [word for word in re.split(r",?[;\s]+", typed) if word]
    if len(words) > 1 or ",000" in typed:
        words = [without_thousands(word) for word in words]
    return tuple(read_number(part) for word in words for part in word.split(",") if part)


def read_count_or_share(word: str) -> float:
    """Read ``400`` as a count, and ``1%`` or ``0.01`` as a share."""
    if not word.endswith("%"):
        value = read_number(word)
        return int(value) if value.is_integer() else value
    if not 0 <= read_number(word[:-1]) < 100:
        raise ValueError(f"a share must be from 0% to below 100%; got {word}")
    return float(Decimal(word[:-1]) / 100)  # so that 0.7% is exactly what 0.007 is
