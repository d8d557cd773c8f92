"""Does the idea in heavy_last.py help? It is compared with the default, and with itself less each of its parts."""

import argparse

import bittp
from heavy_last import anneal, heavy_last

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seconds", type=float, default=1.0, help="for each run")
parser.add_argument("--seeds", type=int, default=6)
arguments = parser.parse_args()

study = {
    "instances": [bittp.generate(100, 3, kind="bounded-strongly-corr")],
    "seeds": arguments.seeds,
    "budget": {"time_limit_secs": arguments.seconds},
    "contenders": [
        {"name": "default"},
        # Its controls take away the whole sampler, and the refiner.
        {"name": "heavy last", "sampler": bittp.sampler(heavy_last, start="tuned"), "ablate": True},
        # This takes away the idea alone.
        {"name": "annealing alone", "sampler": anneal},
    ],
}
print(bittp.compare(study, out="runs/heavy-last"))
