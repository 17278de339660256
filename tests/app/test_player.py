import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lsfo_app.presentation import text
from lsfo_app.presentation.player import scene
from lsfo_app.presentation.player.narration import narrate
from lsfo_app.presentation.player.options import Highlight, Options
from lsfo_app.presentation.player.packing import narrowed
from lsfo_app.presentation.player.payload import build_payload
from lsfo_app.presentation.player.scene import build_scene
from lsfo_app.presentation.player.tiles import tile_server
from lsfo_app.presentation.units import Units
from lsfo_app.shell.player import read_selection
from lsfo_core.explain.distances import space_of
from lsfo_core.explain.frames import compute_frames
from lsfo_core.model.steering import Steering
from lsfo_core.model.trace import Step, StepKind
from tests.runs import AWKWARD, WIDER, blobs, built_in, run_on


def unpack(blob):
    start = 8 + int.from_bytes(blob[:8], "little")

    def revive(value):
        if "dtype" not in value:
            return value
        return np.frombuffer(blob, value["dtype"], value["size"], start + value["at"])

    return json.loads(blob[8:start], object_hook=revive)


def sentences(run):
    frames = compute_frames(run.prepared.X, run.result, space=space_of(run.prepared))
    return [caption.sentence for caption in narrate(run, frames)]


@pytest.fixture
def sampled(monkeypatch):
    """A run of which the scene holds only 50 rows."""
    monkeypatch.setattr(scene, "ALL_ROWS", 100)
    monkeypatch.setattr(scene, "SAMPLED_ROWS", 50)
    return run_on(blobs(401, 3), n_outliers=10)


def test_outliers_centres_and_the_focus_are_drawn_beyond_the_sample(sampled):
    message = unpack(build_payload(sampled, build_scene(sampled.prepared), Options()))
    common = unpack(message["scene"].tobytes())["block"]["positions"]
    drawn = np.r_[common, message["run"]["block"]["positions"]]
    assert len(common) == 50
    assert len(set(drawn)) == len(drawn) < 150
    assert set(np.flatnonzero(sampled.result.outlier_kind)) <= set(drawn)
    centers = drawn[message["run"]["lists"]["centers"]["values"]]
    assert centers.tolist() == [row for step in sampled.result.trace for row in step.centers]
    assert message["run"]["tallies"][-3:].sum() == 401

    hidden = int(np.setdiff1d(np.arange(401), drawn)[0])
    focused = unpack(
        build_payload(
            sampled, build_scene(sampled.prepared), Options(focus_row=hidden), with_scene=False
        )
    )
    assert hidden in focused["run"]["block"]["positions"]
    assert focused["run"]["id"] == message["run"]["id"]
    assert focused["scene"] is None


@pytest.mark.usefixtures("sampled")
def test_protected_and_highlighted_rows_are_drawn_and_a_lock_is_marked():
    X = blobs(401, 3)
    steering = Steering(locked=((1.5, 2.5, 3.5),), protected_rows=range(20))
    run = run_on(X, method="strict", steering=steering)
    options = Options(highlight=Highlight(np.arange(100, 130), "changed"))
    message = unpack(build_payload(run, build_scene(run.prepared), options))
    about, highlight = message["run"], message["options"]["highlight"]
    common = unpack(message["scene"].tobytes())["block"]["positions"]
    drawn = np.r_[common, about["block"]["positions"]]
    assert drawn[about["protected"]].tolist() == list(range(20))
    assert drawn[highlight["rows"]].tolist() == list(range(100, 130))
    assert highlight["label"] == "30 rows changed"
    assert (about["locked"], about["points"].tolist()) == ([len(drawn)], [1.5, 2.5, 3.5])


def test_sentences_speak_of_people_names_and_gliding():
    run = WIDER["weighted places"]()
    told, total = sentences(run), run.prepared.weights.sum()
    assert told[0].startswith(f"150 rows ({total:,.0f} people)")
    assert " km or more" in told[1]
    assert told[2].startswith(f"Town {run.result.trace[2].anchors[0]} has the smallest")

    run = run_on(np.array([0.5, 1.5, 4.5, 9.5]), n_clusters=1, n_outliers=0, method="strict")
    glide = {"kind": StepKind.GLIDE, "centers": np.array([-1])}
    trace = (
        Step(kind=StepKind.FILL, centers=np.array([1]), cost=74.0),
        Step(**glide, points=np.array([[3.0]]), cost=53.0, held=np.array([0])),
        run.result.trace[-1],
    )
    assert sentences(replace(run, result=replace(run.result, trace=trace)))[1] == (
        "1 centre glides by up to 1.5: the cost falls from 74 to 53 (28.4%); "
        "the limit of row 1 holds its centre back from the mean."
    )


