"""Whatever shows or stores a result reads its labels, though they are not the nearest centres."""

import base64
import io
import json
import re
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lsfo_app.presentation.report import html_report
from lsfo_core.explain import profiles
from lsfo_core.explain.audit import audit_groups
from lsfo_core.explain.difference import Difference
from lsfo_core.explain.distances import space_of
from lsfo_core.explain.frames import compute_frames
from lsfo_core.explain.numbering import renumbered
from lsfo_core.export.geojson import write_geojson
from lsfo_core.export.saved import open_run, save_run
from lsfo_core.export.tables import centers_table, write_labelled
from lsfo_core.solvers.zero_weights import without_zero_weights
from lsfo_core.studies.compare import with_dropped
from tests.runs import WIDER, blobs, reassigned, run_on

PLACES = WIDER["weighted places"]


@pytest.fixture(scope="module", params=[lambda: run_on(blobs(d=3)), PLACES], ids=["rows", "places"])
def case(request):
    return reassigned(request.param())


def weights_of(run):
    return run.problem.row_weights * run.result.kept


def test_cost_and_rho_go_by_each_rows_own_centre(case):
    run, sent, far = case
    result = run.result
    assert result.distances[sent] == pytest.approx(far)
    assert result.cost == pytest.approx(weights_of(run) @ result.distances**2)
    ratios = (far / result.fair_radii[sent])[weights_of(run)[sent] > 0]
    assert result.max_fairness_ratio == pytest.approx(ratios.max())


def test_exported_tables_of_a_reopened_run(case):
    run, sent, far = case
    opened, file = open_run(save_run(run)), io.BytesIO()
    write_labelled(opened, file, "csv")
    table = pd.read_csv(io.BytesIO(file.getvalue()))
    assert table["cluster"].tolist() == run.result.labels.tolist()
    assert table.filter(like="distance").iloc[sent, 0].to_numpy() == pytest.approx(far)
    sizes = np.bincount(run.result.labels[run.result.kept])
    assert centers_table(opened)["size"].to_pylist() == sizes.tolist()
    assert opened.result.cost == run.result.cost


def test_geojson():
    (run, _, _), file = reassigned(PLACES()), io.BytesIO()
    write_geojson(run, file, ["row"])
    clusters = [row["properties"]["cluster"] for row in json.loads(file.getvalue())["features"]]
    assert clusters == run.result.labels.tolist()


def test_a_row_is_explained_by_its_own_centre(case):
    run, sent, _ = case
    others = np.setdiff1d(np.flatnonzero(run.result.kept), sent)
    table = profiles.explain_rows(run.prepared, run.result, np.r_[sent, others])
    assert table["Cluster"][sent].tolist() == run.result.labels[sent].tolist()
    assert table["Reason"][sent].str.startswith("Its centre, not the nearest, is").all()
    assert table["Reason"][others].str.startswith("Nearest centre").all()
    if not run.prepared.places:
        parts = (run.prepared.X[sent] - run.result.centers[run.result.labels[sent]]) ** 2
        expected = [[f"f{part.argmax()}", f"{part.max() / part.sum():.0%}"] for part in parts]
        assert [text.split()[:2] for text in table["What drives its distance"][sent]] == expected


def test_the_report(case):
    run, _, _ = case
    page = html_report(run)
    assert "Its centre, not the nearest, is" in page
    payload = zlib.decompress(base64.b64decode(re.search(r"eJ[\w+/=]{1000,}", page)[0]))
    assert run.result.labels.astype(np.int16).tobytes() in payload
    assert run.result.distances.tobytes() in payload


def test_the_last_frame(case):
    run, _, _ = case
    result, weights = run.result, weights_of(run)
    frames = compute_frames(run.prepared.X, result, space=space_of(run.prepared))
    assert frames.costs[-1] == result.cost > frames.costs[-2]
    assert frames.rho[-1] == result.max_fairness_ratio > frames.rho[-2]
    within = weights[result.fairness_ratios <= 1].sum() / weights.sum()
    assert frames.share_within_radius(-1) == pytest.approx(within)


def test_numbering_difference_and_audit():
    before = run_on(blobs())
    run, sent, far = reassigned(before)
    turned = renumbered(run.result, np.array([2, 0, 3, 1]))
    own = turned.centers[turned.labels[sent]]
    assert np.linalg.norm(run.prepared.X[sent] - own, axis=1) == pytest.approx(far)
    assert np.flatnonzero(Difference(before.result, turned).moved).tolist() == sent.tolist()
    groups = pd.Series(np.where(np.isin(np.arange(200), sent), "sent", "other"))
    audit = audit_groups(groups, run.result).set_index("group")
    assert audit["mean_distance"]["sent"] == pytest.approx(far.mean())


def test_comparing_at_another_budget_keeps_the_labels(case):
    run, _, _ = case
    result = run.result
    whole = with_dropped(run.problem, result, 0)
    assert whole.n_outliers < result.n_outliers
    assert whole.labels[result.kept].tolist() == result.labels[result.kept].tolist()


def test_adding_back_the_rows_of_no_weight_keeps_the_labels():
    run, _, _ = reassigned(PLACES())
    result, rows = run.result, np.flatnonzero(run.prepared.weights)
    *_, widen = without_zero_weights(run.problem, run.settings)
    part = {name: getattr(result, name)[rows] for name in ("labels", "outlier_kind", "fair_radii")}
    whole = widen(replace(result, center_indices=np.full(4, -1), trace=(), **part))
    assert whole.labels[rows].tolist() == result.labels[rows].tolist()
