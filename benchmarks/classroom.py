"""A class on one server: many visitors move sliders at once, and some bring their own files."""

import random
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import psutil

from benchmarks.measure import Row
from benchmarks.server import Server, serve
from benchmarks.visitor import Visitor
from lsfo_app.presentation import style, text
from lsfo_app.shell.controls import NO_LIMIT
from lsfo_core.data.prepare import Prepared, prepare
from lsfo_core.data.reader import read_table
from lsfo_core.data.sources.catalogue import DATASETS, load_dataset
from lsfo_core.geometry.radii import Radii, compute_radii
from lsfo_core.model.build import build_problem
from lsfo_core.model.settings import Settings
from lsfo_core.solvers.solve import solve

SLIDERS = ("n_clusters", "n_outliers", "gamma", "epsilon")
UPLOADER_EVERY = 4
IDLE_LOAD = 0.03  # of one core
LEVEL = 1.06  # the most that the server may grow once its cache is full


@dataclass
class Pupil:
    """What one visitor brought, asked for and saw."""

    number: int
    dataset: str | None  # None: an upload
    upload_rows: int
    seen: list[tuple[Settings, dict[str, str], list[int], list[int]]] = field(default_factory=list)
    waits: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    secrets: set[int] = field(default_factory=set)  # whose private words reached this visitor

    def file(self) -> bytes:
        """Return a table that differs from the others' in one row and in one column's name."""
        points = np.random.default_rng(0).normal(size=(self.upload_rows, 3)).round(4)
        points[self.upload_rows // 2] = 0.05 * self.number
        frame = pd.DataFrame(points, columns=["a", "b", secret(self.number)])
        return frame.to_csv(index=False).encode()

    def data(self) -> Prepared:
        """Prepare this visitor's data without the app."""
        if self.dataset is None:
            return prepare(read_table(self.file(), name="class.csv"))
        return prepare(load_dataset(self.dataset), DATASETS[self.dataset].recipe)


def secret(number: int) -> str:
    """Return a word that only one visitor's file holds."""
    return f"private{number}word"


def hold_class(
    server: Server, datasets: list[str], *, size: int, seconds: float, upload_rows: int
) -> tuple[list[Pupil], list[float]]:
    """Let ``size`` visitors work at once. Return them, and the server's megabytes over time."""
    pupils = [
        Pupil(i, datasets[i % len(datasets)] if i % UPLOADER_EVERY else None, upload_rows)
        for i in range(size)
    ]
    process, megabytes = psutil.Process(server.pid), []
    with ThreadPoolExecutor(size) as pool:
        arrived = list(pool.map(lambda pupil: _arrive(server, pupil), pupils))
        end = time.monotonic() + seconds
        lessons = [
            pool.submit(_work, visitor, pupil, size, end)
            for visitor, pupil in zip(arrived, pupils, strict=True)
        ]
        while time.monotonic() < end:
            time.sleep(seconds / 60)
            megabytes.append(process.memory_info().rss / 1e6)
        for lesson in lessons:
            lesson.result()
    return pupils, megabytes


def _arrive(server: Server, pupil: Pupil) -> Visitor:
    visitor = Visitor(server.url)
    if pupil.dataset is None:
        visitor.go("data")
        visitor.wait()
        visitor.upload("class.csv", pupil.file())
        visitor.wait()
        pupil.errors += visitor.errors()
        visitor.go("explore")
    else:
        visitor.go("explore", data=pupil.dataset)
    visitor.wait()
    return visitor


def _work(visitor: Visitor, pupil: Pupil, size: int, end: float) -> None:
    """Move a slider, look, and move another. One move in three is changed at once."""
    rng = random.Random(pupil.number)
    asked = {name: visitor.notch(style.SETTING_LABELS[name]) for name in SLIDERS}
    with closing(visitor):
        while not pupil.waits or time.monotonic() < end:
            for name in rng.sample(SLIDERS, rng.choice((1, 1, 2))):
                notches = visitor.notches(style.SETTING_LABELS[name])
                asked[name] = rng.choice(notches[:20] if name == "n_clusters" else notches)
                start = time.perf_counter()
                visitor.slide(style.SETTING_LABELS[name], asked[name])
                visitor.wait_for_start()
            visitor.wait()
            pupil.waits.append(time.perf_counter() - start)
            pupil.secrets |= {i for i in range(size) if secret(i).encode() in visitor.received}
            visitor.received.clear()
            if errors := visitor.errors():
                pupil.errors += errors
                return
            words = (asked[name].replace(",", "").replace(NO_LIMIT, "inf") for name in SLIDERS)
            k, m, gamma, epsilon = map(float, words)
            settings = Settings(n_clusters=int(k), n_outliers=int(m), gamma=gamma, epsilon=epsilon)
            table = visitor.table()
            centers, sizes = table["Centre row"].tolist(), table["Rows"].tolist()
            pupil.seen.append((settings, visitor.metrics(), centers, sizes))
            time.sleep(rng.uniform(0, min(2.0, max(0.0, end - time.monotonic()))))


def mismatches(pupil: Pupil) -> list[Settings]:
    """Repeat each of a visitor's runs alone, and return those that came out otherwise."""
    prepared, different = pupil.data(), []
    seed = DATASETS[pupil.dataset].preset.seed if pupil.dataset else 0
    radii: dict[int, Radii] = {}
    for settings, metrics, centers, sizes in pupil.seen:
        k = settings.n_clusters
        radii[k] = radii.get(k) or compute_radii(prepared.X, k)
        alone = solve(build_problem(prepared.X, settings, radii[k]), replace(settings, seed=seed))
        rows = (prepared.rows[alone.center_indices] + 1).tolist()
        counts = np.bincount(alone.labels[alone.kept], minlength=k).tolist()
        same = (  # but for the clusters' numbers, which follow the visitor's last run
            metrics[style.COST] == text.number(alone.cost)
            and metrics[style.WORST_RATIO] == text.ratio(alone.max_fairness_ratio)
            and dict(zip(centers, sizes, strict=True)) == dict(zip(rows, counts, strict=True))
        )
        if not same:
            different.append(settings)
    return different


def abandon(server: Server, *, leave: bool, patience: float, **query: object) -> float | None:
    """Start a long run, then leave, or else move k to 1 and wait for that quick result.

    Return the server's CPU seconds from then until it is idle, or None past ``patience``.
    """
    process = psutil.Process(server.pid)
    with closing(Visitor(server.url)) as visitor:
        visitor.go("explore", **query)
        while not (visitor.shown("heading") and visitor.shown("progress")):
            visitor.receive()
            if visitor.shown("metric") or visitor.errors():
                raise RuntimeError("The run ended before it could be abandoned.")
        if leave:
            visitor.close()
        else:
            visitor.slide(style.CLUSTERS, "1")
            visitor.wait_for_start()
            visitor.wait()
        before = sum(process.cpu_times()[:2])
        while (spent := sum(process.cpu_times()[:2]) - before) < patience:
            if process.cpu_percent(interval=0.5) < 100 * IDLE_LOAD:
                return spent
    return None


def run(seconds: float = 180) -> Iterator[Row]:
    """Hold a class of twenty, and fail if any promise is broken."""
    datasets = ["adult", "city", "wine", "bank", "digits"]
    with serve() as server:
        pupils, megabytes = hold_class(server, datasets, size=20, seconds=seconds, upload_rows=5000)
        long_run = {"data": "adult", "k": 50, "search": "exhaustive"}
        after = [abandon(server, leave=leave, patience=2, **long_run) for leave in (True, False)]
        log = server.log()
    waits = [wait for pupil in pupils for wait in pupil.waits]
    peaks = [part.max() for part in np.array_split(np.array(megabytes), 6)]
    faults = {
        "errors": sum(len(pupil.errors) for pupil in pupils) + log.count("Traceback"),
        "results unlike the same run alone": sum(len(mismatches(pupil)) for pupil in pupils),
        "visitors sent another's data": sum(bool(p.secrets - {p.number}) for p in pupils),
        "abandoned runs that went on": after.count(None),
        "late rises in memory": sum(peak > LEVEL * peaks[2] for peak in peaks[3:]),
    }
    verdict = ", ".join(f"{count} {fault}" for fault, count in faults.items())
    if any(faults.values()):
        raise RuntimeError(f"{verdict}\n{log}")
    yield Row(f"Classroom: 20 visitors for {seconds:g} s", note=f"{len(waits)} results; {verdict}")
    median, worst = statistics.median(waits), max(waits)
    yield Row("Classroom: wait for a result", note=f"median {median:.1f} s, longest {worst:.1f} s")
    stops = f"{after[0]:.2f} s of CPU after the tab closes, {after[1]:.2f} s after a new result"
    yield Row("Classroom: an abandoned run", note=stops)
    sixths = ", ".join(f"{peak:.0f}" for peak in peaks)
    yield Row("Classroom: server memory", note=f"peak in each sixth of the time: {sixths} MB")
