"""One HTML file that holds a whole run, player included, and opens with no network."""

import base64
import html
import zlib
from collections.abc import Iterable, Sequence
from string import Template

import pandas as pd

from lsfo_app.presentation import (
    limits,
    makeup_picture,
    report_groups,
    report_steering,
    style,
    terms,
    text,
)
from lsfo_app.presentation.constraints import Price
from lsfo_app.presentation.paths import ASSETS
from lsfo_app.presentation.player import sources
from lsfo_app.presentation.player.options import Options
from lsfo_app.presentation.player.payload import build_payload
from lsfo_app.presentation.player.scene import build_scene
from lsfo_app.presentation.units import Units, cluster_caption, lined_up, service_figures
from lsfo_core.data.sources.catalogue import DATASETS
from lsfo_core.explain import profiles
from lsfo_core.explain.run import Run
from lsfo_core.model.result import OutlierKind
from lsfo_core.solvers.baselines import BASELINES

N_WORST = 20
N_OUTLIERS = 200
MOST_COLUMNS = 45
SENTENCES = ("What sets it apart", "Reason", "What drives its distance")
SCALINGS = {"standard": "Standard", "robust": "Robust", "none": "None"}


def html_report(run: Run, *, pinned: Run | None = None, prices: Sequence[Price] = ()) -> str:
    """Return the report. It holds the drawn rows' cells, so it is as private as the data."""
    prepared, result = run.prepared, run.result
    scene, beside = build_scene(prepared), report_steering.pictures(pinned, run)
    payloads = [build_payload(run, scene, Options())]
    payloads += [build_payload(one, scene, options, with_scene=False) for one, options in beside]
    n_rows, n_features = prepared.X.shape
    data = f"{text.count(n_rows, 'row')} and {text.count(n_features, 'feature')}"
    if prepared.places:
        data = text.count(n_rows, "place")
    if prepared.total_weight is not None:
        data += f", standing for {Units.of(prepared).amount(prepared.total_weight)}"
    notices = [*result.notices, *prepared.notices]
    if run.source.kind == "dataset" and run.source.name in DATASETS:
        notices.append(f"Data: {DATASETS[run.source.name].credit}")
    template = Template((ASSETS / "report" / "report.html").read_text(encoding="utf-8"))
    return template.substitute(
        title=html.escape(prepared.table.name),
        subtitle=html.escape(f"{_method_title(run)} on {data}. {_promise(run)}"),
        cluster_caption=html.escape(cluster_caption(run)),
        terms=_terms(run),
        numbers=_pairs(_numbers(run)),
        settings=_pairs(_settings(run)),
        notices="".join(f"<li>{html.escape(notice)}</li>" for notice in notices),
        clusters=_table(profiles.cluster_profiles(prepared, result), degrees=prepared.places),
        worst_served=_table(profiles.worst_served(prepared, result, N_WORST)),
        outliers=_outliers(run),
        light=_variables(style.LIGHT),
        dark=_variables(style.DARK),
        report_css=(ASSETS / "report" / "report.css").read_text(encoding="utf-8"),
        makeup_css=makeup_picture.STYLE_SHEET.read_text(encoding="utf-8"),
        groups=report_groups.section(run, _table),
        player_html=sources.read("player.html"),
        player_css=sources.read("player.css"),
        player_js=sources.script(),
        prices=report_steering.prices_section(prices, _table),
        pinned=report_steering.pinned_section(pinned, run, _table),
        payloads=" ".join(base64.b64encode(zlib.compress(one, 6)).decode() for one in payloads),
    )


def _method_title(run: Run) -> str:
    method = run.result.method
    return BASELINES[method].title if method in BASELINES else style.SOLVER_TITLES[method]


def _promise(run: Run) -> str:
    result, m = run.result, Units.of(run.prepared).amount(run.m)
    if result.feasible is False:
        if not limits.are_set(run.settings):
            return "No solution met γ: this is the fairest one seen."
        return f"No solution met every limit: this one misses {limits.unmet(result)}."
    if result.feasible:
        basis = " by estimated radii" if result.rho_estimated else ""
        bound = text.ratio(result.max_fairness_ratio, run.settings.gamma)
        proven = f" {proof}." if (proof := terms.proof(run)) else ""
        return (
            f"At most {m} may be dropped, and the worst fairness ratio is {bound}{basis}.{proven}"
        )
    if result.method == "lsfo":
        return f"It may drop more than m = {m}, and γ is not a cap on ρ."
    return ""


