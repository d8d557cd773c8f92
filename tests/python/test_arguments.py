"""What the package takes as arguments, and what it makes of them."""

import copy
import dataclasses
import json
import operator
import pickle
import tracemalloc
from pathlib import Path

import bittp
import numpy as np
import pytest

TINY = {"profits": [10, 7, 4], "weights": [3, 2, 2], "cities": [1, 2, 2], "capacity": 5}
TRIANGLE = [[0, 0], [3, 0], [3, 4]]
DISTANCES = [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
CHANGES = [
    lambda part: operator.setitem(part, 0, part[1]),
    lambda part: operator.delitem(part, slice(1)),
    lambda part: operator.iadd(part, part[:1]),
    lambda part: operator.imul(part, 2),
    lambda part: part.append(part[0]),
    lambda part: part.extend(part[:1]),
    lambda part: part.insert(0, part[0]),
    lambda part: part.remove(part[0]),
    *map(operator.methodcaller, ["pop", "clear", "reverse", "sort"]),
]


def test_no_part_of_an_instance_can_be_changed(instance):
    by_hand = bittp.Instance([[1, 1, 1], [2, 2, 2]], 5, 0.1, 1.0, distances=DISTANCES)
    for made in [instance, by_hand, bittp.instance_from_arrays(distances=DISTANCES, **TINY)]:
        for one in [made, pickle.loads(pickle.dumps(made)), copy.deepcopy(made), dataclasses.replace(made)]:
            places = one.coordinates or one.distances
            for part in [one.items, places, places[1], *[row for row in one.items if isinstance(row, list)]]:
                for change in CHANGES:
                    with pytest.raises(TypeError, match="dataclasses.replace"):
                        change(part)
            assert one == made


@pytest.mark.parametrize("form", [copy.deepcopy, np.array])
def test_an_instance_does_not_share_what_it_was_made_of(form):
    places, items = form(TRIANGLE), [bittp.Item(1, 1, 1)]
    made = bittp.Instance(items, 5, 0.1, 1.0, places)
    places[1][0], items[0] = 99, None
    assert np.array_equal(made.coordinates, TRIANGLE) and made.items == [(1, 1, 1)]
    with pytest.raises((TypeError, ValueError)):
        pickle.loads(pickle.dumps(made)).coordinates[1][0] = 99
    moved = copy.deepcopy(made.coordinates)
    moved[1][0] = 30
    assert dataclasses.replace(made, coordinates=moved).distance_matrix()[0, 1] == 30


@pytest.mark.parametrize(
    ("returned", "rounds"), [(True, 1), (np.True_, 1), (np.False_, 2), (1, 2), ("text", 2), (np.ones(3), 2)]
)
def test_only_true_from_a_callback_stops_the_run(instance, returned, rounds):
    assert bittp.solve(instance, rounds=2, sampler="none", callback=lambda _: returned).record["rounds"] == rounds


def nothing(qubo, context, **options):
    return []


SOLVER = {"type": "python", "function": f"{__name__}:nothing", "file": __file__}
USUAL_MOVES = bittp.dry_run(bittp.generate(3), set={"sampler.type": "annealing"})["config"]["sampler"]["moves_per_city"]
LAYERS = [
    ({"preset": "score", "sampler": "memetic"}, {"steps": bittp.steps("score")}),
    ({"preset": "score", "sampler": bittp.sampler("memetic", population=70)}, {"steps": bittp.steps("score")}),
    ({"preset": "qubo", "sampler": bittp.sampler("qubo", solver="tabu", windows=1)}, {"usual_variables": 49}),
    (
        {"config": {"sampler": {"type": "annealing", "moves_per_city": 70}}, "sampler": "annealing"},
        {"moves_per_city": 70},
    ),
    ({"config": {"sampler": {"moves_per_city": 70}}, "sampler": "annealing"}, {"moves_per_city": USUAL_MOVES}),
    ({"preset": "score", "config": {"sampler": {"type": "none"}}, "sampler": "memetic"}, {"steps": bittp.steps()}),
    (
        {
            "preset": "qubo",
            "config": {"sampler": {"solver": {**SOLVER, "options": {"old": 1}}}},
            "sampler": bittp.sampler("qubo", solver=bittp.qubo_solver(nothing, new=np.int64(2))),
        },
        {"usual_variables": 49},
    ),
]


def test_a_built_in_keeps_the_options_of_its_type_in_a_run_and_in_a_study():
    instance = bittp.generate(6)
    contenders = [{"name": str(number), **parts} for number, (parts, _) in enumerate(LAYERS)]
    rows = bittp.compare({"instances": [instance], "seeds": 1, "budget": {"rounds": 1}, "contenders": contenders})
    for (parts, expected), row in zip(LAYERS, rows, strict=True):
        here = bittp.solve(instance, rounds=1, **parts).record["config"]["sampler"]
        there = json.loads(Path(rows.folder, row["folder"], "run.json").read_text())["config"]["sampler"]
        for config in (here, there):
            config.get("solver", {}).pop("file", None)
        assert here == there and expected.items() <= here.items()
    assert here["solver"]["options"] == {"new": 2}


def test_every_built_in_can_be_named(instance):
    named = [one for one in bittp.components() if one["name"] not in ("dynamic", "external", "python")]
    assert len(named) > 25
    for one in named:
        kind = one["kind"].replace("-", "_")
        getattr(bittp, kind)(one["name"])
    for name, preset in [("leap-nonlinear", "default"), ("leap-hybrid", "paper")]:
        # It gets as far as the token, of which the tests have none.
        with pytest.raises(bittp.InputError, match="token"):
            bittp.solve(instance, preset=preset, sampler=name)
        with pytest.raises(bittp.InputError, match="token"):
            bittp.sampler(name)(bittp.Subproblem(), bittp.Context(instance, 1))
        with pytest.raises(bittp.InputError, match="in_flight"):
            bittp.sampler(name, in_flight=0)
    held = bittp.sampler("portfolio", members=["none", bittp.sampler("exact", search="none")])
    assert len(bittp.solve(bittp.generate(5), rounds=1, sampler=held))


def test_numpys_scalars_are_plain_options(instance):
    given = {"a": np.int32(3), "b": np.float32(0.5), "c": np.True_, "d": [{"e": np.float64(1e30)}], "f": np.str_("x")}
    plain, seen = {"a": 3, "b": 0.5, "c": True, "d": [{"e": 1e30}], "f": "x"}, []

    def refine(subproblem, start, context, **options):
        seen.append(options)
        return start

    result = bittp.solve(instance, rounds=1, sampler="none", refiners=[bittp.refiner(refine, **given)])
    assert result.record["config"]["refiners"][0]["options"] == plain and repr(seen[0]) == repr(plain)


def test_starts_are_taken_as_the_command_takes_them(command, instance):
    tour = list(range(30))
    heavy, short = bittp.Solution(tour, list(range(58))), bittp.Solution(tour[:-1], [])
    starts = [bittp.Solution(tour[5:] + tour[:5], [3]), heavy, bittp.Solution([*tour, 0], [4, 7]), short]
    lines = [([city + 1 for city in one.tour], [int(item in one.picked) for item in range(58)]) for one in starts]
    Path("starts.x").write_text("".join(f"{' '.join(map(str, a))}\n{' '.join(map(str, b))}\n\n" for a, b in lines))
    command.solve("--start starts.x --rounds 1 --set sampler.type=none")
    with pytest.warns(UserWarning) as warned:
        result = bittp.solve(instance, start=starts, rounds=1, sampler="none")
    assert result.solutions == bittp.read_solutions("out/front.x", instance).solutions
    left_out, turned = (str(warning.message) for warning in warned)
    assert "left out 2 of 4 solutions; solution 1 is invalid" in left_out and "turned 1 of 4" in turned
    with pytest.raises(bittp.InputError, match="no solution is left"):
        bittp.solve(instance, start=[heavy])
    other = bittp.Front(instance, [bittp.Solution(tour, []), bittp.Solution(tour, [3])])
    with pytest.warns(UserWarning, match="left out 1 of 2"):
        bittp.solve(dataclasses.replace(instance, capacity=0), start=other, rounds=1, sampler="none")


@pytest.mark.parametrize("number", [2**63, 2**64, -(2**70), 10**400], ids=["63", "64", "negative", "huge"])
def test_a_whole_number_out_of_range_is_an_input_error(instance, number):
    context, posed, plain = bittp.Context(instance, 1), bittp.Subproblem(), bittp.Solution(list(range(30)), [])
    tour = bittp.LoadedTour(plain, posed, context)
    for name in ["seed", "rounds", "threads", "max_points", "time_limit"]:
        with pytest.raises(bittp.InputError, match=f"(?s){name}: .*use [01] to"):
            bittp.solve(instance, **{name: number})
    uses = [
        *(lambda name=name: bittp.generate(**{"cities": 5, name: number}) for name in ["cities", "items_per_city"]),
        lambda: bittp.generate(5, seed=2 * number),
        lambda: bittp.solve(instance, set={"seed": number}),
        lambda: bittp.sampler("annealing", moves_per_city=number),
        lambda: bittp.compare("study.toml", jobs=number),
        lambda: bittp.short_tour(context, number),
        lambda: bittp.attainment([[[1, 1]]], number),
        lambda: bittp.instance_from_arrays(coordinates=TRIANGLE, **{**TINY, "capacity": number}),
        lambda: instance.evaluate(bittp.Solution(plain.tour, [number])),
        lambda: tour.neighbours(number),
        lambda: tour.apply("flip", number),
        lambda: tour.price("flip", [number]),
    ]
    for use in uses:
        with pytest.raises(bittp.InputError):
            use()


def test_the_largest_seed_is_taken(instance):
    assert bittp.solve(instance, seed=np.uint64(2**63 - 1), rounds=1).record["config"]["seed"] == 2**63 - 1
    assert bittp.Context(instance, np.int64(3)).random.random() == bittp.Context(instance, 3).random.random()


def test_a_result_is_pickled_and_started_from_without_an_object_for_each_city():
    instance = bittp.generate(3000, 2)
    front = bittp.Front(instance, [bittp.Solution(list(range(3000)), range(count)) for count in range(0, 2000, 40)])
    arrays, alone = front.tours.nbytes + front.packings.nbytes, len(pickle.dumps(instance))
    assert len(pickle.dumps(front)) - alone < arrays
    assert pickle.loads(pickle.dumps(front)).solutions == front.solutions
    del front.solutions
    bittp.solve(instance, rounds=1, scalarizer=lambda *_: [], start=front)
    tracemalloc.start()
    pickle.dumps(front)
    result = bittp.solve(instance, rounds=1, scalarizer=lambda *_: [], start=front)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * arrays and result.objectives.tolist() == front.objectives.tolist()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"cities": [1, 2, 3]}, "item 2 lies in city 3"),
        ({"weights": [1, -2, 3]}, "weights: item 1 has -2"),
        ({"coordinates": [[np.nan, 0], [1, 1], [2, 2]]}, "city 0 has a coordinate"),
        ({"coordinates": None, "distances": [[0, 1, 2], [1, 0, 3], [2, 4, 0]]}, "cities 1 and 2"),
    ],
)
def test_errors_about_arrays_count_from_0(change, cause):
    with pytest.raises(bittp.InputError, match=cause):
        bittp.instance_from_arrays(**{"coordinates": TRIANGLE, **TINY, **change})


def test_an_instance_keeps_its_published_name_in_a_study():
    cities = "\n".join(f"{city + 1} {city * 7 % 5} {city * city}" for city in range(6))
    Path("t6.tsp").write_text(f"NAME: t6\nDIMENSION: 6\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{cities}\nEOF\n")
    names = ["t6_n5_uncorr_05", "t6_n5_uncorr_07", "from.file", "t6-TTP"]
    first, second = (bittp.benchmark_instance(name, "t6.tsp", 1.0) for name in names[:2])
    first.write("from.file.ttp")
    instances = [
        pickle.loads(pickle.dumps(first)),
        dataclasses.replace(second, renting_ratio=2.0),
        bittp.read_instance("from.file.ttp"),
        dataclasses.replace(first, capacity=1),
    ]
    Path("best.csv").write_text("instance,score\n" + "".join(f"{name},{row}\n" for row, name in enumerate(names)))
    study = {"instances": instances, "measure": "score", "contenders": [{"name": "best", "scores": "best.csv"}]}
    assert {row["instance"]: row["score"] for row in bittp.compare(study)} == dict(zip(names, range(4), strict=True))
