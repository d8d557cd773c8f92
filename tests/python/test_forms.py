"""Caps on time and Tchebycheff distances, with every kind of component."""

import itertools
import json
import subprocess
from pathlib import Path

import bittp
import numpy as np
import pytest
from program import REPOSITORY, tool

REMOTE = ["leap-hybrid", "leap-nonlinear", "qpu-direct"]
LOADED = ["dynamic", "external", "python"]


def built_in(kind):
    return [one["name"] for one in bittp.components() if one["kind"] == kind and one["name"] not in REMOTE + LOADED]


@pytest.fixture(scope="module")
def tiny():
    return bittp.generate(6, 2, seed=3)


@pytest.fixture(scope="module")
def front(tiny):
    """By brute force, with a row (time, profit) for each point."""
    tours = np.array([[0, *order] for order in itertools.permutations(range(1, 6))])
    packings = np.array(list(itertools.product([0, 1], repeat=10)))
    times, profits = tiny.evaluate_many(np.repeat(tours, len(packings), 0), np.tile(packings, (len(tours), 1)))
    order = np.lexsort((-profits, times))[: np.isfinite(times).sum()]
    is_richer = np.diff(np.maximum.accumulate(profits[order]), prepend=-1) > 0
    return np.column_stack([times, profits])[order][is_richer]


def posing(subproblems, **keys):
    return bittp.scalarizer(lambda state, _: [] if state.round else subproblems, **keys)


def results(instance, subproblems, uses_bands=False, **arguments):
    scalarizer = posing(subproblems, uses_bands=uses_bands)
    record = bittp.solve(instance, scalarizer=scalarizer, rounds=1, threads=1, **arguments).record
    return [one["result"] and (one["result"]["time"], one["result"]["profit"]) for one in record["subproblems"]]


def capped(caps):
    return [bittp.Subproblem(0, 1, time_cap=cap, effort=8) for cap in caps]


def test_every_sampler_and_refiner_keeps_a_cap_and_uses_it(tiny, front):
    caps = [0.9 * front[0, 0], *np.quantile(front[:, 0], [0.5, 0.9])]
    best = [front[front[:, 0] <= cap][-1, 1] for cap in caps[1:]]
    pipelines = [{"sampler": name, "refiners": []} for name in built_in("sampler")]
    pipelines += [{"sampler": "none", "refiners": [name], "uses_bands": name == "lea"} for name in built_in("refiner")]
    for pipeline in [*pipelines, {"preset": "paper", "uses_bands": True}, {"preset": "qubo"}, {"preset": "exact"}]:
        too_tight, *found = results(tiny, capped(caps), **pipeline)
        assert too_tight is None, pipeline
        for (time, profit), cap, most in zip(found, caps[1:], best, strict=True):
            assert time <= cap and 0.6 * most <= profit <= most, pipeline
    assert len(pipelines) > 20


def test_exact_agrees_with_brute_force(tiny, front):
    caps = (front[:-1, 0] + front[1:, 0]) / 2
    assert np.array(results(tiny, capped(caps), sampler="exact")) == pytest.approx(front[:-1])
    ideal = (front[0, 0], front[-1, 1])
    for weight in [0.3, 1, 3, 10]:
        posed = bittp.Subproblem(weight, 1, reference=ideal)
        distances = np.maximum(weight * (front[:, 0] - ideal[0]), ideal[1] - front[:, 1])
        assert results(tiny, [posed], sampler="exact")[0] == pytest.approx(tuple(front[distances.argmin()]))


def test_tchebycheff_finds_true_points_that_no_weighted_sum_reaches(tiny, front):
    from scipy.spatial import ConvexHull

    corners = np.vstack([front, [front[-1, 0], front[0, 1]]])
    supported = {int(corners[index, 1]) for index in ConvexHull(corners).vertices}
    for sampler in ["exact", "memetic"]:
        keys = {"front.keep": "results", "scalarizer.weights": 20}
        found = bittp.solve(tiny, scalarizer="tchebycheff", sampler=sampler, refiners=[], set=keys, rounds=1).objectives
        true = {int(profit) for time, profit in found if np.isclose(front, [time, profit]).all(axis=1).any()}
        assert len(true - supported) >= 2, sampler


@pytest.mark.parametrize("preset", ["paper", "s5", "nsga2", "qubo"])
def test_tchebycheff_runs_in_a_pipeline_that_needs_bands_or_refuses_them(instance, preset):
    keys = {"scalarizer.weights": 4}
    posed = bittp.solve(instance, preset=preset, scalarizer="tchebycheff", set=keys, rounds=1).record["subproblems"]
    assert all(one["status"] == "solved" and one["reference"]["profit"] > 0 for one in posed)
    assert posed[1]["result"]["profit"] > posed[3]["result"]["profit"]


