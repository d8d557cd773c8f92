"""Windows as a benchmark, the controls, and a `Qubo` in Python, against dimod and SciPy."""

import csv
import itertools
import json
import os
import re
import shutil
import signal
import time
from pathlib import Path

import bittp
import dimod
import numpy as np
import pytest
from program import REPOSITORY, Program, wait_until
from scipy import stats


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("windows")
    Program().generate(60, 3, out=path / "made.ttp")
    Program().run(f"export {path}/made.ttp --format windows --count 30 --max-variables 14,18 --out {path}/windows")
    return path / "windows"


def windows_in(folder):
    rows = list(csv.DictReader((folder / "windows.csv").read_text().splitlines()))
    return [(row, dimod.BQM.from_file((folder / row["file"]).read_bytes())) for row in rows]


def as_qubo(model):
    return bittp.Qubo(
        list(model.linear.values()), [(*pair, term) for pair, term in model.quadratic.items()], model.offset
    )


def solve(folder, flags):
    return json.loads(Program().run(f"solve-windows {folder} {flags} --json --quiet"))


@pytest.mark.full
def test_each_proven_energy_is_the_least_and_the_three_formats_agree(folder):
    windows = windows_in(folder)
    assert [row["kind"] for row, _ in windows] == ["moves"] * 10 + ["items"] * 10 + ["pieces"] * 10
    for row, model in windows:
        assert (row["proven"], int(row["variables"])) == ("true", len(model))
        assert float(row["best_energy"]) == pytest.approx(
            dimod.ExactSolver().sample(model).record.energy.min(), abs=1e-6
        )
        bits = np.random.default_rng(1).integers(2, size=len(model))
        for ending, sign in [(".qs", 1), (".mqlib", -1)]:
            comment, size, *lines = (folder / row["file"]).with_suffix(ending).read_text().splitlines()
            matrix = np.zeros((len(model), len(model)))
            for i, j, value in map(str.split, lines):
                matrix[int(i) - 1, int(j) - 1] = matrix[int(j) - 1, int(i) - 1] = float(value)
            assert size == f"{len(model)} {len(lines)}"
            assert sign * (bits @ matrix @ bits + float(comment.split()[-1])) == pytest.approx(model.energy(bits))


@pytest.mark.full
def test_windows_come_in_large_sizes_too():
    Program().generate(150, 2)
    Program().run("export made.ttp --format windows --count 3 --max-variables 130 --out large")
    sizes = {row["kind"]: len(model) for row, model in windows_in(Path("large"))}
    assert sizes["items"] == 130 and sizes["pieces"] > 90 and "moves" in sizes


@pytest.mark.full
def test_no_window_is_written_twice(command):
    export = "export made.ttp --format windows --count 12 --max-variables"
    for caps in ["8", "8,8"]:
        command.run(f"{export} {caps} --out {caps}")
    assert windows_in(Path("8")) == windows_in(Path("8,8"))
    # So small an instance has few windows, and the same under both caps.
    command.generate(3)
    assert "met only" in command.run("export made.ttp --format windows --max-variables 20,30 --out tiny")
    models = [model for _, model in windows_in(Path("tiny"))]
    assert len(models) > 1 and all(one != other for one, other in itertools.combinations(models, 2))
    command.generate(1, 0)
    assert "nothing to choose" in command.run(f"{export} 8 --out none", status=2) and os.listdir("none") == []


def test_an_export_keeps_a_second_one_out_and_leaves_nothing_if_interrupted(command):
    # Proving the energies of so many windows of this size takes far longer than this test.
    first = command.start("export made.ttp --format windows --count 1200 --max-variables 32 --out out")
    try:
        wait_until(lambda: any(Path("out").glob(".bittp-*/*.bqm")))
        assert "is in use" in command.run("export made.ttp --format windows --out out", status=2)
    finally:
        first.send_signal(signal.SIGINT)
    command.finish(first, status=130)
    assert os.listdir("out") == []


def test_an_energy_below_a_proven_one_fails_the_command(folder):
    shutil.copytree(folder, "false")
    header, first, *others = list(csv.reader((folder / "windows.csv").read_text().splitlines()))
    first[header.index("best_energy")] = "1e9"
    Path("false/windows.csv").write_text("\n".join(map(",".join, [header, first, *others])))
    assert f"{first[0]} has a state below" in Program().run("solve-windows false", status=1)


