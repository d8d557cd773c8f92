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

steps = bittp.steps()
steps.insert(2, bittp.step(sampler=mine, share=0.2))
rows = bittp.solve(instance, sampler=bittp.sampler("memetic", steps=steps), rounds=3).record["components"]
assert any(row["name"] == "__main__:mine" and row["within"] == "memetic" and row["calls"] for row in rows)


def whole(instance, context):
    while not context.should_stop():
        context.offer(bittp.Solution(bittp.short_tour(context), []))


assert len(bittp.solve(instance, algorithm=whole, time_limit=1)) == 1
