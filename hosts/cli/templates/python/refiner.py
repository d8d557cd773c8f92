"""A refiner: reverses short stretches of the tour at random, and keeps each reversal that helps."""

import bittp


def refine(
    subproblem: bittp.Subproblem, start: bittp.Solution, context: bittp.Context, tries: int = 20
) -> bittp.Solution:
    best, best_value = start, subproblem.value(context.instance, start)
    for _ in range(tries):
        if context.should_stop():
            break
        tour = best.tour.copy()
        first = context.random.randint(1, len(tour))
        end = first + context.random.randint(2, 6)
        tour[first:end] = reversed(tour[first:end])
        candidate = bittp.Solution(tour, best.picked)
        if (value := subproblem.value(context.instance, candidate)) < best_value:
            best, best_value = candidate, value
    return best


if __name__ == "__main__":
    bittp.serve_refiner(refine)
