"""The paper's model as an LP file, against brute force, dimod and SCIP."""

import itertools
import math
import re
import subprocess
import sys
from pathlib import Path

import bittp
import dimod
import pytest
from program import REPOSITORY


@pytest.fixture
def tiny():
    """One of its items lies in the first city."""
    instance = bittp.instance_from_arrays(
        coordinates=[[0, 0], [40, 3], [55, 60], [9, 47], [25, 90]],
        profits=[7, 30, 22, 41, 15, 9],
        weights=[2, 9, 8, 14, 3, 4],
        cities=[0, 1, 2, 2, 3, 4],
        capacity=27,
    )
    instance.write("tiny.ttp")
    return instance


def frozen_at(instance, solution):
    loads = instance.loads(solution)
    return bittp.FrozenSpeeds([1 - 0.9 * load / instance.capacity for load in loads], loads)


def subproblems(instance):
    frozen = frozen_at(instance, bittp.Solution([0, 3, 1, 4, 2], [0, 1, 3]))
    return [bittp.Subproblem(band=(60, 80)), bittp.Subproblem(band=(60, 80), frozen=frozen), bittp.Subproblem(2, 3)]


def brute_force(instance, subproblem):
    packings = [picked for count in range(7) for picked in itertools.combinations(range(6), count)]
    pairs = itertools.product(itertools.permutations(range(1, 5)), packings)
    at_full_speed = bittp.FrozenSpeeds([1.0] * 5, [instance.capacity] * 5)
    posed = bittp.Subproblem(**{**vars(subproblem), "frozen": subproblem.frozen or at_full_speed})
    return posed, min(posed.value(instance, bittp.Solution([0, *order], list(picked))) for order, picked in pairs)


def values_of(solution):
    places = {f"x_{city + 1}_{position + 1}": 1 for position, city in enumerate(solution.tour) if city}
    return places | {f"z_{item + 1}": 1 for item in solution.picked}


def test_dimod_reads_the_same_model_from_both_formats(tiny):
    solution = bittp.Solution([0, 3, 1, 4, 2], [0, 1, 3])
    for subproblem in subproblems(tiny):
        model = bittp.model(subproblem, bittp.Context(tiny, 1))
        model.write("model.lp")
        sample = dict.fromkeys(model.variables, 0) | values_of(solution)
        expected = brute_force(tiny, subproblem)[0].value(tiny, solution)
        read, direct = dimod.lp.load("model.lp"), model.to_dimod()
        for one in [read, direct]:
            assert one.objective.energy(sample) == pytest.approx(expected) and one.check_feasible(sample)
        assert set(read.variables) == set(model.variables) == set(direct.variables)
        everything = dict.fromkeys(model.variables, 1)
        assert read.violations(everything) == direct.violations(everything)
        assert model.decode(sample) == model.decode({**values_of(solution), "z_1": 1 - 1e-7, "own": 5}) == solution


def test_an_answer_is_repaired_or_refused(tiny):
    model = bittp.model(bittp.Subproblem(band=(60, 80)), bittp.Context(tiny, 1))
    repaired = model.decode(dict.fromkeys(model.variables, 1))
    assert 60 <= tiny.evaluate(repaired).profit <= 80
    for values, message in [({0: 1}, "by name"), ({"z_1": 0.4}, "z_1 is 0.4"), ({"z_1": math.nan}, "z_1 is nan")]:
        with pytest.raises(bittp.InputError, match=message):
            model.decode(values)


def by_scip(path):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(path)
    scip.optimize()
    return scip


@pytest.mark.full
def test_the_optimum_of_scip_is_that_of_brute_force(command, tiny):
    Path("start.x").write_text("1 4 2 5 3\n1 1 0 1 0 0\n")
    flags = ["--profit-min 60 --profit-max 80", "--profit-min 60 --profit-max 80 --freeze start.x", None]
    for subproblem, given in zip(subproblems(tiny), flags, strict=True):
        model, path = bittp.model(subproblem, bittp.Context(tiny, 1)), f"{len(given or '')}.lp"
        command.run(f"export tiny.ttp --format lp {given} --out {path}") if given else model.write(path)
        scip, (posed, optimum) = by_scip(path), brute_force(tiny, subproblem)
        assert (scip.getStatus(), scip.getObjVal()) == ("optimal", pytest.approx(optimum))
        decoded = model.decode({one.name: scip.getVal(one) for one in scip.getVars()})
        assert posed.value(tiny, decoded) == pytest.approx(optimum)


@pytest.mark.full
@pytest.mark.parametrize(("cities", "least", "status"), [(1, 0, "optimal"), (1, 1, "infeasible"), (2, 0, "optimal")])
def test_scip_reads_a_model_with_nothing_to_choose(cities, least, status):
    bare = bittp.Instance([], 0, 0.1, 1.0, coordinates=[[0, 0], [3, 4]][:cities])
    bittp.model(bittp.Subproblem(band=(least, 9)), bittp.Context(bare, 1)).write("bare.lp")
    assert by_scip("bare.lp").getStatus() == status


@pytest.mark.full
def test_the_example_runs_the_papers_pipeline_on_scip(with_package):
    script = REPOSITORY / "examples/python/scip.py"
    printed = subprocess.check_output([sys.executable, script], text=True)
    assert (
        re.search(r"feasible as returned: (\d+) of \1\b", printed) and int(re.search(r"Points +(\d+)", printed)[1]) >= 3
    )
