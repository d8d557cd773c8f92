"""The package's fixed names. `tests/install` runs this too, beside a made.ttp."""

import bittp

instance = bittp.read_instance("made.ttp")
result = bittp.solve(instance, time_limit=0.5, seed=1)
times, profits = instance.evaluate_many(result.tours, result.packings)
assert isinstance(instance, bittp.Instance) and isinstance(result.solutions[0], bittp.Solution)
assert result.objectives.T.tolist() == [sorted(times), profits.tolist()]
assert sorted(result.solutions[0].tour) == list(range(instance.city_count)) and result.solutions[-1].picked
result.save("runs/mine")

anneal = bittp.sampler("annealing", moves_per_city=500)


def mine(subproblem, context):
    return anneal(subproblem, context)


assert len(bittp.solve(instance, sampler=mine, refiners=[bittp.refiner("repack")], rounds=3)) > 1
