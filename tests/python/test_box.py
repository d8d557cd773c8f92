"""The box that a run is measured in depends on its instance alone."""

import math

import bittp
import moocore
import numpy as np
import pytest
from program import published
from scipy.optimize import linprog
from scipy.sparse.csgraph import minimum_spanning_tree

RANDOM = np.random.default_rng(1)
MATRIX = np.triu(RANDOM.integers(0, 50, (40, 40)), 1)
PLACES = {
    "scattered": {"coordinates": RANDOM.uniform(0, 1000, (700, 2))},
    "ties and twins": {"coordinates": RANDOM.integers(0, 15, (300, 2)) * 7},
    "clusters": {
        "coordinates": RANDOM.normal(size=(300, 2)) + RANDOM.integers(0, 3, (300, 2)) * 1e4,
        "metric": "EUC_2D",
    },
    "a line": {"coordinates": [[step**2, 0] for step in range(30)], "metric": "ATT"},
    "the globe": {"coordinates": RANDOM.uniform(-80, 80, (90, 2)).round(2), "metric": "GEO"},
    "a matrix": {"distances": (MATRIX + MATRIX.T).tolist()},
    "one spot": {"coordinates": [[3, 3]] * 4},
    "two cities": {"coordinates": [[0, 0], [3, 4]]},
}


def box_of(instance):
    return bittp.solve(instance, preset="nsga2", rounds=1, threads=1).record["front"]["bounds"]


@pytest.mark.parametrize("name", PLACES)
def test_the_formula_agrees_with_scipy(name):
    count, random = len(next(iter(PLACES[name].values()))), np.random.default_rng(2)
    profits, weights = random.integers(0, 99, (2, 60))
    items = [bittp.Item(int(profit), int(weight), count - 1) for profit, weight in zip(profits, weights, strict=True)]
    places = {key: np.asarray(value).tolist() for key, value in PLACES[name].items()}
    capacity = 90 if count < 100 else 1234
    instance = bittp.Instance(items=items, capacity=capacity, min_speed=0.2, max_speed=3.0, **places)
    # SciPy takes a distance of 0 for no edge, so each is made longer by 1.
    tree = minimum_spanning_tree(instance._problem.distance_matrix() + 1).sum() - (count - 1)
    limits = [(0, int(weight <= capacity)) for weight in weights]
    knapsack = -linprog(-profits, A_ub=[weights], b_ub=[capacity], bounds=limits).fun
    length = max(tree, 1)
    assert box_of(instance) == [length / 3, length / 3 + 2 * length / math.sqrt(0.2 * 3), int(knapsack + 1e-6)]


def test_an_instance_of_nothing_has_a_box():
    instance = bittp.Instance(items=[], capacity=0, min_speed=1.0, max_speed=1.0, coordinates=[[0, 0]])
    assert box_of(instance) == [1, 3, 1]


def test_a_good_and_a_poor_run_are_told_apart_by_the_one_figure(instance):
    good, poor = (bittp.solve(instance, preset=preset, rounds=3) for preset in ["default", "nsga2"])
    time_min, time_max, profit_max = box = good.record["front"]["bounds"]
    assert box == poor.record["front"]["bounds"] and good.record["config"]["front"]["bounds"] is None
    for result in good, poor:
        area = moocore.hypervolume(result.objectives * [1, -1], ref=[time_max, 0])
        figure = result.record["front"]["hypervolume"]
        assert figure == pytest.approx(area / (time_max - time_min) / profit_max) and f"{figure:.6f}" in str(result)
        assert figure == result.hypervolume == bittp.hypervolume(result) == result.record["progress"][-1]["hypervolume"]
        assert figure == bittp.Front(instance, result.solutions).hypervolume
    assert 0 < poor.hypervolume < good.hypervolume < 1 and good.objectives[-1, 0] < time_max
    given = bittp.solve(instance, rounds=1, set={"front.bounds": [0, 1e5, 1e5]})
    assert given.hypervolume == bittp.hypervolume(given, [0, 1e5, 1e5])


@pytest.mark.full
def test_a_suites_instance_has_the_records_box_and_a_second_figure_only_with_its_reason():
    file = published() / "instances" / "a280_n279_bounded-strongly-corr_01.ttp"
    few, many = (bittp.solve(file, rounds=3, max_points=cap) for cap in [100, 1000])
    assert few.record["front"]["bounds"] == many.record["front"]["bounds"] == [2613, 5444.20678, 42036]
    assert few.record["standing"]["value"] == few.hypervolume and str(few).endswith("0.898433 by HPI")
    assert f"the best 100 of these {len(many)} give {many.record['standing']['value']:.6f}" in str(many)
