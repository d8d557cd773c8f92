"""The parts of a whole algorithm, against brute force and other packages."""

import copy
import random
from pathlib import Path

import bittp
import moocore
import numpy as np
import pytest


def random_solution(instance, generator, chance=0.2):
    tour = [0, *generator.sample(range(1, instance.city_count), instance.city_count - 1)]
    return bittp.Solution(tour, [item for item in range(len(instance.items)) if generator.random() < chance])


def feasible_solutions(instance, count):
    context = bittp.Context(instance, 1)
    return [bittp.repair(random_solution(instance, context.random, k / count), context) for k in range(count)]


def edges(solution):
    return {frozenset(pair) for pair in zip(solution.tour, [*solution.tour[1:], 0], strict=True)}


@pytest.mark.parametrize("values", [1, 6, 10**6])
def test_ranks_are_moocores(values):
    points = np.random.default_rng(1).integers(values, size=(200, 2))
    expected = moocore.pareto_rank(points, maximise=[False, True])
    assert bittp.non_dominated_ranks(points).tolist() == (expected - expected.min()).tolist()


@pytest.mark.full
def test_crowding_distances_are_pymoos_within_each_rank():
    from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

    points = np.random.default_rng(2).integers(10**6, size=(200, 2)).astype(float)
    ranks, distances = bittp.non_dominated_ranks(points), bittp.crowding_distances(points)
    for rank in set(ranks):
        rows = points[ranks == rank]
        # pymoo takes the mean of the two gaps.
        expected = 2 * calc_crowding_distance(rows) if len(rows) > 2 else [np.inf] * len(rows)
        assert distances[ranks == rank] == pytest.approx(expected)
    assert bittp.crowding_distances([(1, 1), (2, 2), (1, 1), (2, 2), (5, 3)]).tolist() == [np.inf, 2, 0, 0, np.inf]
    assert len(bittp.crowding_distances([])) == len(bittp.non_dominated_ranks([])) == 0
    with pytest.raises(bittp.InputError, match="finite"):
        bittp.non_dominated_ranks([(np.inf, 1)])


def test_repair_drops_the_least_profit_per_weight_and_no_more(instance):
    context, items, dropped = bittp.Context(instance, 1), instance.items, []
    for chance in np.linspace(0, 1, 12):
        given = random_solution(instance, context.random, chance)
        kept = sorted(given.picked, key=lambda item: -items[item].profit / items[item].weight)
        while sum(items[item].weight for item in kept) > instance.capacity:
            dropped.append(kept.pop())
        assert bittp.repair(given, context) == bittp.Solution(given.tour, sorted(kept))
    assert dropped


def test_a_child_has_its_parents_items_edges_of_the_donor_and_the_faster_direction(instance):
    context = bittp.Context(instance, 1)
    parent, donor = (bittp.repair(random_solution(instance, context.random), context) for _ in range(2))
    children = bittp.crossover(parent, donor, context, children=3)
    assert 1 <= len(children) <= 3
    for child in children:
        turned = bittp.Solution([0, *child.tour[:0:-1]], child.picked)
        assert child.picked == parent.picked and instance.evaluate(child) <= instance.evaluate(turned)
        assert edges(child) & (edges(donor) - edges(parent))
    assert bittp.crossover(parent, parent, context) == []
    with pytest.raises(bittp.InputError, match="the tour has 2 cities"):
        bittp.crossover(parent, bittp.Solution([0, 1], []), context)


@pytest.mark.parametrize("cities", [2, 3, 4, 5])
def test_the_smallest_tours_can_be_crossed(cities):
    context = bittp.Context(instance := bittp.generate(cities, 1), 1)
    for _ in range(10):
        parent, donor = (random_solution(instance, context.random, 0) for _ in range(2))
        for child in bittp.crossover(parent, donor, context, children=2):
            assert edges(parent) != edges(donor) and instance.evaluate(child)


def test_an_archive_keeps_the_non_dominated_or_the_best_of_them(instance):
    whole, best, seen = bittp.Archive(instance), bittp.Archive(instance, "hypervolume", points=3), []
    for solution in feasible_solutions(instance, 40):
        time, profit = instance.evaluate(solution)
        is_new = not any(other[0] <= time and other[1] >= profit for other in seen)
        assert whole.offer(solution) == best.offer(solution) == is_new
        seen.append((time, profit))
    rows = sorted(map(list, moocore.filter_dominated(np.array(seen), maximise=[False, True])))
    assert whole.front().objectives.tolist() == rows and len(rows) > 3
    choices = [[rows[0], middle, rows[-1]] for middle in rows[1:-1]]
    assert best.front().objectives.tolist() == max(choices, key=bittp.hypervolume)
    with pytest.raises(bittp.InputError, match="archive.points"):
        bittp.Archive(instance, "hypervolume", points=0)
    with pytest.raises(bittp.InputError, match="false solution"):
        whole.offer(bittp.Solution(list(range(30)), list(range(58))))


@pytest.mark.parametrize("duplicate", [bittp.LoadedTour.copy, copy.copy])
def test_a_copy_of_a_loaded_tour_goes_its_own_way_under_the_same_subproblem(instance, duplicate):
    posed, start = bittp.Subproblem(2, 3, band=(0, 0)), bittp.Solution(list(range(30)), [])
    tour = bittp.LoadedTour(start, posed, bittp.Context(instance, 1))
    tour.apply("reverse", 2, 9)
    other, before = duplicate(tour), tour.solution
    assert other.solution == before != start
    other.apply("reverse", 5, 20)
    assert tour.solution == before != other.solution and other.price("flip", [0]) == [np.inf]
    assert other.value == pytest.approx(posed.value(instance, other.solution))


def test_a_front_is_saved_by_rising_time_and_never_over_a_run(command, instance):
    solutions = feasible_solutions(instance, 6)
    random.Random(1).shuffle(solutions)
    front = bittp.Front(instance, solutions)
    assert front.save("mine") == Path("mine")
    command.run("verify made.ttp mine/front.x mine/front.f")
    assert bittp.read_solutions("mine/front.x", instance).solutions == sorted(solutions, key=instance.evaluate)
    with pytest.raises(bittp.InputError, match="overwrite=True"):
        front.save("mine")
    bittp.Front(instance, solutions[:1]).save("mine", overwrite=True)
    assert bittp.read_front("mine/front.f").tolist() == front.objectives[:1].tolist()
    bittp.solve(instance, rounds=1, sampler="none", out="run")
    with pytest.raises(bittp.InputError, match="holds a run"):
        front.save("run", overwrite=True)
