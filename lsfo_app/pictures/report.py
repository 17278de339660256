"""One HTML file that holds a whole run, player included, and opens with no network."""

import base64
import html
import zlib
from collections.abc import Iterable
from string import Template

import pandas as pd

from lsfo_app.pictures import style, text
from lsfo_app.pictures.paths import ASSETS
from lsfo_app.pictures.player import sources
from lsfo_app.pictures.player.options import Options
from lsfo_app.pictures.player.payload import build_payload
from lsfo_app.pictures.player.scene import build_scene
from lsfo_core.data.sources.catalogue import DATASETS
from lsfo_core.explain import profiles
from lsfo_core.explain.run import Run
from lsfo_core.model.result import OutlierKind
from lsfo_core.solvers.baselines import BASELINES

N_WORST = 20
N_OUTLIERS = 200
MOST_COLUMNS = 45
SCALINGS = {"standard": "Standard", "robust": "Robust", "none": "None"}


def html_report(run: Run) -> str:
    """Return the report. It holds the drawn rows' cells, so it is as private as the data."""
    prepared, result = run.prepared, run.result
    payload = zlib.compress(build_payload(run, build_scene(run.prepared), Options()), 6)
    n_rows, n_features = prepared.X.shape
    notices = [*result.notices, *prepared.notices]
    if run.source.kind == "dataset" and run.source.name in DATASETS:
        notices.append(f"Data: {DATASETS[run.source.name].credit}")
    template = Template((ASSETS / "report" / "report.html").read_text(encoding="utf-8"))
    return template.substitute(
        title=html.escape(prepared.table.name),
        subtitle=html.escape(
            f"{_method_title(run)} on {text.count(n_rows, 'row')} and "
            f"{text.count(n_features, 'feature')}. {_promise(run)}"
        ),
        numbers=_pairs(_numbers(run)),
        settings=_pairs(_settings(run)),
        notices="".join(f"<li>{html.escape(notice)}</li>" for notice in notices),
        clusters=_table(profiles.cluster_profiles(prepared, result)),
        worst_served=_table(profiles.worst_served(prepared, result, N_WORST)),
        outliers=_outliers(run),
        light=_variables(style.LIGHT),
        dark=_variables(style.DARK),
        report_css=(ASSETS / "report" / "report.css").read_text(encoding="utf-8"),
        player_html=sources.read("player.html"),
        player_css=sources.read("player.css"),
        player_js=sources.script(),
        payload=base64.b64encode(payload).decode(),
    )


def _method_title(run: Run) -> str:
    method = run.result.method
    return BASELINES[method].title if method in BASELINES else style.SOLVER_TITLES[method]


def _promise(run: Run) -> str:
    result = run.result
    if result.feasible is False:
        return "No solution met γ: this is the fairest one seen."
    if result.feasible:
        basis = " by estimated radii" if result.rank_error else ""
        bound = text.ratio(result.max_fairness_ratio)
        return f"At most m rows are dropped, and the worst fairness ratio is {bound}{basis}."
    if result.method == "lsfo":
        return "It may drop more than m rows, and γ is not a cap on ρ."
    return ""


def _numbers(run: Run) -> list[tuple[str, str]]:
    result = run.result
    return [
        (style.COST, text.number(result.cost)),
        (style.WORST_RATIO, text.ratio(result.max_fairness_ratio)),
        (style.WITHIN_RADIUS, text.percent(result.share_within_radius)),
        ("Fairness outliers", f"{result.count(OutlierKind.FAIRNESS):,}"),
        ("Cost outliers", f"{result.count(OutlierKind.COST):,}"),
    ]


def _settings(run: Run) -> list[tuple[str, str]]:
    settings, recipe, result = run.settings, run.prepared.recipe, run.result
    pairs = [
        ("Method", _method_title(run)),
        (style.CLUSTERS, str(settings.n_clusters)),
        (style.OUTLIERS, f"{settings.outlier_count(len(run.prepared.X)):,}"),
        (style.GAMMA, text.number(settings.gamma, 6)),
        (style.EPSILON, text.number(settings.epsilon)),
        (style.SEED, str(settings.seed)),
        ("Starts", str(settings.n_init)),
    ]
    if result.method == "lsfo":
        pairs.append(("Locally optimal", "Yes" if result.locally_optimal else "Not proven"))
    if settings.max_outliers is not None:
        pairs.append(("Most outliers", f"{settings.max_outliers:,}"))
    if run.curve_point is not None:
        pairs.append(("Point of the trade-off curve", str(run.curve_point + 1)))
    radii = "Estimated" if result.rank_error else "Exact"
    pairs += [
        ("Fair radii", f"From {recipe.radius_column}" if recipe.radius_column else radii),
        ("Scaling", SCALINGS[recipe.scaling]),
        ("Features", ", ".join(run.prepared.features)),
    ]
    if recipe.log:
        pairs.append(("Logarithm of", ", ".join(recipe.log)))
    return pairs


def _outliers(run: Run) -> str:
    dropped = run.result.n_outliers
    if not dropped:
        return "<p>No row was dropped.</p>"
    which = f"The first {N_OUTLIERS} of {dropped:,}" if dropped > N_OUTLIERS else "All"
    table = _table(profiles.outlier_table(run.prepared, run.result, N_OUTLIERS))
    return f"<p>{which} dropped rows, farthest from a centre first.</p>{table}"


def _pairs(pairs: Iterable[tuple[str, str]]) -> str:
    return "".join(
        f"<div><dt>{html.escape(name)}</dt><dd>{html.escape(value)}</dd></div>"
        for name, value in pairs
    )


def _table(frame: pd.DataFrame) -> str:
    shown = frame.iloc[:, :MOST_COLUMNS]
    kinds = ["number" if dtype.kind in "iuf" else "words" for dtype in shown.dtypes]

    def line(tag: str, values: Iterable[object]) -> str:
        cells = zip(kinds, map(_cell, values), strict=True)
        return "<tr>" + "".join(f'<{tag} class="{k}">{cell}</{tag}>' for k, cell in cells) + "</tr>"

    body = "".join(line("td", row) for row in shown.itertuples(index=False, name=None))
    cut = frame.shape[1] - shown.shape[1]
    return (
        f'<div class="table" tabindex="0"><table><thead>{line("th", shown.columns)}</thead>'
        f"<tbody>{body}</tbody></table></div>"
        + (f"<p>{text.count(cut, 'more feature')} not shown.</p>" if cut else "")
    )


def _cell(value: object) -> str:
    if isinstance(value, str):
        return html.escape(value)
    return "–" if value is pd.NA else text.number(float(value))  # type: ignore[arg-type]


def _variables(palette: style.Palette) -> str:
    names = ("panel", "ink", "muted", "grid")
    colors = "".join(f"--{name}: {getattr(palette, name)}; " for name in names)
    return f"{colors}--st-background-color: {palette.background};"
