"""Taking each component away in turn."""

import json
from pathlib import Path

import numpy as np
import pytest
from studies import contender, table, write_study

HEAD = "seeds = 4\nbudget.rounds = 1\nbounds = 'all-points'"


def ablate(bittp, head=HEAD, **keys):
    """The answer, and each contender's config."""
    write_study(contender("mine", ablate=True, **keys), head=head)
    bittp.run("compare study.toml --out out")
    records = {row["contender"]: Path("out", row["folder"], "run.json") for row in table("out/results.csv")}
    configs = {name: json.loads(path.read_text())["config"] for name, path in records.items()}
    return json.loads(Path("out/answer.json").read_text()), configs


@pytest.mark.full
def test_a_gain_is_the_shift_from_the_run_that_solve_gives_without_the_component(bittp):
    answer, _ = ablate(bittp, preset="paper", set='{ sampler.start = "random" }')
    rows = table("out/results.csv")
    runs = {name: [row for row in rows if row["contender"] == name] for name in {row["contender"] for row in rows}}
    common = "--preset paper --set sampler.start=random --rounds 1 --out x --overwrite"
    flags = {"annealing": "--set sampler.type=none --set sampler.start=random", "lea": "--set refiners=[]"}
    assert [row["component"] for row in answer["contributions"]] == list(flags)
    for row in answer["contributions"]:
        control = runs[f"mine without {row['component']}"]
        bittp.run(f"solve made.ttp {common} {flags[row['component']]}")
        assert Path("x/front.x").read_text() == Path("out", control[0]["folder"], "front.x").read_text()
        shifts = np.subtract.outer(*([float(run["hypervolume"]) for run in both] for both in [runs["mine"], control]))
        assert [row["low"], row["gain"], row["high"]] == pytest.approx(
            [shifts.min(), np.median(shifts), shifts.max()], abs=2e-6
        )
    assert answer["contributions"][0]["low"] > 0.1 and answer["leader"] is None
    assert "What each component adds" in Path("out/report.html").read_text()


@pytest.mark.full
def test_a_sampler_that_does_nothing_gets_no_credit_for_its_start(bittp):
    Path("idle.py").write_text("import bittp\nbittp.serve_sampler(lambda subproblem, context: subproblem.starts[:1])")
    sampler = (
        '{ sampler = { type = "external", command = ["python3", "idle.py"], start = "tuned" }, iteration.max = 1 }'
    )
    answer, _ = ablate(bittp, preset="paper", set=sampler)
    [sampled, _] = answer["contributions"]
    assert (sampled["component"], sampled["gain"]) == ("external", 0) and not answer["caveats"]


@pytest.mark.full
def test_each_solver_and_each_refiner_is_taken_away_by_itself(bittp):
    Path("mine.toml").write_text("""
        refiners = [{ type = "repack" }, { type = "two-opt" }, { type = "repack", exact_cells = 0 }]
        [sampler]
        type = "portfolio"
        members = [{ type = "tabu", start = "random" }, { type = "qubo", solver = { type = "tabu", reads = 3 } }]
    """)
    answer, configs = ablate(bittp, "seeds = 1\nbudget.rounds = 2", config="mine.toml")
    whole, *controls = configs.values()
    assert [row["component"] for row in answer["contributions"]] == [
        *["portfolio", "tabu", "qubo", "tabu"],
        *["repack", "two-opt", "repack", "fill-front"],
    ]
    assert all(row["low"] is None for row in answer["contributions"])
    assert controls[0] == whole | {"sampler": {"type": "none", "start": "plain"}}
    tabu, qubo = whole["sampler"]["members"]
    random = {"type": "random", "reads": 3, "max_variables": None}
    descents = [random | {"type": "descent", "start": start} for start in ["random", "present"]]
    solvers = [[tabu, qubo | {"solver": solver}] for solver in [random, random | {"type": "blind"}, *descents]]
    assert [control["sampler"]["members"] for control in controls[1:7]] == [[qubo], [tabu], *solvers]
    assert len(controls) == 11 and controls[10]["scalarizer"]["filling_share"] == 0
    for index, control in enumerate(controls[7:10]):
        assert control["refiners"][:2] == whole["refiners"][:index] + whole["refiners"][index + 1 :]
        assert control | {"refiners": []} == whole | {"refiners": []}


