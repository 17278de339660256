"""Run benchmarks and print one Markdown table: ``python -m benchmarks [part ...]``."""

import argparse
import importlib
import os
import platform
import warnings

from benchmarks.measure import Row

PARTS = (
    "solvers",
    "free",
    "strict",
    "optima",
    "limits",
    "places",
    "scale",
    "radii",
    "startup",
    "reading",
    "browser",
    "player",
    "classroom",
    "gap",
    "proof",
)


def line(row: Row) -> str:
    """Format a row, marking a missed target."""
    ours, theirs = ("" if s is None else f"{s:.3g} s" for s in (row.seconds, row.peer_seconds))
    ratio = "" if row.ratio is None else f"{row.ratio:.{2 if row.ratio > 0.01 else 4}f}×"
    target = "" if row.target is None else f"{row.target:g}×"
    if row.ratio is not None and row.target is not None and row.ratio > row.target:
        target += " **missed**"
    cells = (row.work, ours, f"{row.peer} {theirs}".strip(), ratio, target, row.note)
    return f"| {' | '.join(cells)} |"


def main() -> None:
    """Run the chosen parts, or all."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"any of {', '.join(PARTS)}")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    warnings.filterwarnings("ignore", "No solution was found")  # rows report that themselves
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Time | Peer | Ratio | Target | Notes |\n" + "| --- " * 6 + "|")
    for part in parts:
        for row in importlib.import_module(f"benchmarks.{part}").run():
            print(line(row), flush=True)


if __name__ == "__main__":
    main()
