"""Components as functions, and built-ins called from them."""

import runpy
import shutil
import sys
import traceback
from pathlib import Path

import bittp
import dimod
import pytest
from dwave.samplers import SteepestDescentSolver
from program import REPOSITORY, Program

TEMPLATES = REPOSITORY / "hosts" / "cli" / "templates" / "python"
FUNCTIONS = {
    "scalarizer": "next_round",
    "sampler": "sample",
    "refiner": "refine",
    "archive": "update",
    "qubo_solver": "solve",
}


@pytest.mark.parametrize("kind", FUNCTIONS)
@pytest.mark.full
def test_a_function_gives_the_same_front_here_as_in_a_subprocess(command, instance, kind):
    command.run(f"new-plugin --kind {kind.replace('_', '-')} --lang python mine")
    command.solve("--config mine/config.toml --rounds 2")
    function = runpy.run_path("mine/plugin.py")[FUNCTIONS[kind]]
    arguments = {
        "sampler": {"sampler": bittp.sampler(function, start="plain")},
        "refiner": {"refiners": [function]},
        "qubo_solver": {"sampler": bittp.sampler("qubo", solver=function, max_variables=36, windows=10)},
    }
    result = bittp.solve(instance, rounds=2, **arguments.get(kind, {kind: function}))
    assert result.solutions == bittp.read_solutions("out/front.x", instance).solutions


@pytest.mark.parametrize(("preset", "name"), [("default", "memetic"), ("paper", "annealing")])
@pytest.mark.full
def test_a_function_that_only_calls_a_built_in_loses_nothing(instance, preset, name):
    search, repack = bittp.sampler(name), bittp.refiner("repack")
    direct = bittp.solve(instance, preset=preset, rounds=4, sampler=search, refiners=[repack])
    wrappers = {"sampler": lambda *given: search(*given), "refiners": [lambda *given: repack(*given)]}
    for threads in (1, 2):
        wrapped = bittp.solve(instance, preset=preset, rounds=4, threads=threads, **wrappers)
        assert wrapped.solutions == direct.solutions
        assert wrapped.record["components"][1]["steps"] == direct.record["components"][1]["steps"]


def test_a_built_in_keeps_to_its_share(instance):
    left = []

    def inner(subproblem, context):
        left.append(context.seconds_left())
        return [bittp.Solution(list(range(30)), [])]

    def outer(subproblem, context):
        left.append(context.seconds_left())
        return bittp.sampler(inner)(subproblem, context, share=0.25)

    bittp.solve(
        instance, sampler=outer, scalarizer=lambda state, _: [bittp.Subproblem()][state.round :], time_limit=500
    )
    assert len(left) == 2 and 0 < left[1] <= left[0] / 4


def test_a_dimod_sampler_is_a_qubo_solver(instance):
    qubo, context = bittp.Qubo([1.0, -2.0, -1.0], [(1, 2, 4.0), (0, 1, -3.0)]), bittp.Context(instance, 1)
    for solver in [bittp.qubo_solver(dimod.ExactSolver()), bittp.qubo_solver("tabu")]:
        assert [1, 1, 0] in solver(qubo, context)[:1]
    solver = bittp.qubo_solver(SteepestDescentSolver(), num_reads=2, max_variables=16)
    result = bittp.solve(instance, rounds=1, sampler=bittp.sampler("qubo", solver=solver, windows=3))
    assert "SteepestDescent" in result.record["config"]["sampler"]["solver"]["function"] and len(result)
    with pytest.raises(TypeError, match="solves QUBOs"):
        bittp.solve(instance, sampler=dimod.ExactSolver())


class Oddity(BaseException):
    pass


@pytest.mark.parametrize("error", [KeyError("mine"), Oddity(), SystemExit(3)])
@pytest.mark.parametrize("is_nested", [False, True])
def test_an_exception_comes_as_itself_with_the_front_so_far(instance, error, is_nested):
    rounds, search = [], bittp.sampler("tabu")

    def fails_later(subproblem, context):
        if rounds:
            raise error
        return search(subproblem, context)

    nested = bittp.sampler("portfolio", members=[fails_later])
    with pytest.raises(type(error)) as raised:
        sampler = (lambda *given: nested(*given)) if is_nested else fails_later
        bittp.solve(instance, sampler=sampler, rounds=5, callback=rounds.append)
    assert raised.value is error and traceback.extract_tb(error.__traceback__)[-1].name == "fails_later"
    assert error.result.solutions == rounds[0].solutions != []


