"""NSGA-II as a whole algorithm, made of bittp's parts, and compared with the default search."""

import argparse
import random

import bittp
import numpy as np


def nsga2(instance: bittp.Instance, context: bittp.AlgorithmContext, size: int = 60) -> None:
    population = context.starts[:size]
    population += [newcomer(number / size, context) for number in range(size - len(population))]
    population = fittest(population, size, context)
    while not context.should_stop():
        children = [
            child(winner(population, context.random), winner(population, context.random), context) for _ in range(size)
        ]
        population = fittest(population + children, size, context)


def newcomer(chance: float, context: bittp.Context) -> bittp.Solution:
    """A short tour, with each item picked by that chance."""
    picked = [item for item in range(len(context.instance.items)) if context.random.random() < chance]
    return offered(bittp.Solution(bittp.short_tour(context), picked), context)


def winner(population: list[bittp.Solution], generator: random.Random) -> bittp.Solution:
    """Of a tournament of two. The population has its best first."""
    return population[min(generator.choices(range(len(population)), k=2))]


def child(parent: bittp.Solution, donor: bittp.Solution, context: bittp.Context) -> bittp.Solution:
    """Edge assembly crossover of the tours, uniform crossover of the packings, and one item flipped."""
    tour = (bittp.crossover(parent, donor, context) or [parent])[0].tour
    disputed = sorted(set(parent.picked) ^ set(donor.picked))
    picked = set(parent.picked) ^ {item for item in disputed if context.random.random() < 0.5}
    if context.instance.items:
        picked ^= {context.random.randrange(len(context.instance.items))}
    return offered(bittp.Solution(tour, sorted(picked)), context)


def offered(solution: bittp.Solution, context: bittp.Context) -> bittp.Solution:
    context.offer(feasible := bittp.repair(solution, context))
    return feasible


def fittest(solutions: list[bittp.Solution], size: int, context: bittp.Context) -> list[bittp.Solution]:
    """By rank, and within a rank the least crowded first."""
    points = bittp.Front(context.instance, solutions)
    order = np.lexsort((-bittp.crowding_distances(points), bittp.non_dominated_ranks(points)))
    return [solutions[index] for index in order[:size]]


# Each run of the study imports this file to find `nsga2`, and must not start the study again.
if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=2.0, help="for each run")
    parser.add_argument("--seeds", type=int, default=6)
    arguments = parser.parse_args()

    study = {
        "instances": [bittp.generate(arguments.cities, 3)],
        "seeds": arguments.seeds,
        "budget": {"time_limit_secs": arguments.seconds},
        "contenders": [{"name": "default"}, {"name": "NSGA-II", "algorithm": nsga2}],
    }
    print(bittp.compare(study, out="runs/nsga2"))
