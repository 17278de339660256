"""Everything that the script needs to play one run, as one blob."""

import hashlib
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from lsfo_app.pictures.player.narration import Caption, narrate
from lsfo_app.pictures.player.options import Options
from lsfo_app.pictures.player.packing import end_to_end, pack
from lsfo_app.pictures.player.scene import Scene, describe_rows
from lsfo_core.base.arrays import Indices
from lsfo_core.base.progress import Progress, silent
from lsfo_core.explain.frames import BINS, Frames, compute_frames
from lsfo_core.explain.run import Run
from lsfo_core.model.result import Result


@dataclass(frozen=True, eq=False)
class _Film:
    """What is worked out once for a result, and lives no longer than the result does."""

    frames: Frames
    extra_rows: Indices  # named by the run, but not among the scene's
    extra_block: dict[str, Any] | None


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
        frames = compute_frames(run.prepared.X, run.result, progress)
        film = _films[run.result] = _film(run, scene, frames, _named_rows(run.result, frames))
    focus = options.focus_row
    if focus is not None and focus not in scene.rows and focus not in film.extra_rows:
        film = _film(run, scene, film.frames, np.append(film.extra_rows, focus))
    return pack(
        {
            "sceneId": scene.id,
            "scene": scene.packed if with_scene else None,
            "run": _describe_run(run, scene, film),
            "options": options.message(run),
        }
    )


def _named_rows(result: Result, frames: Frames) -> Indices:
    """Return the rows that are ever an outlier, an anchor or a centre, and the one that sets ρ."""
    worst = np.argmax(np.where(result.kept, result.fairness_ratios, -1))
    named = [np.array([worst, *(step.row_in for step in frames.steps)])]
    for step in frames.steps:
        named += [step.centers, step.anchors, step.changed]
    rows = np.concatenate(named)
    return rows[rows >= 0]


def _film(run: Run, scene: Scene, frames: Frames, named: Indices) -> _Film:
    wanted = np.zeros(len(run.prepared.X), dtype=bool)
    wanted[named] = True
    wanted[scene.rows] = False
    extra = np.flatnonzero(wanted)
    return _Film(frames, extra, describe_rows(run.prepared, extra) if len(extra) else None)


def _describe_run(run: Run, scene: Scene, film: _Film) -> dict[str, Any]:
    result, frames, steps = run.result, film.frames, film.frames.steps
    drawn = np.concatenate([scene.rows, film.extra_rows])
    # From a position in X to an index among the drawn rows. The spare last entry maps -1 to -1.
    index = np.full(len(run.prepared.X) + 1, -1, dtype=np.int32)
    index[drawn] = np.arange(len(drawn))
    centers = [index[step.centers] for step in steps]
    floating = result.center_indices < 0  # centres that are not rows follow the drawn rows
    centers[-1][floating] = len(drawn) + np.arange(np.count_nonzero(floating))

    captions = narrate(run, frames)
    return {
        "id": _identity(scene, result, captions),
        "k": len(result.centers),
        "block": film.extra_block,
        "points": result.centers[floating],
        "radii": result.fair_radii[drawn],
        "labels": result.labels[drawn].astype(np.int16),
        "steps": [
            {
                "kind": step.kind,
                "stage": int(step.stage),
                "zone": int(step.zone),
                "rowOut": int(index[step.row_out]),
                "rowIn": int(index[step.row_in]),
                **caption._asdict(),
            }
            for step, caption in zip(steps, captions, strict=True)
        ],
        "lists": {
            "centers": end_to_end(centers, np.int32),
            "anchors": end_to_end([index[step.anchors] for step in steps], np.int32),
            "anchorRadii": end_to_end([step.anchor_radii for step in steps], np.float64),
            "changed": end_to_end([index[step.changed] for step in steps], np.int32),
            "changedTo": end_to_end([step.changed_to for step in steps], np.int8),
        },
        "bins": BINS,
        "topRatio": frames.top_ratio,
        "counts": frames.counts.astype(np.int32),
        "tallies": frames.tallies.astype(np.int32),
        "rho": frames.rho,
        "costs": frames.costs,
    }


def _identity(scene: Scene, result: Result, captions: list[Caption]) -> str:
    """Name a run by its content, so that a rerun of the page leaves the viewer's step alone."""
    story = repr((scene.id, result.center_indices.tolist(), result.cost, captions))
    return hashlib.sha256(story.encode()).hexdigest()[:16]
