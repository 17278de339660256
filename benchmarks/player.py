"""The player: what Python prepares for each result, and how long the browser takes for a frame."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from benchmarks.measure import Row, kmeans_seconds, median_seconds
from lsfo_app.presentation.player.options import Options
from lsfo_app.presentation.player.payload import build_payload
from lsfo_app.presentation.player.scene import build_scene
from lsfo_core.explain.run import Run
from tests.browser.harness import launch, visit
from tests.browser.stand import put, set_up
from tests.runs import blobs, built_in, run_on

FRAMES = 50
ROUNDS = 3  # the runs take turns, so that a busy spell falls on all of them

# Every frame shows a new step, the dearest kind of frame. Reading a pixel back makes the browser
# finish its drawing inside the timed part.
STOPWATCH = """async frames => {
    const player = mainPlayer;
    const canvases = ["scatter", "histogram", "course"].map(name => player.parts[name]);
    const probe = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true});
    const [work, intervals] = [[], []];
    for (let frame = 0; frame < frames; frame++) {
        const began = performance.now();
        player.goTo(frame % (player.replay.last + 1), true);
        for (const canvas of canvases) probe.drawImage(canvas, 0, 0);
        probe.getImageData(0, 0, 1, 1);
        work.push((performance.now() - began) / 1000);
        await new Promise(requestAnimationFrame);
        intervals.push((performance.now() - began) / 1000);
    }
    return [work, intervals];
}"""

# Each frame moves the pointer once, by real events, to a spot that changes what is drawn.
GESTURES = ("brushing", "hovering", "dragging")
GESTURE_STOPWATCH = """async ([gesture, frames]) => {
    const player = mainPlayer;
    const canvas = gesture === "brushing" ? player.parts.histogram : player.parts.scatter;
    const {left, top, width, height} = canvas.getBoundingClientRect();
    const probe = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true});
    const send = (type, x, y) => canvas.dispatchEvent(
        new PointerEvent(type, {clientX: left + x, clientY: top + y, pointerId: 1, isPrimary: true})
    );
    const {px, py} = player.scatter;
    const center = player.replay.step.centers[0];
    if (gesture === "brushing") send("pointerdown", 0.2 * width, height / 2);
    if (gesture === "dragging") send("pointerdown", px[center], py[center]);
    const [work, intervals] = [[], []];
    for (let frame = 0; frame < frames; frame++) {
        const began = performance.now();
        if (gesture === "brushing") send("pointermove", (6 + frame % 10) * width / 20, 50);
        else send("pointermove", px[frame], py[frame]);
        for (const name of ["scatter", "histogram"]) probe.drawImage(player.parts[name], 0, 0);
        probe.getImageData(0, 0, 1, 1);
        work.push((performance.now() - began) / 1000);
        await new Promise(requestAnimationFrame);
        intervals.push((performance.now() - began) / 1000);
    }
    const held = {brushing: player.brush, hovering: player.pointed, dragging: player.carried};
    if (!held[gesture]) throw new Error(`The player did not answer ${gesture}.`);
    return [work, intervals];
}"""


def frame_seconds(runs: dict[str, Run]) -> dict[str, tuple[float, float]]:
    """Return each run's median drawing time, and its median time from one frame to the next.

    A run whose name is a gesture is timed under that gesture, and any other while it plays.
    """
    times: dict[str, tuple[list[float], list[float]]] = {name: ([], []) for name in runs}
    with (
        launch() as browser,
        visit(browser, "about:blank", size=(1100, 900), reduced_motion="no-preference") as (
            page,
            problems,
        ),
    ):
        for name, run in [*runs.items()] * ROUNDS:
            set_up(page)
            put(page, run, height=670, locking=True)  # as on Explore in a window of 1440×900
            if name in GESTURES:
                work, intervals = page.evaluate(GESTURE_STOPWATCH, [name, FRAMES])
            else:
                work, intervals = page.evaluate(STOPWATCH, FRAMES)
            times[name][0].extend(work)
            times[name][1].extend(intervals)
    if problems:
        raise RuntimeError(problems[0])
    return {name: (median(work), median(gaps)) for name, (work, gaps) in times.items()}


def preparing_seconds(run: Run) -> float:
    """Time the frames, sentences and packing of a result that has not been shown before."""
    scene = build_scene(run.prepared)
    build_payload(run, scene, Options())
    return median_seconds(
        lambda _: build_payload(
            replace(run, result=replace(run.result)), scene, Options(), with_scene=False
        )
    )


def run() -> Iterator[Row]:
    """Measure both."""
    million = run_on(blobs(1_000_000, 10), n_clusters=10, n_outliers=0.01, gamma=1.2)
    runs = {name.title(): built_in(name, n_clusters=10) for name in ("wine", "adult", "skin")}
    runs["1 million × 10"] = million
    for name in ("Adult", "1 million × 10"):
        yield Row(
            f"Player, {name}: preparing a new result",
            preparing_seconds(runs[name]),
            "KMeans",
            kmeans_seconds(runs[name].prepared.X, repeats=1 if runs[name] is million else 5),
            note=f"{len(runs[name].result.trace)} steps",
        )
    times = frame_seconds(runs | dict.fromkeys(GESTURES, runs["Skin"]))
    wine, gestures = times.pop("Wine"), {name: times.pop(name) for name in GESTURES}
    for name, (work, interval) in times.items():
        target = 2 if name == "Skin" else None
        yield Row(f"Player, {name}: frame time", interval, "Wine", wine[1], target)
        yield Row(f"Player, {name}: of which drawing", work, "Wine", wine[0])
    for name, (work, interval) in gestures.items():
        note = f"{1000 * work:.1f} ms of it drawing"
        yield Row(f"Player, Skin: {name}", interval, "Playing", times["Skin"][1], 2, note)