def test_the_scores_of_a_solver_of_all_zeros_are_those_that_dimod_and_scipy_give(folder):
    Path("zeros.py").write_text("import bittp\nbittp.serve_qubo_solver(lambda qubo, _: [[0] * len(qubo.linear)] * 3)")
    Path("run.toml").write_text("sampler.solver = { type = 'external', command = ['python3', 'zeros.py'] }")
    rows = solve(folder, "--config run.toml")
    assert sum(row["windows"] for row in rows) == 30 and max(row["success_rate"] for row in rows) > 0
    for row in rows:
        sizes = range(row["min_variables"], row["max_variables"] + 1)
        members = [
            (one, model) for one, model in windows_in(folder) if one["kind"] == row["kind"] and len(model) in sizes
        ]
        gaps = np.array([model.offset - float(one["best_energy"]) for one, model in members])
        scales = [model.spin.offset - float(one["best_energy"]) for one, model in members]
        interval = stats.binomtest(int((gaps < 1e-7).sum()), len(gaps)).proportion_ci(method="wilson")
        assert [row["success_rate"], *row["success_interval"]] == pytest.approx([(gaps < 1e-7).mean(), *interval])
        assert row["gap_interval"][0] <= row["gap"] == pytest.approx((gaps / scales).mean(), abs=1e-6)
        assert row["reads"] == 102
        assert (row["time_to_solution"] is None) == (row["success_rate"] <= 0.5)
        assert list(row["controls"]) == ["blind", "descent", "descent-from-present", "random"]
        assert row["controls"]["descent-from-present"]["gap"] <= row["gap"] and row["controls"]["blind"]["reads"] == 102


def test_an_exact_sampler_solves_them_all_in_bundles_too(folder):
    Path("run.toml").write_text(
        "[sampler]\nbundle = 3\n[sampler.solver]\ntype = 'external'\ndimod = 'dwave.samplers.TreeDecompositionSolver'"
    )
    assert {row["success_rate"] for row in solve(folder, "--config run.toml")} == {1}


def test_solvers_get_the_same_time_and_are_tested_as_scipy_tests_them(folder):
    def zeros(qubo, context):
        return [[0] * len(qubo.linear)]

    result = bittp.solve_windows(folder, {"zeros": zeros, "tabu": "tabu"}, time_limit=0.001, out="out")
    rows = {name: [row for row in result.windows if row["solver"] == name] for name in ["zeros", "tabu"]}
    gaps = np.subtract(*([row["gap"] for row in rows[name]] for name in rows))
    (pair,) = result.pairs
    assert (pair["first"], pair["lower"], pair["higher"]) == ("tabu", (gaps > 0).sum(), 0)
    assert pair["gap_advantage"]["corrected_p"] == pytest.approx(stats.wilcoxon(gaps[gaps != 0]).pvalue)
    assert 0 < pair["gap_advantage"]["interval"][0] < pair["gap_advantage"]["estimate"] and "95% interval" in str(
        result
    )
    assert min(row["reads"] for row in rows["zeros"]) > 1 and sum(row["windows"] for row in result) == 60
    saved = list(csv.DictReader(Path("out/results.csv").read_text().splitlines()))
    assert (
        len(saved) == len(result.windows) == 30 * 6 and "zeros" in Path("out/figures/time-to-solution.svg").read_text()
    )
    assert json.loads(Path("out/summary.json").read_text())["rows"] == result


def test_a_slow_solver_sets_the_time_and_one_that_is_paid_for_is_called_once(folder):
    calls = []

    def paid(qubo, context):
        calls.append(qubo)
        context.spend(run_secs=0.002, charge_secs=0.002)
        return [[1] * len(qubo.linear)]

    def slow(qubo, context):
        time.sleep(0.004)
        return bittp.qubo_solver("tabu")(qubo, context)

    (pair,) = bittp.solve_windows(folder, [bittp.qubo_solver(paid, may_charge=True), slow]).pairs
    assert (
        len(calls) == 30 and pair["lower"] > 20 and pair["better"] is None and pair["seconds"][1] == pytest.approx(0.06)
    )
    result = bittp.solve_windows(folder, {"slow": slow, "quick": "tabu"}, time_limit=0.0001)
    assert min(result.pairs[0]["seconds"]) >= 30 * 0.004 and "more than the time limit on 30" in str(result)