def _numbers(run: Run) -> list[tuple[str, str]]:
    result, units = run.result, Units.of(run.prepared, run.settings)
    figures = [(figure.label, figure.shown) for figure in service_figures(run)]
    return [
        *figures,
        (f"{style.COST}, {units.cost_unit}".removesuffix(", "), units.cost(result.cost)),
        (style.WORST_RATIO, text.ratio(result.max_fairness_ratio, run.settings.gamma)),
        (style.WITHIN_RADIUS, text.percent(result.share_within_radius)),
        *([] if units.places else _dropped(run)),
        *report_groups.balances(run),
    ]


def _dropped(run: Run) -> list[tuple[str, str]]:
    return [
        ("Fairness outliers", f"{run.result.count(OutlierKind.FAIRNESS):,}"),
        ("Cost outliers", f"{run.result.count(OutlierKind.COST):,}"),
    ]


def _terms(run: Run) -> str:
    units = Units.of(run.prepared, run.settings)
    radius = ", or else the nearest site" if run.prepared.site_list else ""
    own = "A row's own centre is its nearest."
    if limits.are_set(run.settings):
        own = "Under a balance or sizes, a row's own centre need not be its nearest."
    measured = " Distances are measured on the globe, as the crow flies." * units.places
    return (
        f"A row's <b>fair radius</b> is the distance within which it finds 1/k of all {units.noun}"
        f"{radius}. Its <b>fairness ratio</b> is its distance to its own centre over that "
        "radius, so up to 1 is fair, and <b>ρ</b> is the largest ratio among kept rows. The "
        f"<b>cost</b> is {units.cost_help[0].lower()}{units.cost_help[1:]}{measured} {own}"
    )


def _settings(run: Run) -> list[tuple[str, str]]:
    settings, recipe, result = run.settings, run.prepared.recipe, run.result
    pairs = [
        ("Method", _method_title(run)),
        (style.CLUSTERS, str(settings.n_clusters)),
        (style.OUTLIERS, Units.of(run.prepared).amount(run.m)),
        (style.GAMMA, text.number(settings.gamma, 6)),
        *[(style.EPSILON, text.number(settings.epsilon))] * (result.method != "strict"),
        (style.SEED, str(settings.seed)),
        ("Starts", str(settings.n_init)),
        *terms.described(run).items(),
    ]
    if names := limits.names(settings, Units.of(run.prepared)):
        pairs.append(("Limits", "; ".join(names.values())))
    if result.method == "lsfo":
        pairs.append(("Locally optimal", "Yes" if result.locally_optimal else "Not proven"))
        pairs.append(("Swaps tried", settings.swap_search.capitalize()))
    if settings.init or settings.init_points:
        pairs.append(("Also started from", "Given centres, which the script lists"))
    if proof := terms.proof(run):
        pairs.append(("Proof", proof))
    if settings.prove:
        pairs.append(("Time limit", f"{text.number(settings.time_limit)} s"))
    if settings.max_outliers is not None:
        pairs.append(("Most outliers", f"{settings.max_outliers:,}"))
    if run.curve_point is not None:
        pairs.append(
            (f"Point of the trade-off {'map' if run.on_map else 'curve'}", str(run.curve_point + 1))
        )
    radii = "Estimated" if result.rank_error else "Exact"
    pairs += [
        ("Fair radii", f"From {recipe.radius_column}" if recipe.radius_column else radii),
        ("Distances", "Great-circle km")
        if recipe.places
        else ("Scaling", SCALINGS[recipe.scaling]),
        ("Features", ", ".join(run.prepared.features)),
    ]
    if recipe.log:
        pairs.append(("Logarithm of", ", ".join(recipe.log)))
    if recipe.subsample or recipe.noise:
        pairs.append(("Seed of the sample and noise", str(recipe.seed)))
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


def _table(frame: pd.DataFrame, degrees: bool = False) -> str:
    """Write a table. With ``degrees`` its last two columns are given to about a metre."""
    shown = frame.iloc[:, :MOST_COLUMNS]
    kinds = ["number" if dtype.kind in "iuf" else "words" for dtype in shown.dtypes]
    kinds = ["sentence" if n in SENTENCES else kind for n, kind in zip(shown, kinds, strict=True)]
    shown = lined_up(shown, degrees)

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
