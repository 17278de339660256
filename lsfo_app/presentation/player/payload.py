"""Everything that the script needs to play one run, as one blob."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from lsfo_app.presentation import text
from lsfo_app.presentation.player.cast import cast_of, held_rows, named_rows, some_of
from lsfo_app.presentation.player.narration import Caption, narrate
from lsfo_app.presentation.player.options import Options
from lsfo_app.presentation.player.packing import end_to_end, narrowed, pack
from lsfo_app.presentation.player.scene import Scene, describe_rows
from lsfo_core.base.arrays import Indices, no_indices
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.sources.catalogue import outlines_of
from lsfo_core.explain.centers import Centers, centers_of
from lsfo_core.explain.distances import displaced_rows, space_of
from lsfo_core.explain.frames import BINS, Frames, compute_frames, first_assigned
from lsfo_core.explain.run import Run
from lsfo_core.explain.table_problem import protected_rows
from lsfo_core.model.result import Result


@dataclass(frozen=True, eq=False)
class _Film:
    """What is worked out once for a result, and lives no longer than the result does."""

    frames: Frames
    captions: list[Caption]
    centers: Centers
    protected: Indices
    displaced: Indices  # kept rows that have a nearer centre than their own
    # The rows that the run names, but that are not among the scene's.
    extra_rows: Indices = field(default_factory=no_indices)
    extra_block: dict[str, Any] | None = None


_films: WeakKeyDictionary[Result, _Film] = WeakKeyDictionary()


def build_payload(
    run: Run,
    scene: Scene,
    options: Options,
    *,
    with_scene: bool = True,
    progress: Progress = silent,
) -> bytes:
    """Pack a run. Leave the scene out only for a browser that has it already."""
    film = _films.get(run.result)
    if film is None:
        film = _films[run.result] = _new_film(run, scene, progress)
    lit = np.asarray(options.highlight.rows, np.int64) if options.highlight else no_indices()
    asked = some_of(lit)
    if options.focus_row is not None:
        asked = np.append(asked, options.focus_row)
    if (_index(run, scene, film)[asked] < 0).any():
        film = _with_rows(run, scene, film, asked)
    index, highlight = _index(run, scene, film), None
    if options.highlight and len(lit):
        label = f"{text.count(len(lit), 'row')} {options.highlight.label}"
        highlight = {"rows": _drawn(index, lit), "label": label}
    return pack(
        {
            "sceneId": scene.id,
            "scene": scene.packed if with_scene else None,
            "run": _describe_run(run, scene, film, index),
            "options": {**options.message(run), "highlight": highlight},
        }
    )


def identity(run: Run) -> str:
    """Name a run by its content, so that a rerun of the page leaves the viewer's step alone."""
    result = run.result
    story = repr((run.prepared.digest, run.settings, result.method, result.cost, len(result.trace)))
    return hashlib.sha256(story.encode() + result.centers.tobytes()).hexdigest()[:16]


def _new_film(run: Run, scene: Scene, progress: Progress) -> _Film:
    frames = compute_frames(run.prepared.X, run.result, progress, space_of(run.prepared))
    mask = protected_rows(run.prepared, run.settings.steering)
    protected = no_indices() if mask is None else np.flatnonzero(mask)
    named = np.append(named_rows(run.result, frames.steps), some_of(protected))
    centers = centers_of(run.prepared, run.result)
    displaced = displaced_rows(run.prepared, run.result)
    film = _Film(frames, narrate(run, frames), centers, protected, displaced)
    return _with_rows(run, scene, film, named)


def _with_rows(run: Run, scene: Scene, film: _Film, rows: Indices) -> _Film:
    wanted = np.zeros(len(run.prepared.X), dtype=bool)
    wanted[film.extra_rows] = wanted[rows] = True
    wanted[scene.rows] = False
    extra = np.flatnonzero(wanted)
    block = describe_rows(run.prepared, extra) if len(extra) else None
    return replace(film, extra_rows=extra, extra_block=block)


def _index(run: Run, scene: Scene, film: _Film) -> NDArray[Any]:
    """Map a position in X to an index among the drawn rows. The spare last entry maps -1 to -1."""
    drawn = np.concatenate([scene.rows, film.extra_rows])
    index = np.full(len(run.prepared.X) + 1, -1, dtype=np.int32)
    index[drawn] = np.arange(len(drawn))
    return index


def _drawn(index: Indices, rows: Indices) -> Indices:
    return index[rows][index[rows] >= 0]


def _describe_run(run: Run, scene: Scene, film: _Film, index: Indices) -> dict[str, Any]:
    result, frames, steps = run.result, film.frames, film.frames.steps
    drawn = np.concatenate([scene.rows, film.extra_rows])
    cast, about = cast_of(run, steps, index, len(drawn)), film.centers
    kinds = np.array(about.kinds)
    outlines = [ring.ravel() for ring in outlines_of(run.source)] if run.prepared.places else []
    return {
        "id": identity(run),
        "k": len(result.centers),
        "rhoTexts": [text.ratio(rho, run.settings.gamma) for rho in frames.rho],
        "free": run.settings.centers == "free",
        "block": film.extra_block,
        "points": cast.points,
        "radii": result.fair_radii[drawn],
        # From this step on, the next four are shown as they are; the script works out earlier ones.
        "firstAssigned": first_assigned(steps),
        "displaced": _drawn(index, film.displaced),
        "labels": result.labels[drawn].astype(np.int16),
        "kinds": result.outlier_kind[drawn].astype(np.int8),
        "distances": result.distances[drawn],
        "loads": np.bincount(result.labels + 1, result.weights, len(result.centers) + 1)[
            1:
        ].tolist(),
        "displacedCount": len(film.displaced),
        "names": about.names if run.prepared.places else None,
        "fixed": cast.centers[-1][kinds == "fixed"].tolist(),
        "locked": cast.centers[-1][kinds == "locked"].tolist(),
        "protected": _drawn(index, film.protected),
        "outlines": end_to_end(outlines, np.float32) if outlines else None,
        "steps": [
            {
                "kind": step.kind,
                "stage": int(step.stage),
                "zone": int(step.zone),
                "rowOut": int(index[step.row_out]),
                "rowIn": int(index[step.row_in]),
                **caption._asdict(),
            }
            for step, caption in zip(steps, film.captions, strict=True)
        ],
        "lists": {
            "centers": end_to_end(cast.centers, np.int32),
            "anchors": end_to_end([index[step.anchors] for step in steps], np.int32),
            "anchorRadii": end_to_end([step.anchor_radii for step in steps], np.float64),
            "changed": end_to_end([index[step.changed] for step in steps], np.int32),
            "changedTo": end_to_end([step.changed_to for step in steps], np.int8),
            "held": end_to_end([_drawn(index, r) for r in held_rows(result, steps)], np.int32),
        },
        "bins": BINS,
        "topRatio": frames.top_ratio,
        "counts": narrowed(frames.counts),
        "tallies": frames.tallies,
        "rho": frames.rho,
        "costs": frames.costs,
    }