def test_a_solver_that_beats_a_stored_energy_sets_the_new_one(folder):
    shutil.copytree(folder, "weak")
    rows = [{**row, "best_energy": model.offset, "proven": "false"} for row, model in windows_in(folder)]
    with Path("weak/windows.csv").open("w", newline="") as file:
        csv.writer(file).writerows([rows[0].keys(), *(row.values() for row in rows)])
    result = bittp.solve_windows("weak", {"zeros": lambda qubo, _: [[0] * len(qubo.linear)], "tabu": "tabu"})
    beaten = [row["file"] for row, model in windows_in(folder) if float(row["best_energy"]) < model.offset - 1e-6]
    assert [row["file"] for row in result.windows if row["new_best"] and row["solver"] == "tabu"] == beaten != []
    assert [row["file"] for row in result.windows if row["gap"] > 0 and row["solver"] == "zeros"] == beaten
    assert f"tabu has beaten the stored best energy of {len(beaten)} windows" in str(result)


def test_there_are_reads_for_a_time_to_solution_unless_their_number_is_given(folder):
    assert {row["reads"] for row in solve(folder, "")} == {100}
    assert {row["reads"] for row in solve(folder, "--set sampler.solver.reads=3")} == {3}
    assert sorted(os.listdir("runs")) == ["windows-1", "windows-2"]


@pytest.mark.full
def test_one_command_compares_openjij_with_tabu(folder):
    configs = " ".join(f"--config {REPOSITORY}/examples/windows/{name}.toml" for name in ["openjij", "tabu"])
    printed = Program().run(f"solve-windows {folder} {configs} --time-limit 0.01")
    assert "at equal time" in printed and "95% interval" in printed.splitlines()[-2]


def test_a_solver_gets_windows_of_the_size_that_it_declares():
    instance, sizes = bittp.generate(100, 3), []

    def solver(qubo, context):
        sizes.append(len(qubo.linear))
        return [[0] * len(qubo.linear)]

    for declared, given, expected in [(None, None, 49), (150, None, 150), (150, 70, 70), (20, 70, 20)]:
        sizes.clear()
        held = bittp.qubo_solver(solver, **{"max_variables": declared} if declared else {})
        keys = {"sampler.solver": held, "sampler.max_variables": given, "sampler.windows": 6, "scalarizer.batch": 4}
        bittp.solve(instance, preset="qubo", set=keys, rounds=2)
        assert max(sizes) == expected
    instance.write("made.ttp")
    Path("zeros.py").write_text("import bittp\nbittp.serve_qubo_solver(lambda qubo, _: [[0] * len(qubo.linear)], 60)")
    Path("run.toml").write_text(
        "preset = 'qubo'\nsampler.solver = { type = 'external', command = ['python3', 'zeros.py'] }"
    )
    assert "of up to 60 variables" in Program().run(
        "export made.ttp --format windows --count 3 --config run.toml --out w"
    )
    # The controls of an ablation get the same windows.
    contender = {"name": "mine", "config": "run.toml", "set": {"sampler.windows": 1}, "ablate": ["zeros"]}
    runs = bittp.compare({"instances": ["made.ttp"], "seeds": 1, "budget": {"rounds": 1}, "contenders": [contender]})
    records = [json.loads((runs.folder / run["folder"] / "run.json").read_text()) for run in runs]
    assert [record["components"][-1]["max_variables"] for record in records] == [60] * 5


def test_each_type_in_a_sweep_starts_from_its_own_defaults(instance):
    contender = {"name": "q", "preset": "qubo", "sweep": {"sampler.solver.type": ["annealing", "tabu"]}}
    contender["set"] = {"sampler.windows": 1, "sampler.solver.reads": 2}
    runs = bittp.compare({"instances": [instance], "seeds": 1, "budget": {"rounds": 1}, "contenders": [contender]})
    solvers = [json.loads((runs.folder / run["folder"] / "run.json").read_text())["config"]["sampler"] for run in runs]
    assert (
        solvers[0]["solver"] == {"type": "annealing", "reads": 2, "sweeps": 500} and solvers[0]["usual_variables"] == 49
    )
    assert re.search(r"The median run took [\d.]+ s for q \(solver=\w+\); [\d.]+ s for q", runs.summary)


def test_a_bad_folder_or_flag_is_named(folder):
    program = Program()
    shutil.copytree(folder, "spoilt")
    first = next(Path("spoilt").glob("00001*.bqm"))
    first.write_bytes(first.read_bytes()[:-9])
    assert f"{first}: is cut short" in program.run("solve-windows spoilt", status=2)
    assert "no folder with a windows.csv" in program.run("solve-windows absent", status=2)
    assert "has no QUBO solver" in program.run(f"solve-windows {folder} --set sampler.type=tabu", status=2)
    export = f"export {folder.parent}/made.ttp --out spoilt --format"
    assert "is not empty" in program.run(f"{export} windows", status=2)
    assert "apply only to" in program.run(f"{export} bqm --count 3", status=2)


