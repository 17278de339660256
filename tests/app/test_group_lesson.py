"""Lesson 8 and the exercise in the teacher's guide, worked out again by counting."""

import itertools
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from lsfo_app.views.learn import groups
from tests.support import brute_radii, squared_matrix

GUIDE = " ".join((Path(__file__).parents[2] / "docs/teaching.md").read_text("utf-8").split())


def balance(*clusters):
    """Of clusters given as (owners, renters), where half of everyone rents."""
    shares = [Fraction(2 * count, sum(one)) for one in clusters if sum(one) for count in one]
    return min(min(shares), 1 / max(shares))


def fewest_to_cross(asked):
    """Try every number of owners and of renters that can leave each town."""
    return min(
        a + b + c + d
        for a, b, c, d in itertools.product(range(10), range(4), range(4), range(10))
        if balance((9 - a + c, 3 - b + d), (3 + a - c, 9 + b - d)) >= Fraction(str(asked))
    )


def test_the_exercise_has_the_answers_that_the_guide_gives():
    X, rents = groups.scene().X, groups.group_numbers()
    west = X[:, 0] < 0
    assert [np.bincount(rents[town]).tolist() for town in (west, ~west)] == [[9, 3], [3, 9]]
    assert "West has 9 owners and 3 renters, and East has 3 owners and 9 renters" in GUIDE
    assert f"| 1 | {float(balance((9, 3), (3, 9)))}. " in GUIDE
    assert f"| 2 | {fewest_to_cross(0.8)} people for 0.8" in GUIDE
    assert balance((7, 5), (5, 7)) == Fraction(5, 6)
    assert f"For 1 it takes {fewest_to_cross(1)} people" in GUIDE

    # By the triangle inequality no point at all, row or not, is in reach of both towns.
    assert "No fair radius is above 4.5, and nobody lives within 11 of" in GUIDE
    assert brute_radii(X, groups.K).max() <= 4.5
    assert np.sqrt(squared_matrix(X[west], X[~west]).min()) > 11 > 2 * groups.GAMMA * 4.5


@pytest.mark.parametrize("asked", groups.NOTCHES)
def test_each_balance_holds_and_all_but_the_first_break_gamma(asked):
    X, rents, seen = groups.scene().X, groups.group_numbers(), groups.study(asked)
    labels, table = seen.result.labels, np.sqrt(squared_matrix(X, seen.result.centers))
    clusters = [np.bincount(rents[labels == c], minlength=2).tolist() for c in (0, 1)]
    assert balance(*clusters) >= Fraction(str(asked))
    assert [line[1:3] for line in groups.make_up(seen)[1:3]] == np.array(clusters, str).tolist()
    own, sent = table[np.arange(len(X)), labels], labels != table.argmin(axis=1)
    assert sent.sum() == fewest_to_cross(asked)
    assert ((own / brute_radii(X, 2)).max() <= groups.GAMMA) == (asked == 0.5)
    if asked == 0.5:
        assert "**25% of one cluster and 75% of the other**" in groups.story(seen)
    else:
        times = own[sent].sum() / table.min(axis=1)[sent].sum()
        assert f"sends **{sent.sum()} pe" in groups.story(seen)
        assert f"{times:.0f} times as far" in groups.story(seen)
