"""Components that are charged for, and write each charge into bills.txt. paying.c has their twins."""

import itertools
import sys
import time

import bittp


def pay(secs):
    with open("bills.txt", "a") as bills:
        print(secs, file=bills)


def sample(subproblem, context, secs, jobs=1, polls=True, then=None):
    for _ in range(jobs):
        if polls and context.should_stop():
            break
        pay(secs)
        context.spend(run_secs=secs, charge_secs=secs)
    if then == "fail":
        raise RuntimeError("on purpose")
    while then == "wait":
        time.sleep(0.05)
    return [bittp.Solution(list(range(context.instance.city_count)), [])]


def refine(subproblem, start, context, secs):
    sample(subproblem, context, secs)
    return start


def next_round(state, context):
    return [bittp.Subproblem(1, 0), bittp.Subproblem(0, 1, auxiliary=True)]


class CloudSampler:
    """A stranger's dimod sampler."""

    parameters = {}

    def sample(self, bqm):
        import dimod

        pay(70)
        return dimod.SampleSet.from_samples_bqm(
            dict(zip(bqm.variables, itertools.repeat(0))), bqm, info={"charge_time": 70e6}
        )


if __name__ == "__main__":
    serve = {"sample": bittp.serve_sampler, "refine": bittp.serve_refiner, "next_round": bittp.serve_scalarizer}
    serve[sys.argv[1]](globals()[sys.argv[1]])