def test_the_tile_server_can_be_replaced_or_turned_off(monkeypatch):
    monkeypatch.delenv("LSFO_TILES", raising=False)
    assert "OpenStreetMap" in tile_server().credit
    assert tile_server().link == "https://www.openstreetmap.org/copyright"
    monkeypatch.setenv("LSFO_TILES", "http://127.0.0.1/{z}/{x}/{y}")
    assert tile_server().url.startswith("http://127.0.0.1/")
    monkeypatch.setenv("LSFO_TILES", "off")
    assert tile_server() is None


def test_a_lasso_takes_undrawn_and_pinned_rows(sampled):
    X = sampled.prepared.X
    lasso = {
        "axes": [["feature", 0], ["feature", 2]],
        "polygon": [[0, -1], [3.1, -1], [3.1, 2], [0, 2]],
        "bounds": [-3, 3, -9, 9],
    }
    report = {"scene": sampled.prepared.digest, "row": 7, "lasso": lasso}
    selection = read_selection(sampled, report)
    expected = np.flatnonzero((X[:, 0] > 0) & (X[:, 2] > -1) & (X[:, 2] < 2))
    assert X[expected, 0].max() > 3.1
    assert (selection.row, selection.rows.tolist()) == (7, expected.tolist())
    stale = read_selection(sampled, {**report, "scene": "other data"})
    assert (stale.row, len(stale.rows)) == (None, 0)


@pytest.mark.parametrize(
    "values", [[0, 255], [-3, 9000], [0.5, np.nan], [0.1, 1e8 + 1], [1e-60, 1e60]]
)
def test_narrowing_loses_nothing(values):
    np.testing.assert_array_equal(narrowed(np.array(values)), values)


@pytest.mark.parametrize("name", AWKWARD | WIDER)
def test_each_step_has_one_sentence_and_the_last_states_the_result(name):
    run = (AWKWARD | WIDER)[name]()
    told = sentences(run)
    for sentence in told:
        assert re.fullmatch(r"[A-Z\d](?:[^.]|\.\d)*\.", sentence)
        assert not re.search(r"nan|None|–|row 0\b|\b1 rows", sentence)
    assert f"cost {Units.of(run.prepared).cost(run.result.cost)}, " in told[-1]
    assert f"ρ = {text.ratio(run.result.max_fairness_ratio, run.settings.gamma)}, " in told[-1]
    assert ("No solution" in told[-1]) == (run.result.feasible is False)


def test_rows_that_leave_their_nearest_centre_are_counted_and_marked():
    # By hand: centres on 1 and 10 cost 1 + 0 + 1 + 0 + 1 and, for the row at 3.5, 2.5² or 6.5².
    X = np.array([0, 1, 2, 3.5, 10, 11])
    steering = Steering(locked=((1.0,), (10.0,)))
    limits = {"n_outliers": 0, "gamma": 9, "max_size": 3}
    run = run_on(X, method="strict", n_clusters=2, steering=steering, **limits)
    assert sentences(run)[-2] == (
        "To keep the limits on size, 1 row leaves its nearest centre: the cost rises from 9.25 "
        "to 45.25 (389.2%), and ρ goes from 1.00 to 2.60."
    )
    about = unpack(build_payload(run, build_scene(run.prepared), Options()))["run"]
    assert (about["displaced"].tolist(), about["displacedCount"]) == ([3], 1)
    assert about["steps"][about["firstAssigned"]]["kind"] == "reassign"


def test_a_refusal_names_the_zone_that_would_be_emptied():
    run = built_in("city")
    steps = zip(run.result.trace, sentences(run), strict=True)
    step, sentence = next(pair for pair in steps if pair[0].kind == StepKind.REFUSED)
    assert f"centre {step.slot} to row {step.row_in + 1:,} " in sentence
    assert f"zone of row {step.anchors[step.zone] + 1:,} " in sentence


def test_sentences_number_rows_as_the_table_does_and_tell_close_costs_apart():
    frame = pd.DataFrame({"x": [np.nan, 0.5, 1.5, 4.5, 9.5]})
    run = run_on(frame, n_clusters=1, n_outliers=0, method="strict")
    trace = (
        Step(kind=StepKind.FILL, centers=np.array([0]), cost=1.00002, excess=1),
        Step(kind=StepKind.SWAP, centers=np.array([2]), cost=1.00001, slot=0, row_out=0, row_in=2),
        Step(kind=StepKind.JUMP, centers=np.array([1]), cost=2.00002, excess=2),
        Step(kind=StepKind.REFILTER, centers=np.array([1]), anchors=np.array([1])),
        run.result.trace[-1],
    )
    told = sentences(replace(run, result=replace(run.result, trace=trace)))
    assert told[1] == (
        "Centre 0 moves from row 2 to row 4: the cost falls from 1.00002 to 1.00001 (<0.1%); "
        "every kept row is now within γ fair radii."
    )
    assert "rises from 1 to 2 (100%); beyond the m = 0 allowed, 2 rows lie too far" in told[2]
    assert "γ + 2 = 3.1 fair radii, which leaves 1." in told[3]
