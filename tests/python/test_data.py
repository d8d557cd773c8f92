"""Instances, evaluation, indicators and the building blocks, each against something independent."""

import dataclasses
import itertools
import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import bittp
import moocore
import numpy as np
import pytest
from program import published

TINY = {"profits": [10, 7, 4], "weights": [3, 2, 2], "cities": [1, 2, 2], "capacity": 5}
TRIANGLE = [[0, 0], [3, 0], [3, 4]]


def by_hand(instance, tour, packing):
    time, load = 0.0, 0
    picked = [item for item, bit in zip(instance.items, packing, strict=True) if bit]
    if sum(item.weight for item in picked) > instance.capacity:
        time = math.inf
    else:
        for here, there in zip(tour, [*tour[1:], 0], strict=True):
            load += sum(item.weight for item in picked if item.city == here)
            speed = instance.max_speed - (instance.max_speed - instance.min_speed) * load / instance.capacity
            time += math.ceil(math.dist(instance.coordinates[here], instance.coordinates[there])) / speed
    return time, sum(item.profit for item in picked)


@pytest.mark.parametrize("dtype", [bool, np.int8, np.int32, np.int64, np.uint16, float])
@pytest.mark.parametrize("order", "CF")
def test_many_solutions_are_evaluated_as_by_hand(instance, dtype, order):
    random = np.random.default_rng(1)
    tours = np.array(
        [[0, *1 + random.permutation(29)] for _ in range(40)], np.int16 if dtype is bool else dtype, order=order
    )
    packings = (random.random((40, 58)) < np.linspace(0, 1, 40)[:, None]).astype(dtype, order=order)
    times, profits = instance.evaluate_many(tours, packings)
    expected = np.array([by_hand(instance, *pair) for pair in zip(tours.astype(int).tolist(), packings, strict=True)])
    assert 5 < np.isinf(times).sum() < 35 and profits.tolist() == expected[:, 1].tolist()
    np.testing.assert_allclose(times, expected[:, 0], rtol=1e-12)
    one = bittp.Solution(tours[5].astype(int), np.flatnonzero(packings[5]))
    assert instance.evaluate(one) == (times[5], profits[5])


@pytest.mark.parametrize(("cities", "reach"), [(12, 100), (12, 10**8), (1600, 1000)])
def test_items_in_any_order_and_distances_of_any_size_are_evaluated(cities, reach):
    random = np.random.default_rng(cities)
    items = {
        "profits": random.integers(99, size=30),
        "weights": random.integers(9, size=30),
        "cities": random.integers(12, size=30),
    }
    instance = bittp.instance_from_arrays(coordinates=random.integers(reach, size=(cities, 2)), capacity=200, **items)
    tour, packing = [0, *(1 + random.permutation(cities - 1)).tolist()], random.integers(2, size=30)
    assert np.ravel(instance.evaluate_many([tour], [packing])) == pytest.approx(
        by_hand(instance, tour, packing), rel=1e-12
    )


@pytest.mark.parametrize(
    ("tours", "packings", "cause"),
    [
        ([0, 1, 2], [[0, 0, 0]], "2 dimensions"),
        ([[0, 1]], [[0, 0, 0]], "k × 3 tours"),
        ([[0, 1, 2]] * 2, [[0, 0, 0]], "shapes"),
        ([[0, 1, 1]], [[0, 0, 0]], "row 0: the tour visits city 1 twice"),
        ([[1, 2, 3]], [[0, 0, 0]], "visits city 3"),
        ([[0, -1, 2]], [[0, 0, 0]], "visits city -1"),
        ([[1, 0, 2]], [[0, 0, 0]], "start at city 0"),
        ([[0, 1.5, 2]], [[0, 0, 0]], "1.5 is not a whole number"),
        ([[0, 1, 2]], [[0, math.nan, 0]], "nan is not"),
        ([[0, 1, 2]], [[0, 2, 0]], "only 0 and 1"),
        ([[0, 1, 2]], [[0, 256, 0]], "only 0 and 1"),
        ([["0", "1", "2"]], [[0, 0, 0]], "expected numbers"),
    ],
)
def test_wrong_arrays_raise(tours, packings, cause):
    with pytest.raises((TypeError, bittp.InputError), match=cause):
        bittp.instance_from_arrays(coordinates=TRIANGLE, **TINY).evaluate_many(tours, packings)


