"""Exported files, read by dimod."""

import itertools
import random
from pathlib import Path

import dimod
import pytest


def write_instance(rng, cities, items):
    """Items lie anywhere, the first city included, and some cities have none."""
    goods = [(rng.randrange(12), rng.randrange(6), rng.randrange(cities)) for _ in range(items)]
    capacity = sum(weight for _, weight, _ in goods) * 2 // 3
    Path("made.ttp").write_text(
        f"DIMENSION: {cities}\nNUMBER OF ITEMS: {items}\nCAPACITY OF KNAPSACK: {capacity}\n"
        "MIN SPEED: 0.2\nMAX SPEED: 2\nEDGE_WEIGHT_TYPE: CEIL_2D\nNODE_COORD_SECTION\n"
        + "".join(f"{city + 1} {rng.randrange(50)} {rng.randrange(50)}\n" for city in range(cities))
        + "ITEMS SECTION\n"
        + "".join(f"{index + 1} {p} {w} {city + 1}\n" for index, (p, w, city) in enumerate(goods))
    )
    return goods, capacity


def fits(picked, goods, capacity):
    return sum(weight for (_, weight, _), bit in zip(goods, picked, strict=True) if bit) <= capacity


def random_solutions(rng, cities, goods, capacity, count):
    packings = ([int(rng.random() < 0.4) for _ in goods] for _ in itertools.count())
    feasible = itertools.islice((picked for picked in packings if fits(picked, goods, capacity)), count)
    return [([0, *rng.sample(range(1, cities), cities - 1)], picked) for picked in feasible]


def write_front(name, solutions):
    Path(name).write_text(
        "".join(f"{' '.join(map(str, tour))}\n{' '.join(map(str, picked))}\n\n" for tour, picked in solutions)
    )


def bits_of(tour, picked):
    """By the documented numbering of the variables."""
    return dict(enumerate([int(here == city) for here in tour[1:] for city in range(1, len(tour))] + picked))


def export(bittp, kind, flags):
    printed = bittp.run(f"export made.ttp --format {kind} {flags} --out model")
    with open("model", "rb") as file:
        return {"cqm": dimod.CQM, "bqm": dimod.BQM}[kind].from_file(file), printed


@pytest.mark.parametrize("is_later", [False, True])
@pytest.mark.parametrize("cities, items", [(1, 3), (2, 2), (3, 0), (6, 9), (13, 7), (9, 25)])
def test_cqm_energy_and_violations_equal_ours(bittp, cities, items, is_later):
    rng = random.Random(cities)
    goods, capacity = write_instance(rng, cities, items)
    solutions = random_solutions(rng, cities, goods, capacity, 40)
    write_front("front.x", solutions)
    low, high = items, 3 * items
    cqm, printed = export(bittp, "cqm", f"--profit-min {low} --profit-max {high} {'--freeze front.x' * is_later}")
    assert f"{len(cqm.variables)} variables, {len(cqm.constraints)} constraints, {cqm.num_biases()} terms" in printed
    assert len(cqm.discrete) == (cities - 1 if cities > 2 else 0)

    for solution, ours in zip(
        solutions, bittp.probe("values", "made.ttp", "front.x", *["front.x"] * is_later), strict=True
    ):
        sample = bits_of(*solution)
        assert cqm.objective.energy(sample) == pytest.approx(ours["time"])
        expected = {
            f"load_{at}": load - top
            for at, (load, top) in enumerate(zip(ours["loads"], ours["ceilings"], strict=True), 1)
        }
        expected |= {"capacity": ours["loads"][-1] - capacity}
        expected |= {"profit_min": low - ours["profit"], "profit_max": ours["profit"] - high}
        assert cqm.violations(sample) == {label: expected.get(label, 0) for label in cqm.constraints}
        assert cqm.check_feasible(sample) == (ours["is_under_ceilings"] and low <= ours["profit"] <= high)

    if cities > 2:
        assert not cqm.check_feasible(bits_of([0] + [1] * (cities - 1), solutions[0][1]))


@pytest.mark.parametrize("seed", range(4))
def test_bqm_energy_equals_ours_and_its_ground_state_is_the_optimum(bittp, seed):
    rng = random.Random(seed)
    goods, capacity = write_instance(rng, 4, 3)
    packings = [list(picked) for picked in itertools.product([0, 1], repeat=3) if fits(picked, goods, capacity)]
    solutions = [([0, *order], picked) for order in itertools.permutations([1, 2, 3]) for picked in packings]
    write_front("front.x", solutions)
    values = bittp.probe("values", "made.ttp", "front.x")
    low = max(ours["profit"] for ours in values) - 2
    bqm, _ = export(bittp, "bqm", f"--profit-min {low} --profit-max {low + 2}")
    assert bqm.to_file().read() == Path("model").read_bytes()

    optimum = min(ours["time"] for ours in values if ours["profit"] >= low)
    assert dimod.ExactSolver().sample(bqm).first.energy == pytest.approx(optimum)
    for solution, ours in zip(solutions, values, strict=True):
        slack_only = bqm.copy()
        slack_only.fix_variables(bits_of(*solution))
        energy = dimod.ExactSolver().sample(slack_only).first.energy
        assert energy == pytest.approx(ours["time"]) if ours["profit"] >= low else energy > ours["time"] + 1e-6
