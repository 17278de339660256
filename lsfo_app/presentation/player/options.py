"""How a page wants the player shown."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from lsfo_app.presentation.player.tiles import Tiles
from lsfo_app.presentation.style import PALETTES
from lsfo_core.base.arrays import Indices
from lsfo_core.explain.frames import steps_of
from lsfo_core.explain.run import Run
from lsfo_core.model.trace import StepKind, Trace


@dataclass(frozen=True)
class CodeLine:
    """A line of pseudocode, lit at steps of these ``kinds`` and, if any are given, ``stages``."""

    text: str
    kinds: Sequence[StepKind] = ()
    stages: Sequence[int] = ()
    indent: int = 0


@dataclass(frozen=True, eq=False)
class Highlight:
    """Rows to light up, as positions in the matrix. ``label`` completes "212 rows …"."""

    rows: Indices
    label: str


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of ``show_player`` that do not change the run."""

    focus_row: int | None = None
    height: int | None = None
    presentation: bool = False
    code: Sequence[CodeLine] = ()
    start_at: int | StepKind | None = None
    compact: bool = False
    lasso: bool = False
    locking: bool = False
    answered: str | None = None  # the last lock that the page has dealt with
    tiles: Tiles | None = None
    highlight: Highlight | None = None
    link: str | None = None

    def message(self, run: Run) -> dict[str, Any]:
        """Return the options as the script reads them."""
        return {
            "focus": None if self.focus_row is None else int(self.focus_row),
            "height": self.height,
            "presentation": self.presentation,
            "code": [asdict(line) for line in self.code],
            "start": self._start(steps_of(run.result)),
            "compact": self.compact,
            "lasso": self.lasso and not self.compact,
            "locking": self.locking,
            "answered": self.answered,
            "tiles": self.tiles._asdict() if self.tiles else None,
            "link": self.link or ("compact" if self.compact else None),
            "filename": f"{run.source.stem}-{run.result.method}",
            "palettes": {theme: asdict(palette) for theme, palette in PALETTES.items()},
        }

    def _start(self, steps: Trace) -> int:
        last = len(steps) - 1
        if self.start_at is None or self.compact:
            return last
        if isinstance(self.start_at, StepKind):
            return next((i for i, step in enumerate(steps) if step.kind == self.start_at), last)
        return max(0, min(int(self.start_at), last))