def test_a_qubo_has_its_energy_and_converts(folder):
    for qubo in [
        as_qubo(windows_in(folder)[-1][1]),
        bittp.Qubo([1.0, -2.0], [(1, 0, 4.0), (0, 1, 1.0), (1, 1, 0.5)], 3),
    ]:
        for bits in np.random.default_rng(1).integers(2, size=(9, len(qubo.linear))):
            expected = qubo.to_dimod().energy(bits)
            assert [qubo.energy(bits), bits @ qubo.to_numpy() @ bits + qubo.offset] == pytest.approx([expected] * 2)
    with pytest.raises(ValueError, match="each of the 2 variables"):
        qubo.energy([1, -1])


def test_descent_from_the_present_is_the_steepest_descent_from_zeros(folder, instance):
    descent = bittp.qubo_solver("descent", start="present", reads=1)
    for _, model in windows_in(folder)[10:20]:
        bits, flips = np.zeros(len(model), int), np.eye(len(model), dtype=int)
        while model.energy(best := min(bits ^ flips, key=model.energy)) < model.energy(bits):
            bits = best
        assert descent(as_qubo(model), bittp.Context(instance, 1)) == [bits.tolist()]


def test_blind_never_reads_the_qubo(instance):
    blind = bittp.qubo_solver("blind", reads=100)
    one, other = (blind(bittp.Qubo([sign] * 60, []), bittp.Context(instance, 1)) for sign in [1.0, -1.0])
    set_bits = np.sum(one, axis=1)
    assert one == other and (set_bits[:50] == 1).all() and set_bits[50:].min() < 3 and set_bits[50:].max() > 15


def test_only_the_least_energy_counts_if_asked_and_the_record_counts_the_qubos(instance):
    kinds, tabu = [], bittp.qubo_solver("tabu", reads=2)

    def many(qubo, context):
        kinds.append(qubo.kind)
        return [*bittp.qubo_solver("blind", reads=8)(qubo, context), *tabu(qubo, context)]

    def least(qubo, context):
        return [min(many(qubo, context), key=qubo.energy)]

    def search(solver, **options):
        sampler = bittp.sampler("qubo", solver=solver, max_variables=18, windows=60, **options)
        return bittp.solve(instance, preset="qubo", set={"scalarizer.batch": 4}, rounds=2, threads=1, sampler=sampler)

    chosen = search(many, least_energy_only=True)
    solver = chosen.record["components"][-1]
    assert (solver["qubos"], solver["samples"]) == (len(kinds), 10 * len(kinds)) == (300, 3000)
    assert set(kinds) == {"moves", "items", "pieces"} and "QUBOs        300 in 300 calls" in str(chosen)
    assert chosen.record["components"][1]["tallies"]["feasible_as_returned"]["of"] == 300
    assert len(search(many).solutions) != len(chosen.solutions) == len(search(least).solutions)


def test_a_bundle_is_one_call_with_no_coupling_between_its_windows(instance):
    seen = []

    def solver(qubo, context):
        seen.append(qubo)
        return bittp.qubo_solver("tabu")(qubo, context)

    sampler = bittp.sampler("qubo", solver=solver, max_variables=10, windows=20, bundle=5)
    row = bittp.solve(instance, preset="qubo", rounds=1, sampler=sampler).record["components"][-1]
    assert (row["calls"], row["qubos"]) == (len(seen), 20) == (4, 20) and max(len(one.linear) for one in seen) > 10
    assert all(abs(i - j) < 10 and abs(term) <= 1 for i, j, term in itertools.chain(*(one.couplings for one in seen)))


def test_a_bundle_is_cut_down_to_what_memory_and_time_allow():
    instance = bittp.generate(1000, 50)

    def search(variables, **budget):
        solver = bittp.qubo_solver("random", reads=1)
        sampler = bittp.sampler("qubo", solver=solver, max_variables=variables, windows=1000, bundle=1000)
        record = bittp.solve(instance, preset="qubo", sampler=sampler, threads=1, **budget).record
        return record["components"][-1], record

    row, record = search(4000, rounds=1)
    assert row["qubos"] == 2 * row["calls"] > 0 and "room for 2 of the 1000" in record["notes"][0]
    # No machine builds a thousand windows of this instance in a fraction of the limit.
    row, record = search(49, time_limit=0.3)
    assert row["qubos"] <= 999 * row["calls"] and record["ending"]["reason"] == "time-limit"