def test_each_step_of_the_default_search_is_taken_away_in_turn(bittp):
    answer, configs = ablate(bittp, "seeds = 1\nbudget.rounds = 2", preset="default")
    names = ["memetic", "reroute", "annealing", "repack", "fill-front"]
    assert [row["component"] for row in answer["contributions"]] == names
    assert not any("fill-front" in caveat for caveat in answer["caveats"])
    whole, steps = configs["mine"], configs["mine"]["sampler"]["steps"]
    for index, name in enumerate(names[1:3], start=1):
        others = steps[:index] + steps[index + 1 :]
        assert configs[f"mine without {name}"] == whole | {"sampler": whole["sampler"] | {"steps": others}}
    assert configs["mine without memetic"]["refiners"] == whole["refiners"]


def test_a_whole_algorithm_gets_no_credit_for_a_lead_over_one_point(bittp):
    whole = '{ scalarizer.type = "once", sampler.type = "annealing" }'
    answer, _ = ablate(bittp, "seeds = 1\nbudget.rounds = 1", set=whole)
    assert [row["component"] for row in answer["contributions"]] == ["repack", "fill-front"]


def test_a_solver_within_another_is_replaced_too(bittp):
    solver = '{ type = "noisy", solver = { type = "tabu", reads = 2 } }'
    _, configs = ablate(bittp, "seeds = 1\nbudget.rounds = 1", preset="qubo", set=f"{{ sampler.solver = {solver} }}")
    noisy, tabu = (configs[f"mine without {name}"]["sampler"]["solver"] for name in ["noisy", "tabu"])
    assert (noisy["type"], noisy["reads"]) == ("random", 2)
    assert (tabu["type"], tabu["solver"]["type"], tabu["solver"]["reads"]) == ("noisy", "random", 2)


def test_a_sampler_without_a_start_is_set_against_the_best_one(bittp):
    bittp.generate(5)
    answer, configs = ablate(bittp, set='{ sampler.type = "exact" }')
    assert configs["mine without exact"]["sampler"]["start"] == "tuned"
    assert any("names no `start`" in caveat for caveat in answer["caveats"])


def test_a_processor_is_replaced_by_random_bits(bittp):
    bare = '{ sampler.type = "qpu-direct", refiners = [], scalarizer.filling_share = 0 }'
    write_study(contender("chip", ablate=True, set=bare), head=HEAD)
    bittp.run("compare study.toml --out out", status=1)
    statuses = {row["contender"]: row["status"] for row in table("out/results.csv")}
    assert statuses.pop("chip") == "failed" and list(statuses.values()) == ["ok"] * 5 and "chip without qpu" in statuses


IGNORANT = """
import bittp
def solve(qubo, context):
    return [[int(context.random.random() < 0.06) for _ in qubo.linear] for _ in range(37)]
bittp.serve_qubo_solver(solve)
"""


@pytest.mark.parametrize(
    ("solver", "reads"),
    [("{ type = 'blind', reads = 100 }", 100), ("{ type = 'external', command = ['python3', 'ignorant.py'] }", 37)],
)
@pytest.mark.full
def test_a_solver_that_ignores_the_qubo_is_credited_with_nothing(bittp, solver, reads):
    Path("ignorant.py").write_text(IGNORANT)
    bittp.generate(60)
    settings = f"{{ scalarizer.batch = 4, sampler.windows = 15, sampler.solver = {solver} }}"
    answer, configs = ablate(bittp, "seeds = 4\nbudget.rounds = 2\nbounds = 'all-points'", preset="qubo", set=settings)
    assert [config["sampler"]["solver"]["reads"] for config in list(configs.values())[2:]] == [reads] * 4
    rows = table("out/results.csv")
    whole, _, *controls = ([float(row["hypervolume"]) for row in rows if row["contender"] == name] for name in configs)
    gains = [np.median(np.subtract.outer(whole, control)) for control in controls]
    credit = answer["contributions"][1]
    assert credit["gain"] == pytest.approx(min(gains), abs=2e-6) and credit["low"] <= 0 < gains[0]
    assert bittp.run("compare study.toml --out out").startswith("0 of 24") and "valid" in bittp.run("verify out")


@pytest.mark.parametrize("preset", ["default", "exact"])
@pytest.mark.parametrize("refiners", ["[]", "[{ type = 'fill-front' }]"])
@pytest.mark.full
def test_the_filling_is_taken_away_although_the_scalarizer_brings_it(bittp, preset, refiners):
    bittp.generate(7)
    entry = contender("one", preset=preset, ablate=True, set=f"{{ refiners = {refiners} }}")
    write_study(entry, head="seeds = 1\nbudget.rounds = 2")
    bittp.run("compare study.toml --out out")
    having = {row["contender"] for row in table("out/tables/components.csv") if "fill-front" in row["component"]}
    assert {row["contender"] for row in table("out/results.csv")} - having == {"one without fill-front"}
