"""A balance and sizes as settings: putting them on, lifting them, and their names."""

from dataclasses import replace

from lsfo_app.presentation import sentences, text
from lsfo_app.presentation.units import Units
from lsfo_core.data.table import listed
from lsfo_core.model.result import Result
from lsfo_core.model.settings import Settings

SIZES = {"min_size": "Smallest size", "max_size": "Largest size"}


def are_set(settings: Settings) -> bool:
    """Say whether a balance or a size is asked for."""
    return (settings.min_balance, settings.min_size, settings.max_size) != (None, None, None)


def grouped(settings: Settings, columns: tuple[str, ...]) -> Settings:
    """Return settings whose cap and balance apply to these columns. With neither, to none."""
    steering = settings.steering
    if settings.min_balance is None and settings.max_group_share is None:
        steering = replace(steering, groups=(), pooled=False, ranges=())
    elif columns != steering.groups:
        steering = replace(steering, groups=columns, pooled=True)
    return replace(settings, steering=steering)


def balanced(settings: Settings, balance: float, columns: tuple[str, ...]) -> Settings:
    """Return settings with a balance for these columns."""
    return grouped(replace(settings, min_balance=balance), columns)


def unbalanced(settings: Settings) -> Settings:
    """Return settings without their balance."""
    return grouped(replace(settings, min_balance=None), settings.steering.groups)


def unsized(settings: Settings) -> Settings:
    """Return settings without a smallest or a largest size."""
    return replace(settings, min_size=None, max_size=None)


def columns(settings: Settings) -> str:
    """Name the columns that a cap and a balance apply to: "sex and race"."""
    return listed([sentences.shorten(column) for column in settings.steering.groups])


def size(value: float, units: Units) -> str:
    """Spell a size as it was given: "5%" or "800 rows"."""
    return f"{text.number(100 * value)}%" if 0 < value < 1 else units.amount(value)


def names(settings: Settings, units: Units) -> dict[str, str]:
    """Return a short name for each limit that is set, by its option."""
    found = {}
    if settings.min_balance is not None:
        found["min_balance"] = f"Balance ≥ {settings.min_balance:g} by {columns(settings)}"
    if settings.min_size is not None:
        found["min_size"] = f"Size ≥ {size(settings.min_size, units)}"
    if settings.max_size is not None:
        found["max_size"] = f"Size ≤ {size(settings.max_size, units)}"
    return found


def unmet(result: Result) -> str:
    """Name what a result that is not feasible fails to meet: "γ", or "γ and the balance"."""
    words = {"gamma": "γ", "min_balance": "the balance", "max_group_share": "the cap"}
    words |= {name: f"the {title.lower()}" for name, title in SIZES.items()}
    return listed([words.get(name, "another limit") for name in result.broken or ("gamma",)])