def test_an_instance_from_arrays_equals_its_file_and_its_pickle():
    for places in [{"coordinates": np.array(TRIANGLE, float)}, {"distances": [[0, 3, 5], [3, 0, 4], [5, 4, 0]]}]:
        made = bittp.instance_from_arrays(**places, **TINY, name="tiny", renting_ratio=2.0)
        assert made.evaluate(bittp.Solution([0, 1, 2], [0])) == pytest.approx((3 + 9 / 0.46, 10))
        assert made.distance_matrix().tolist() == [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
        made.write("tiny.ttp")
        assert made == bittp.read_instance("tiny.ttp") == pickle.loads(pickle.dumps(made))
        assert dataclasses.replace(made, capacity=2).evaluate(bittp.Solution([0, 1, 2], [0])) is None


@pytest.mark.parametrize(
    "change",
    [
        {"coordinates": None},
        {"coordinates": [[0, 0, 0]] * 3},
        {"coordinates": [[0, math.nan]] * 3},
        {"coordinates": np.empty((0, 2))},
        {"coordinates": None, "distances": [[0, 1, 2], [1, 0, 3], [2, 4, 0]]},
        {"coordinates": None, "distances": [[0, 1, -2], [1, 0, 3], [-2, 3, 0]]},
        {"coordinates": None, "distances": [[0, 1, 2]]},
        {"cities": [1, 2, 3]},
        {"weights": [1, -2, 3]},
        {"profits": [1, 2.5, 3]},
        {"profits": [1, 2]},
        {"capacity": -1},
        {"min_speed": 0},
        {"metric": "MANHATTAN"},
        {"renting_ratio": math.nan},
    ],
)
def test_a_wrong_instance_raises(change):
    with pytest.raises(bittp.InputError):
        bittp.instance_from_arrays(**{"coordinates": TRIANGLE, **TINY, **change})


def test_the_generator_and_the_reader_are_the_commands(command, instance):
    assert bittp.generate(30, 2) == instance
    Path("bad.ttp").write_text(Path("made.ttp").read_text().replace("MIN SPEED", "MEAN SPEED"))
    with pytest.raises(bittp.InputError) as raised:
        bittp.read_instance("bad.ttp")
    assert str(raised.value) in command.run("solve bad.ttp", status=2)
    for wrong in [{"cities": -1}, {"cities": 0}, {"kind": "odd"}, {"capacity_category": 11}]:
        with pytest.raises(bittp.InputError):
            bittp.generate(**{"cities": 5, **wrong})


def test_the_indicators_are_moocores():
    random, box = np.random.default_rng(2), (100, 300, 1000)
    fronts = [
        np.column_stack([np.sort(random.uniform(100, 300, 20)), np.sort(random.choice(1000, 20, False))]) for _ in "abc"
    ]
    first, second, _ = (np.column_stack([(rows[:, 0] - 100) / 200, 1 - rows[:, 1] / 1000]) for rows in fronts)
    assert bittp.hypervolume(fronts[0], box) == pytest.approx(moocore.hypervolume(first, ref=[1, 1]))
    assert bittp.igd_plus(*fronts[:2], box) == pytest.approx(moocore.igd_plus(first, second))
    assert bittp.additive_epsilon(*fronts[:2], box) == pytest.approx(moocore.epsilon_additive(first, second))
    surface = moocore.eaf(np.vstack(fronts) * [1, -1], np.repeat([1, 2, 3], 20), percentiles=[66])
    assert sorted(bittp.attainment(fronts, 2).tolist()) == sorted((surface[:, :2] * [1, -1]).tolist())
    assert bittp.hypervolume([], box) == 0
    with pytest.warns(UserWarning, match="outside"):
        bittp.hypervolume([[50, 10]], box)
    for wrong in [[[1, -5]], [[math.nan, 1]], [[1, 2, 3]], [[1, 0.5]], [1, 2]]:
        with pytest.raises(bittp.InputError):
            bittp.hypervolume(wrong, box)


def test_a_saved_front_scores_as_the_independent_checker_says():
    name = published() / "instances" / "a280_n279_bounded-strongly-corr_01.ttp"
    result = bittp.solve(name, rounds=2, max_points=20, out="out")
    checker = [sys.executable, published().parent / "tools" / "score.py", name, "out/front.x", "out/front.f"]
    expected = json.loads(subprocess.check_output(checker))["hypervolume"]
    for front in [result, bittp.read_front("out/front.f"), bittp.read_solutions("out/front.x", name)]:
        assert bittp.hypervolume(front, (2613, 5444.20678, 42036)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_a_short_tour_and_its_best_packing_equal_brute_force(seed):
    instance = bittp.generate(7, 1, seed=seed)
    context, posed = bittp.Context(instance, seed), bittp.Subproblem(0.2, 1.0)
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, 7))])
    tour = bittp.short_tour(context, kicks=50)
    assert by_hand(instance, tour, [0] * 6)[0] == instance.evaluate_many(tours, np.zeros((720, 6)))[0].min()
    values = [by_hand(instance, tour, bits) for bits in itertools.product([0, 1], repeat=6)]
    best = min(0.2 * time - profit for time, profit in values)
    assert posed.value(instance, bittp.best_packing(tour, posed, context)) == pytest.approx(best)
    assert bittp.best_packing(tour, bittp.Subproblem(band=(10**9, 10**10)), context) is None


