"""A reproduced table, and how it is written out."""

from dataclasses import dataclass

import pandas as pd

# Every column that a table may have: its heading and the format of its numbers.
COLUMNS = {
    "data": ("Data", ""),
    "method": ("Method", ""),
    "k": ("k", "d"),
    "gamma": ("γ", "g"),
    "epsilon": ("ε", "g"),
    "paper_cost": ("Paper cost", ",.0f"),
    "cost": ("Our cost", ",.0f"),
    "difference": ("Difference", "+.1%"),
    "paper_ratio": ("Paper ρ", "g"),
    "ratio": ("Our ρ", ".2f"),
    "paper_dropped": ("Paper dropped", ",.0f"),
    "dropped": ("We dropped", ",.0f"),
    "equal_cost": ("Cost, equal terms", ",.0f"),
    "equal_ratio": ("ρ, equal terms", ".2f"),
    "paper_seconds": ("Paper time, s", ",.0f"),
    "seconds": ("Our time, s", ".2f"),
    "method_cost": ("Its cost", ",.0f"),
    "method_ratio": ("Its ρ", ".3f"),
    "strict_cost": ("Strict cost", ",.0f"),
    "strict_ratio": ("Strict ρ", ".3f"),
    "matched": ("Strict as good in both", ""),
}


@dataclass(frozen=True, eq=False)
class Report:
    """Our figures beside the published ones."""

    name: str
    title: str
    method: str  # how the figures were made, in a few sentences
    frame: pd.DataFrame  # columns are keys of COLUMNS
    notices: tuple[str, ...] = ()


def cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a report's figures as text, under their headings."""
    return pd.DataFrame(
        {
            COLUMNS[name][0]: [_cell(value, COLUMNS[name][1]) for value in frame[name].tolist()]
            for name in frame
        }
    )


def is_numeric(name: str) -> bool:
    """Say whether a column holds numbers, which are set flush right."""
    return bool(COLUMNS[name][1])


def markdown_table(text: pd.DataFrame, numeric: list[bool]) -> str:
    """Lay out text cells as a Markdown table whose columns line up in a terminal too."""
    lines = [list(text.columns), *text.to_numpy().tolist()]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    shapes = list(zip(widths, numeric, strict=True))
    lines.insert(1, ["-" * (width - right) + ":" * right for width, right in shapes])
    padded = (
        [
            cell.rjust(width) if right else cell.ljust(width)
            for cell, (width, right) in zip(line, shapes, strict=True)
        ]
        for line in lines
    )
    return "\n".join(f"| {' | '.join(line)} |" for line in padded)


def markdown(report: Report, *, times: bool = True) -> str:
    """Return a report's method, table and notices, without its title."""
    frame = report.frame[[name for name in report.frame if times or "seconds" not in name]]
    table = markdown_table(cells(frame), [is_numeric(name) for name in frame])
    return "\n\n".join([report.method, table, *report.notices])


def _cell(value: object, spec: str) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return format(value, spec)