IN_ORDER = list(range(30))


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (None, "returns a list"),
        (bittp.Solution(IN_ORDER, []), "returns a list"),
        ([(IN_ORDER, [])], "expected a bittp.Solution"),
        ([bittp.Solution(IN_ORDER[:-1], [])], "has 29 cities"),
        ([bittp.Solution([0.0, *IN_ORDER[1:]], [])], "whole number"),
        ([bittp.Solution(IN_ORDER, [58])], "item 58"),
        ([bittp.Solution(IN_ORDER, [-1])], "no item -1"),
        ([bittp.Solution(IN_ORDER, list(range(58)))], "false solution"),
        ([bittp.Solution(IN_ORDER, [], stated=(1.0, 5))], "misstated"),
    ],
)
def test_what_a_function_returns_is_checked(instance, returned, cause):
    with pytest.raises((TypeError, ValueError), match=cause) as raised:
        bittp.solve(instance, sampler=lambda *_: returned, rounds=1)
    assert len(raised.value.result) == 0


def test_a_context_that_is_kept_is_dead_and_options_arrive_as_they_are(instance):
    kept, model = [], object()

    def sample(subproblem, context, **options):
        kept.append((context, options))
        context.note("a note of mine")
        yield bittp.Solution(IN_ORDER, [])

    result = bittp.solve(instance, sampler=bittp.sampler(sample, tries=3, shape=(1, 2), model=model, no=None), rounds=1)
    context, options = kept[0]
    assert options == {"tries": 3, "shape": (1, 2), "model": model, "no": None} and context.instance is instance
    assert result.record["config"]["sampler"]["options"] == {"tries": 3} and "a note of mine" in result.record["notes"]
    for use in [context.should_stop, lambda: bittp.short_tour(context)]:
        with pytest.raises(bittp.RunError, match="has returned"):
            use()


FAST_PLUGIN = """
import bittp
search = bittp.sampler("memetic")
def sample(subproblem, context):
    print("not on standard output")
    return search(subproblem, context)
if __name__ == "__main__":
    bittp.serve_sampler(sample)
"""


@pytest.mark.parametrize("copy", [None, "plugins/bridge/python/bittp.py"])
def test_a_subprocess_gets_the_package_past_an_unchanged_copy_of_bittp_py(command, with_package, copy):
    Path("plugin.py").write_text(FAST_PLUGIN)
    Path("config.toml").write_text('sampler = { type = "external", command = ["python3", "plugin.py"] }')
    if copy:
        shutil.copy(REPOSITORY / copy, ".")
    record = command.solve("--config config.toml --rounds 2")
    assert record["components"][1]["steps"] > 10_000


@pytest.mark.full
def test_the_packages_command_runs_and_checks_a_function_from_a_config(command):
    Path("mine.py").write_text(FAST_PLUGIN)
    Path("config.toml").write_text('sampler = { type = "python", function = "mine:sample" }')
    main = Path(bittp.__file__).with_name("__main__.py")
    own = Program(sys.executable)
    own.run(f"{main} solve made.ttp --config config.toml --rounds 2 --out own")
    command.solve("--rounds 2")
    assert Path("own/front.x").read_bytes() == Path("out/front.x").read_bytes()
    own.run(f"{main} check config.toml")
    own.run(f"{main} new-plugin --kind refiner --lang python new")
    own.run("-m unittest", cwd="new")
    assert "fix:" in own.run(f"{main} solve none.ttp", status=2)


def test_a_built_in_gives_a_list_that_keeps_its_alternatives(instance):
    found = bittp.sampler("memetic", population=4)(bittp.Subproblem(), bittp.Context(instance, seed=1))
    assert isinstance(found, list) and found == [found[0]] and found.alternatives


def test_a_key_of_very_many_parts_is_refused(instance):
    with pytest.raises(bittp.InputError, match="nested more than 64 deep"):
        bittp.solve(instance, set={".".join("a" * 20_000): 1})