def moved(solution, kind, arguments):
    """None if there is no such move."""
    tour, picked = list(solution.tour), set(solution.picked)
    if kind == "flip" or (kind == "swap" and arguments[0] in picked and arguments[1] not in picked):
        return bittp.Solution(tour, sorted(picked ^ set(arguments)))
    first, last, *rest = arguments
    stretch, others = tour[first : last + 1], tour[:first] + tour[last + 1 :]
    if kind == "reverse" and 0 < first < last:
        return bittp.Solution(others[:first] + stretch[::-1] + others[first:], solution.picked)
    if kind == "shift" and 0 < first <= last and not first - 1 <= rest[0] <= last:
        at = others.index(tour[rest[0]]) + 1
        return bittp.Solution(others[:at] + stretch[:: -1 if rest[1] else 1] + others[at:], solution.picked)
    return None


@pytest.mark.parametrize(
    ("kind", "limits"), [("reverse", [30, 30]), ("shift", [30, 30, 30, 2]), ("flip", [58]), ("swap", [58, 58])]
)
def test_moves_are_priced_as_whole_evaluations_say(instance, kind, limits):
    context, posed, random = bittp.Context(instance, 1), bittp.Subproblem(0.3, 1.0), np.random.default_rng(3)
    tour = bittp.LoadedTour(bittp.best_packing(range(30), posed, context), posed, context)
    for _ in range(5):
        moves, before = random.integers(limits, size=(200, len(limits))), tour.solution
        after = [moved(before, kind, move) for move in moves.tolist()]
        expected = np.array([posed.value(instance, one) - tour.value if one else math.inf for one in after])
        np.testing.assert_allclose(tour.price(kind, moves), expected, atol=1e-6)
        np.testing.assert_allclose(tour.price(kind, moves, below=-1e-3), np.where(expected < -1e-3, expected, np.inf))
        tour.apply(kind, *moves[expected.argmin()])
        assert tour.solution == after[expected.argmin()]
    for wrong in [[[-1] * len(limits)], [[99] * len(limits)], [[1] * 5]]:
        with pytest.raises(bittp.InputError):
            tour.price(kind, wrong)
