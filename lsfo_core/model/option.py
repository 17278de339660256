"""What an entry in the table of options says. The table itself is in ``options.py``."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lsfo_core.base.arrays import Floats
from lsfo_core.model.setting_checks import SettingCheck

SOLVERS = ("lsfo", "strict")
BASELINES = "baselines"  # stands for every method that is not one of the solvers


@dataclass(frozen=True, kw_only=True)
class Support:
    """Where an option is supported, once it is set to something other than its default."""

    when: Callable[[Any], bool] = lambda _: True  # the values that this is about
    methods: tuple[str, ...] = (*SOLVERS, BASELINES)
    but: tuple[str, ...] = ()  # single baselines that are left out
    # Ends "LSFO does not offer …". Without words, the other methods ignore the option.
    words: str = ""
    saved_since: int = 1  # the first version of a saved run whose readers would show it rightly
    needs: tuple[str, str] | None = None  # another option, and the refusal where that is not set

    def includes(self, method: str) -> bool:
        """Say whether a method heeds the option."""
        family = method if method in SOLVERS else BASELINES
        return (family in self.methods or method in self.methods) and method not in self.but


@dataclass(frozen=True, kw_only=True)
class Option:
    """What settings and data options have in common."""

    name: str  # its field in ``Settings`` or ``ProblemData``
    default: Any = None
    alias: str = ""  # its keyword in Python, where that is not its name
    public: bool = True  # whether it has a keyword in Python at all
    support: tuple[Support, ...] = (Support(),)  # the first that is about a value counts

    @property
    def keyword(self) -> str:
        """What the estimators and the public functions call it; "" if they do not take it."""
        return (self.alias or self.name) if self.public else ""

    def is_set(self, value: Any) -> bool:
        """Say whether a value, which may be an array, is not the default."""
        return value is not None if self.default is None else bool(value != self.default)

    def support_of(self, value: Any) -> Support:
        """Return where a value is supported. The default is supported everywhere."""
        about_it = (each for each in self.support if self.is_set(value) and each.when(value))
        return next(about_it, Support())

    def is_offered_by(self, method: str) -> bool:
        """Say whether a method heeds any value but the default."""
        return any(each.includes(method) for each in self.support)


@dataclass(frozen=True, kw_only=True)
class Setting(Option):
    """A hashable value that suits many tables: a field of ``Settings``."""

    check: SettingCheck | None = None
    search: bool = False  # it says how to look for the answer, and is no part of the question
    # What ties a value to one table, for ``explain/carry.py`` to translate when the table changes:
    # "weight", "distance", or a tuple of "rows", of "points" or of a column's "values".
    refers_to: str = ""


@dataclass(frozen=True, kw_only=True)
class DataOption(Option):
    """What comes with one table: a field of ``ProblemData``."""

    # Given a value that is set, and X, it refuses the value or returns it as the solvers read it.
    check: Callable[[Any, Floats], Any] | None = None
    per_row: bool = False  # it has an item for each row, so a sample of the rows cuts it down
    points: str = ""  # if it is a table of points like the rows, what they are called
    in_fit: bool = True  # it is an argument of an estimator's ``fit``, not of its constructor
