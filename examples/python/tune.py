"""Tunes a config with Optuna on a few instances, and checks the winner on others. It needs `pip install optuna`."""

import argparse
import statistics

import bittp
import optuna

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--trials", type=int, default=20)
parser.add_argument("--seconds", type=float, default=0.5, help="for each run")
arguments = parser.parse_args()

UNTUNED = {"sampler.type": "annealing"}
training = [bittp.generate(80, 3, seed=seed) for seed in range(3)]
held_out = [bittp.generate(80, 3, seed=seed) for seed in range(3, 9)]

# Hypervolumes can be compared only within one box, so each instance's is fixed first.
fronts = [bittp.solve(instance, rounds=3).objectives for instance in training]
boxes = [(0.95 * front[0, 0], 1.05 * front[-1, 0], front[-1, 1]) for front in fronts]


def mean_hypervolume(trial: optuna.Trial) -> float:
    changes = UNTUNED | {
        "sampler.moves_per_city": trial.suggest_int("sampler.moves_per_city", 10, 10_000, log=True),
        "sampler.start": trial.suggest_categorical("sampler.start", ["plain", "tuned"]),
    }
    results = [bittp.solve(instance, set=changes, time_limit=arguments.seconds, threads=1) for instance in training]
    return statistics.mean(map(bittp.hypervolume, results, boxes))


search = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=1))
search.optimize(mean_hypervolume, n_trials=arguments.trials)
print("The best trial:", search.best_params)

# The best trial's value flatters it. Only instances that the search has not seen can say whether it is better.
check = {
    "instances": held_out,
    "seeds": 4,
    "budget": {"time_limit_secs": arguments.seconds},
    "contenders": [{"name": "untuned", "set": UNTUNED}, {"name": "tuned", "set": UNTUNED | search.best_params}],
}
print(bittp.compare(check, out="runs/tuned"))
