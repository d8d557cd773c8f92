"""NSGA-II, U-NSGA-III and MOEA/D from pymoo, as a contender for `bittp compare`.

It writes front.x, front.f and history.f, with every non-dominated solution that it met.
"""

from __future__ import annotations

import argparse
import math
import time
from pathlib import Path
from typing import Any

import bittp
import numpy as np
import thief
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.unsga3 import UNSGA3
from pymoo.core.termination import NoTermination
from tours import short_tours

# A study's clock starts after the imports too.
STARTED = time.monotonic()

# The paper's settings.
POPULATION, CROSSOVER_RATE, MUTATION_RATE = 500, 0.8, 0.1

GOOD_TOURS, GOOD_TOURS_TIME_SHARE = 10, 0.1
WRITING_SECS = 0.3
# As in bittp, each moment of the history is this many times later than the one before.
HISTORY_SPACING = 1.15


def first_population(problem: thief.Thief, size: int, tours: list[thief.Array], random: np.random.Generator) -> Any:
    """Packings of every fullness, so that the whole front is within reach."""
    rows = [tours[row % len(tours)][1:] if tours else 1 + random.permutation(problem.stops) for row in range(size)]
    just_full = min(1.0, problem.capacity / max(problem.weights.sum(), 1))
    # The last quarter is too heavy, and the repair turns it into ever greedier packings.
    fullness = np.interp(np.linspace(0, 1, size), [0, 0.75, 1], [0, just_full, 1])[:, None]
    genomes = np.hstack([rows, random.random((size, len(problem.weights))) < fullness]).astype(np.int32)
    return thief.DropTheLeastValuable()._do(problem, genomes)


def make_algorithm(name: str, population: thief.Array) -> Any:
    weights = np.linspace(0, 1, len(population))
    directions = np.column_stack([weights, 1 - weights])
    operators = {
        "sampling": population,
        "crossover": thief.OrderAndUniformCrossover(CROSSOVER_RATE, children=1 if name == "moead" else 2),
        "mutation": thief.InversionAndFlip(MUTATION_RATE),
        "repair": thief.DropTheLeastValuable(),
    }
    if name == "moead":
        # This form evaluates a generation at once.
        return ParallelMOEAD(directions, **operators)
    operators["eliminate_duplicates"] = thief.DropEqualGenomes()
    return NSGA2(len(population), **operators) if name == "nsga2" else UNSGA3(directions, **operators)


def write_front(problem: thief.Thief, out: Path) -> None:
    with (out / "front.x").open("w") as solutions:
        for genome in problem.front_genomes:
            print(1, *(genome[: problem.stops] + 1).tolist(), file=solutions)
            print(*genome[problem.stops :].tolist(), end="\n\n", file=solutions)
    (out / "front.f").write_text("".join(f"{time} {round(-loss)}\n" for time, loss in problem.front.tolist()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithm", choices=["nsga2", "unsga3", "moead"])
    parser.add_argument("instance", type=Path)
    parser.add_argument("seed", type=int)
    parser.add_argument("time_limit", type=float, help="seconds, or inf")
    parser.add_argument("out", type=Path)
    parser.add_argument("--start", choices=["random", "good-tours"], default="random", help="the first tours")
    parser.add_argument("--generations", type=int, default=math.inf, help="stop after this many")
    parser.add_argument("--population", type=int, default=POPULATION)
    arguments = parser.parse_args()

    try:
        instance = bittp.read_instance(arguments.instance)
    except bittp.InputError as error:
        parser.exit(2, f"{error}\n")
    problem, random, tours = thief.Thief(instance), np.random.default_rng(arguments.seed), []
    if arguments.start == "good-tours":
        deadline = STARTED + GOOD_TOURS_TIME_SHARE * arguments.time_limit
        tours = short_tours(instance.distance_matrix(), GOOD_TOURS, random, deadline)
    population = first_population(problem, arguments.population, tours, random)
    problem.scale = np.maximum(np.ptp(problem.objectives(population), axis=0), 1)
    algorithm = make_algorithm(arguments.algorithm, population)
    algorithm.setup(problem, seed=arguments.seed, termination=NoTermination())

    arguments.out.mkdir(parents=True, exist_ok=True)
    with (arguments.out / "history.f").open("w") as history:
        generations, recorded, elapsed, step = 0, 0.0, time.monotonic() - STARTED, 0.0
        while generations == 0 or (
            problem.n_var > 0
            and generations < arguments.generations
            and elapsed + step + WRITING_SECS < arguments.time_limit
        ):
            algorithm.next()
            generations, step = generations + 1, time.monotonic() - STARTED - elapsed
            elapsed += step
            if elapsed > HISTORY_SPACING * recorded:
                recorded = elapsed
                history.writelines(f"{elapsed} {time} {round(-loss)}\n" for time, loss in problem.front.tolist())
    write_front(problem, arguments.out)
    print(f"{generations} generations")


if __name__ == "__main__":
    main()