def test_a_function_sees_only_the_forms_that_it_says_it_takes(tiny, front):
    cap, seen = front[len(front) // 2, 0], []
    posed = [*capped([cap]), bittp.Subproblem(1, 1, reference=(front[0, 0], front[-1, 1]))]

    def sampler(subproblem, context):
        seen.append(("sampler", subproblem.time_cap, bool(subproblem.reference)))
        return bittp.sampler("annealing")(subproblem, context)

    def refiner(subproblem, start, context):
        seen.append(("refiner", subproblem.time_cap, bool(subproblem.reference)))
        return bittp.refiner("repack")(subproblem, start, context)

    def forms(**parts):
        seen.clear()
        assert results(tiny, posed, **parts)[0][0] <= cap
        return {one for one in seen if one[1] or one[2]}

    assert forms(sampler=sampler, refiners=[refiner]) == set() and 4 < len(seen) <= 2 * 2 * 8
    taking = bittp.sampler(sampler, takes_time_cap=True)
    assert forms(sampler=taking, refiners=[refiner]) == {("sampler", cap, False)}
    assert forms(sampler=sampler, refiners=[bittp.refiner(refiner, takes_reference=True)]) == {("refiner", None, True)}
    # Frozen speeds have no true time to cap.
    assert forms(sampler=taking, set={"iteration.linearize": True}) == set()


def test_a_false_form_is_refused(tiny, front):
    context, start = bittp.Context(tiny, 1), bittp.Solution(list(range(6)), [])
    for wrong in [{"time_cap": float("nan")}, {"time_cap": -1}, {"reference": (0, float("inf"))}]:
        with pytest.raises(bittp.InputError, match="not finite"):
            results(tiny, [bittp.Subproblem(**wrong)])
    for build in [lambda posed: bittp.LoadedTour(start, posed, context), lambda posed: bittp.model(posed, context)]:
        with pytest.raises(bittp.InputError, match="takes no `time_cap`"):
            build(capped([1e9])[0])
    greedy = bittp.refiner(lambda *_: bittp.Solution([0, 5, 1, 4, 2, 3], [0, 1]), takes_time_cap=True)
    with pytest.raises(bittp.RunError, match="passed the cap on time"):
        results(tiny, capped([front[0, 0] + 1]), sampler="exact", refiners=[greedy])


SCALARIZER = """
import bittp
posed = [bittp.Subproblem(0, 1, time_cap=3000), bittp.Subproblem(1, 1, reference=(2000.5, 9000))]
bittp.serve_scalarizer(lambda state, _: [] if state.round else posed)
"""
SAMPLER = """
import bittp
def sample(subproblem, context):
    context.note(f"{subproblem.time_cap} {subproblem.reference}")
    return []
bittp.serve_sampler(sample)
"""
LIBRARY = """
#include <stdio.h>
#include "bittp.h"
static double next_round(bittp_call *call, const bittp_state *state) {
    const bittp_form forms[] = {{true, 3000, false, 0, 0}, {false, 0, true, 2000.5, 9000}};
    for (int index = 0; index < 2 && state->round == 0; index++) {
        call->host->put_subproblem(call, &(bittp_subproblem){.time_weight = index, .profit_weight = 1, .effort = 1});
        bittp_additions_3_of(call)->put_form(call, &forms[index]);
    }
    return 1;
}
static void check(bittp_call *call, const bittp_plan *plan, bittp_needs *needs) {
    bittp_additions_3_of(call)->declare_forms(call, true, true);
}
static void sample(bittp_call *call, const bittp_subproblem *subproblem) {
    const bittp_form form = bittp_additions_3_of(call)->form(call);
    char text[99];
    if (form.has_time_cap) sprintf(text, "%.1f None", form.time_cap);
    else sprintf(text, "None (%.1f, %.1f)", form.reference_time, form.reference_profit);
    call->host->note(call, text);
}
static const bittp_component poser = {.name = "poser", .next_round = next_round};
static const bittp_component noter = {.name = "noter", .check = check, .sample = sample};
BITTP_EXPORT(&poser, &noter)
"""


def test_both_forms_cross_to_a_subprocess_and_a_library_and_back(command):
    for name, text in {"poser.py": SCALARIZER, "noter.py": SAMPLER, "forms.c": LIBRARY}.items():
        Path(name).write_text(text)
    subprocess.run(
        [tool("cc"), "-shared", "-fPIC", f"-I{REPOSITORY}/core/include", "forms.c", "-oforms.so"], check=True
    )
    library = "{ type = 'dynamic', library = 'forms.so' }"
    takes = ", takes_time_cap = true, takes_reference = true"
    external = "{{ type = 'external', command = ['python3', '{}.py']{} }}".format
    for scalarizer, sampler in [(external("poser", ""), library), (library, external("noter", takes))]:
        Path("run.toml").write_text(f"scalarizer = {scalarizer}\nsampler = {sampler}")
        command.finish(command.start("solve made.ttp --config run.toml --rounds 1 --out out --overwrite"), status=1)
        record = json.loads(Path("out/run.json").read_text())
        assert sorted(record["notes"]) == ["3000.0 None", "None (2000.5, 9000.0)"]
        assert record["subproblems"][0]["time_cap"] == 3000


def test_a_config_begins_from_its_preset(command, instance):
    Path("mine.toml").write_text("preset = 'paper'\n[scalarizer]\nsegments = 3")
    expected = bittp.dry_run(instance, preset="paper", set={"scalarizer.segments": 3})
    for config in ["mine.toml", {"preset": "paper", "scalarizer": {"segments": 3}}]:
        assert (
            bittp.dry_run(instance, config=config) == bittp.dry_run(instance, preset="paper", config=config) == expected
        )
        with pytest.raises(bittp.InputError, match="already begins from `qubo`"):
            bittp.dry_run(instance, preset="qubo", config=config)
    record = command.solve("--config mine.toml --rounds 1")
    assert (record["source"]["preset"], len(record["subproblems"])) == ("paper", 3)
    assert "epsilon-constraint" in command.run("check mine.toml --config-only")
    contenders = [{"name": "file", "config": "mine.toml"}, {"name": "dict", "config": {"preset": "paper"}}]
    study = {"instances": ["made.ttp"], "seeds": 1, "budget": {"rounds": 1}, "contenders": contenders}
    assert [0 < row["points"] <= most for row, most in zip(bittp.compare(study), [3, 10], strict=True)] == [True] * 2
    assert "already begins from `default`" in command.run("config --set preset=paper", status=2)
    Path("mine.toml").write_text("preset = 'papre'")
    assert 'there is no "papre"' in command.run("check mine.toml", status=2)
