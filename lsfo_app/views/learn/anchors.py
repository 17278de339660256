"""Lesson 4: BaseCent's anchors, zones and set cover as γ moves."""

from dataclasses import replace

from lsfo_app.presentation import style, text
from lsfo_app.presentation.player.options import CodeLine
from lsfo_app.shell import work
from lsfo_app.shell.player import show_player
from lsfo_app.views.learn import parts
from lsfo_core.assign import score
from lsfo_core.base.progress import Progress, silent
from lsfo_core.data.sources.source import Source
from lsfo_core.explain.run import Run
from lsfo_core.model.settings import Settings
from lsfo_core.model.trace import StepKind, replay

NOTCHES = (0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4, 1.6, 2.0, 2.5, 3.0)
START = 1.4
K, M = 10, 12
CODE = (
    CodeLine("Find every row's fair radius δ", [StepKind.START]),
    CodeLine("Drop the m rows of largest δ", [StepKind.FAIRNESS_OUTLIERS]),
    CodeLine("For each other row, smallest δ first:"),
    CodeLine("if no anchor is within γ·δ, make it one", [StepKind.ANCHOR], (), 1),
    CodeLine("If there are more than k anchors:"),
    CodeLine("widen zones to (γ+2)·δ; keep a cover", [StepKind.SET_COVER], (), 1),
    CodeLine("if still too many, start anew at γ+2", [StepKind.REFILTER], (), 1),
    CodeLine("Put a centre on each anchor; fill to k", [StepKind.FILL]),
)


def study(gamma: float, progress: Progress = silent) -> Run:
    """Return a real run of LSFO, cut off where the first k centres stand."""
    city, settings = parts.city(), Settings(n_clusters=K, n_outliers=M, gamma=gamma)

    def opening() -> Run:
        whole = work.result_of(city, settings, progress)
        steps = whole.trace[: [step.kind for step in whole.trace].index(StepKind.FILL) + 1]
        *_, (last, kinds) = replay(steps, len(city.X))
        result = replace(
            score(work.problem_of(city, settings, progress), last.centers, kinds),
            method="lsfo",
            anchor_indices=whole.anchor_indices,
            anchor_radii=whole.anchor_radii,
            trace=steps,
        )
        return Run(city, settings, result, Source.dataset("city"))

    return work.remember(("lesson anchors", gamma), opening, progress)


def anchors_found(run: Run) -> int:
    """Return how many anchors the first pass made, before any set cover."""
    return max(len(step.anchors) for step in run.result.trace if step.kind == StepKind.ANCHOR)


def story(run: Run) -> str:
    """Word the lesson."""
    found, kept = anchors_found(run), len(run.result.anchor_indices)
    opening = (
        "LSFO starts with BaseCent. Going from crowded places to empty ones, it makes an "
        "**anchor** of anyone who has none within γ times their fair radius δ. The **zone** "
        "round each anchor must always hold a centre."
    )
    takes = f"At γ = {text.number(run.settings.gamma)} that takes **{text.count(found, 'anchor')}**"
    if found <= K:
        return f"{opening}\n\n{takes}, which {K} centres can honour. Lower γ until they cannot."
    return (
        f"{opening}\n\n{takes}, too many for {K} centres. So zones widen to γ + 2, and a **set "
        f"cover** keeps {kept}. Asking for too much ends in a weaker promise."
    )


def show(stage: parts.Stage) -> None:
    """Lay the lesson out."""
    with stage.controls:
        gamma = parts.slider(
            style.GAMMA,
            NOTCHES,
            START,
            key="anchors",
            help="How far from an anchor a row may be, in its own fair radii.",
        )
    with work.progress_bar() as progress:
        run = study(gamma, progress)
    stage.story.markdown(story(run))
    zones = len(run.result.anchor_indices)
    parts.show_numbers(
        stage,
        {
            "Anchors found": (str(anchors_found(run)), "By the first pass, before any set cover."),
            "Zones kept": (str(zones), f"Each must hold a centre, so at most k = {K} can stay."),
        },
    )
    with stage.picture:
        show_player(
            run,
            key="learn-anchors",
            code=CODE,
            start_at=len(run.result.trace) - 2,  # the zones, just before the centres come
            presentation=stage.presenting,
            lasso=False,
        )
