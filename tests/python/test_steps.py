"""The default search as a list of steps."""

import copy
import json
import pickle
import sys
from pathlib import Path

import bittp
import pytest
from program import Program

IN_ORDER = bittp.Solution(list(range(30)), [])


@pytest.fixture
def small():
    return bittp.generate(8, 2)


def memetic(*steps):
    return bittp.sampler("memetic", steps=steps)


@pytest.mark.parametrize("preset", ["default", "score"])
def test_the_steps_handed_back_give_the_presets_bytes(small, preset):
    own = bittp.solve(small, preset=preset, rounds=2, sampler=memetic(*bittp.steps(preset)), out="own")
    usual = bittp.solve(small, preset=preset, rounds=2, out="usual")
    assert Path("own/front.x").read_bytes() == Path("usual/front.x").read_bytes()
    assert own.record["config"] == usual.record["config"]
    assert bittp.steps("score") == bittp.steps("exact-score") == bittp.steps()


def test_a_step_is_a_function_a_name_or_a_component_and_has_a_row(small):
    seen = []

    def mine(subproblem, context):
        seen.append(len(subproblem.starts))
        return subproblem.starts

    search = memetic(
        bittp.step(sampler=mine),
        bittp.step(refiner="two-opt", share=0.5),
        bittp.step(refiner=bittp.refiner(lambda posed, start, context, by: start, by=2), probability=1e-12),
        {"sampler": "none"},
    )
    record = bittp.solve(small, sampler=search, rounds=2).record
    rows = [row for row in record["components"] if row.get("within") == "memetic"]
    assert [row["name"].rpartition(".")[2] for row in rows] == ["mine", "two-opt", "<lambda>", "none"]
    assert [row["calls"] for row in rows] == [len(seen), len(seen), 0, len(seen)] and set(seen) == {1}
    assert record["config"]["sampler"]["steps"][2]["refiner"]["options"] == {"by": 2}


def test_editing_the_list_leaves_an_earlier_sampler_alone(small):
    steps = bittp.steps()[2:]
    steps[0]["sampler"]["moves_per_city"] = 10
    search = bittp.sampler("memetic", steps=steps)
    steps[0]["sampler"]["moves_per_city"], steps[0]["probability"] = 20, 0.5
    (step,) = bittp.solve(small, sampler=search, rounds=1).record["config"]["sampler"]["steps"]
    assert (step["sampler"]["moves_per_city"], step["probability"]) == (10, 1)


def test_a_function_calls_a_search_with_steps_of_its_own(small):
    calls = []
    search = memetic(bittp.step(refiner=lambda posed, start, _: calls.append(1) or start), bittp.step(refiner="or-opt"))
    direct, count = bittp.solve(small, sampler=search, rounds=2), len(calls)
    wrapped = bittp.solve(small, sampler=lambda *given: search(*given), rounds=2)
    assert len(calls) > count > 0 and wrapped.objectives[0].tolist() == direct.objectives[0].tolist()


def test_the_default_steps_and_the_filler_can_be_called(instance):
    posed, offers = bittp.Subproblem(1, 1, starts=[IN_ORDER], effort=0.1), []
    context = bittp.Context(instance, 1)
    for name in ["reroute", "annealing"]:
        found = bittp.sampler(name, start="plain")(posed, context)
        assert min(posed.value(instance, one) for one in found) < posed.value(instance, IN_ORDER)
    assert list(bittp.sampler("recombine", start="plain")(posed, context)) == [IN_ORDER]
    context.offer = offers.append
    bittp.refiner("fill-front")(posed, IN_ORDER, context)
    assert len(offers) > 1 and all(offer.tour == IN_ORDER.tour for offer in offers)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: bittp.step(), "either `sampler` or `refiner`"),
        (lambda: bittp.step(sampler="tabu", refiner="lea"), "either `sampler` or `refiner`"),
        (lambda: bittp.step(sampler=bittp.refiner("lea")), "is given as a sampler"),
        (lambda: bittp.steps("paper"), "`paper` has no steps"),
        (lambda: bittp.steps("scores"), "there is no `scores`"),
        (lambda: memetic(*bittp.steps(), print), "steps.3: .* is no step"),
        (lambda: memetic(bittp.step(sampler="tabu", share=2)), "steps.0.share"),
        (lambda: bittp.sampler("memetic", steps=bittp.step(sampler="tabu")), "no list"),
    ],
)
def test_a_mistake_is_named(mistake, cause):
    with pytest.raises(bittp.InputError, match=cause):
        mistake()


SCRIPT = """
import bittp
def improve(subproblem, context):
    return bittp.sampler("annealing", moves_per_city=50)(subproblem, context)
def main():
    import idle
    steps = [bittp.step(sampler=improve), bittp.step(refiner=idle.rest)]
    mine = {"sampler": bittp.sampler("memetic", start="random", steps=steps), "refiners": [], "ablate": True}
    study = {"instances": [bittp.generate(12, 2)], "seeds": 1, "budget": {"rounds": 2}}
    bittp.compare({**study, "contenders": [{"name": "mine", **mine}]}, "out")
"""


def test_an_ablation_names_functions_of_the_main_script_and_of_a_module(with_package):
    Path("idle.py").write_text("def rest(subproblem, start, context):\n    return start")
    Path("my-idea.py").write_text(SCRIPT + "if __name__ == '__main__':\n    main()")
    Program(sys.executable).run("my-idea.py")
    rows = json.loads(Path("out/answer.json").read_text())["contributions"]
    gains = {row["component"]: row["gain"] for row in rows}
    assert set(gains) == {"memetic", "improve", "rest", "fill-front"} and gains["improve"] > abs(gains["rest"])


@pytest.mark.parametrize(
    "ending", ["main()", "if __name__ == '__main__':\n    def improve(*_): pass\n    main()"], ids=["bare", "hidden"]
)
def test_a_main_script_that_cannot_be_imported_is_refused(with_package, ending):
    Path("idle.py").write_text("def rest(subproblem, start, context):\n    return start")
    Path("script.py").write_text(SCRIPT + ending)
    assert "__main__:improve cannot be a contender" in Program(sys.executable).run("script.py", status=1)
    assert not Path("out").exists()


def test_a_solution_that_a_step_is_given_is_like_any_other_whether_or_not_it_is_read(instance):
    kept = []

    def run(*added):
        return bittp.solve(instance, sampler=bittp.sampler("memetic", steps=[*bittp.steps(), *added]), rounds=2)

    def idle(subproblem, start, context):
        kept.append(start)
        return start

    assert run(bittp.step(refiner=idle)).solutions == run().solutions
    rich = [one for one in kept if bittp.Front(instance, [one]).objectives[0, 1] > 0]
    pickled, copied, emptied, replaced = rich[:4]
    assert pickle.loads(pickle.dumps(pickled)) == bittp.Solution(pickled.tour, pickled.picked) == pickled
    assert copy.copy(copied).tour is copied.tour and sorted(copied.tour) == list(range(30))
    emptied.picked.clear()
    replaced.picked = []
    assert instance.evaluate(emptied).profit == instance.evaluate(replaced).profit == 0
