"""Every limit of a fitted model, counted again from its labels in exact fractions."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from tests.wider import distances


def exact_balance(labels, groups, weights):
    least = Fraction(1)
    weigh = lambda rows: sum(map(Fraction, weights[rows]), Fraction(0))  # noqa: E731
    for column in np.reshape(groups, (len(labels), -1)).T:
        for group, cluster in itertools.product(set(column), set(labels) - {-1}):
            overall = weigh(column == group) / weigh(labels >= -1)
            if overall and (size := weigh(labels == cluster)):
                share = weigh((column == group) & (labels == cluster)) / size
                least = min(least, min(share, overall) / max(share, overall))
    return least


def assert_limits_hold(model, X, sample_weight=None, groups=None, protected=None, **points):
    w = np.ones(len(X)) if sample_weight is None else sample_weight
    labels, kept, total = model.labels_, model.labels_ >= 0, w.sum()
    amount = lambda value: value * total if value < 1 else value  # noqa: E731
    assert model.feasible_
    own = distances(X, model.cluster_centers_, model.metric)[np.arange(len(X)), labels]
    power = 2 if model.objective == "squared" else 1
    assert model.inertia_ == pytest.approx((w * own**power)[kept].sum())
    ratios = (own / model.fair_radii_)[kept & (w > 0) & (own > 1e-9)]
    assert model.max_fairness_ratio_ == pytest.approx(ratios.max())
    assert model.max_fairness_ratio_ <= model.gamma
    assert w[~kept].sum() <= amount(model.n_outliers) * (1 + 1e-9) + 0.5 * (sample_weight is None)
    assert protected is None or kept[protected].all()
    sizes = np.bincount(labels[kept], w[kept], model.n_clusters)
    assert sizes.min() >= amount(model.min_size or 0) * (1 - 1e-9)
    assert sizes.max() <= amount(model.max_size or np.inf) * (1 + 1e-9)
    if groups is not None:
        assert model.balance_ == pytest.approx(float(exact_balance(labels, groups, w)))
        assert model.balance_ >= (model.min_balance or 0)
    for column in np.reshape(groups, (len(X), -1)).T if model.max_group_share is not None else ():
        for group in set(column):
            lost = w[(column == group) & ~kept].sum()
            assert lost <= model.max_group_share * w[column == group].sum() * (1 + 1e-9)
    if "fixed" in points:
        assert np.array_equal(model.cluster_centers_[: len(points["fixed"])], points["fixed"])
    if "sites" in points:
        assert (model.site_indices_[len(points.get("fixed", ())) :] >= 0).all()
    assert model.trace_[-1].cost == model.inertia_
