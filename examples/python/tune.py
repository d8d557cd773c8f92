"""Tunes the default search on the benchmark's half `train`, and checks the winner on its half `test`.

It needs `pip install optuna`, and fetches the cities of its instances.
"""

import argparse
import statistics
from typing import Any

import bittp
import optuna
from search_space import Parameter, search_space

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--trials", type=int, default=20)
parser.add_argument("--seconds", type=float, default=0.5, help="for each run")
parser.add_argument("--keys", default="sampler.", help="tune the keys that begin so")
parser.add_argument("--max-cities", type=int, default=300)
parser.add_argument("--source", help="a folder or URL with TSPLIB's files")
arguments = parser.parse_args()

space = [parameter for parameter in search_space() if parameter.key.startswith(arguments.keys)]
to_train_on = bittp.sample(4, half="train", max_cities=arguments.max_cities)
held_out = bittp.sample(6, half="test", max_cities=arguments.max_cities)
bittp.fetch(to_train_on, held_out, source=arguments.source)
training = [bittp.read_instance(name) for name in to_train_on]


def suggest(trial: optuna.Trial, parameter: Parameter) -> Any:
    if parameter.range is None:
        return trial.suggest_categorical(parameter.key, parameter.choices)
    low, high = parameter.range
    if parameter.is_whole:
        return trial.suggest_int(parameter.key, int(low), int(high), log=parameter.is_logarithmic)
    return trial.suggest_float(parameter.key, low, high, log=parameter.is_logarithmic)


def mean_hypervolume(trial: optuna.Trial) -> float:
    changes = {parameter.key: suggest(trial, parameter) for parameter in space}
    results = [bittp.solve(instance, set=changes, time_limit=arguments.seconds, threads=1) for instance in training]
    return statistics.mean(result.hypervolume for result in results)


search = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=1))
search.enqueue_trial({parameter.key: parameter.default for parameter in space})
# Some values do not go together, such as a temperature to end at that is above the one to start from.
search.optimize(mean_hypervolume, n_trials=arguments.trials, catch=[bittp.InputError])
print("The best trial:", search.best_params)

# The best trial's value flatters it. Only instances that the search has not seen can say whether it is better.
check = {
    "instances": held_out,
    "seeds": 4,
    "budget": {"time_limit_secs": arguments.seconds},
    "contenders": [{"name": "untuned"}, {"name": "tuned", "set": search.best_params}],
}
print(bittp.compare(check, out="runs/tuned"))
