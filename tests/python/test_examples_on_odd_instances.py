"""The examples in Python, on instances that leave little or nothing to choose."""

import functools
import runpy
import sys

import bittp
import numpy as np
import pytest
from program import REPOSITORY, Program

EXAMPLES = REPOSITORY / "examples"
SQUARE = [(0, 0), (0, 9), (9, 9), (9, 0)]
#: The cities, each item's profit, weight and city from 1, the capacity, and the true front at a constant speed of 1.
CASES = {
    "no items": (SQUARE, [], 5, [[36, 0]]),
    "one city": (SQUARE[:1], [(3, 1, 1)], 5, [[0, 3]]),
    "nothing at all": (SQUARE[:1], [], 0, [[0, 0]]),
    "two cities": (SQUARE[:2], [(3, 1, 2)], 5, [[18, 3]]),
    "no room": (SQUARE, [(3, 1, 2), (4, 2, 3)], 0, [[36, 0]]),
    "one place and no weight": ([(1, 1)] * 4, [(3, 0, 2), (0, 0, 3)], 5, [[0, 3]]),
}


@pytest.fixture(params=CASES)
def truth(request):
    """The true front of the instance that it writes as odd.ttp."""
    cities, items, capacity, front = CASES[request.param]
    with open("odd.ttp", "w") as file:
        file.write(f"DIMENSION: {len(cities)}\nNUMBER OF ITEMS: {len(items)}\nCAPACITY OF KNAPSACK: {capacity}\n")
        file.write("MIN SPEED: 1\nMAX SPEED: 1\nEDGE_WEIGHT_TYPE: CEIL_2D\n")
        for title, rows in [("NODE_COORD_SECTION", cities), ("ITEMS SECTION", items)]:
            print(
                title, *(" ".join(map(str, [number, *row])) for number, row in enumerate(rows, 1)), sep="\n", file=file
            )
    return front


def test_the_algorithm_the_sampler_and_the_refiner_find_the_true_front(truth):
    def example(file, name):
        return runpy.run_path(EXAMPLES / "python" / f"{file}.py")[name]

    for component in [
        {"algorithm": functools.partial(example("nsga2", "nsga2"), size=6)},
        {"sampler": example("greedy_packing", "sample")},
        {"refiners": [example("heavy_last", "heavy_last")]},
    ]:
        assert bittp.solve("odd.ttp", rounds=3, threads=1, **component).objectives.tolist() == truth


@pytest.mark.parametrize(("name", "start"), [("nsga2", "random"), ("unsga3", "good-tours"), ("moead", "random")])
@pytest.mark.full
def test_the_pymoo_baselines_find_the_true_front(truth, monkeypatch, name, start):
    flags = ["--population=24", "--generations=3", f"--start={start}"]
    monkeypatch.syspath_prepend(EXAMPLES / "pymoo")
    monkeypatch.setattr(sys, "argv", ["baselines.py", name, "odd.ttp", "1", "inf", "out", *flags])
    runpy.run_path(str(EXAMPLES / "pymoo" / "baselines.py"), run_name="__main__")
    assert np.loadtxt("out/front.f", ndmin=2).tolist() == truth
    Program().run("verify odd.ttp out/front.x out/front.f")
