"""The twins of the components in revised.c, as functions or, given a function's name, as a subprocess."""

import sys
import time

import bittp


def with_item(solution, item):
    return bittp.Solution(solution.tour, sorted({*solution.picked, item}))


def next_round(state, context, demand="optimum"):
    start = bittp.Solution(list(range(context.instance.city_count)), [])
    details = {"demand": demand, "perturbed": True, "donors": [with_item(start, 0)]}
    if state.round == 1:
        context.note(f"alternatives {len(state.alternatives[0])} of {len(state.results[0])}")
        start, details = state.alternatives[0][0], {"demand": "filling"}
    context.note(f"plan {context.plan.keeps_tour:d} {context.plan.fills_front:d}")
    return [bittp.Subproblem(band=(0, 1000000), starts=[start], **details)]


def sample(posed, context, keep=0, wait=0):
    context.note(f"sample {posed.demand} {posed.perturbed:d} {any(0 in one.picked for one in posed.donors[:1]):d}")
    if context.given_tour:
        context.note(f"given {context.given_tour[1]}")
    with context.call_child("part"):
        context.offer(with_item(with_item(posed.starts[0], 2), 1))
        context.steps += 5
    context.count_gain("part", True)
    while wait and not context.should_stop():
        time.sleep(0.01)
    return bittp.Samples(posed.starts[:1], alternatives=[with_item(posed.starts[0], 1)])


def refine(posed, start, context):
    context.note(f"refine {posed.demand} {1 in start.picked:d}")
    return with_item(start, 3) if posed.band else start


def anneal(posed, context):
    with context.call_child("part"):
        return bittp.sampler("annealing", start="plain")(posed, context)


if __name__ == "__main__":
    serve = {"next_round": bittp.serve_scalarizer, "refine": bittp.serve_refiner}.get(sys.argv[1], bittp.serve_sampler)
    serve(globals()[sys.argv[1]])
