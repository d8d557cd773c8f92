"""What the solver of the preset `qubo` adds."""

from __future__ import annotations

import json
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from measure import PROGRAM, Bench, Measurement
from tables import Case, table

SEEDS = range(1, 11)
WINDOWS = 100
#: By the number of reads. A QPU's 100 reads are slow to simulate, so those runs are shorter.
ROUNDS = {1: 20, 100: 4}
OWN = "type='annealing',sweeps=15"
#: Each is the inside of a solver's table, but for its reads.
CONTROLS = {
    "Control: `descent` from the present": "type='descent',start='present'",
    "Control: `descent` from random bits": "type='descent'",
    "Control: `blind`": "type='blind'",
    "Control: `random`": "type='random'",
}
SOLVERS = {
    "`annealing`, 15 sweeps (the preset's)": OWN,
    "`tabu`, 1 step a variable": "type='tabu',steps_per_variable=1",
    **CONTROLS,
}
NOISES = {"3% of each term": "each", "3% of the largest term": "largest"}


def runs(bench: Bench, case: Case, *flags: object) -> list[Measurement]:
    common = ["--threads", 1, "--max-points", 100, "--set", case.bounds_setting]
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda seed: bench.solve(case.path, *flags, *common, "--seed", seed), SEEDS))


def volumes(measured: list[Measurement]) -> list[float]:
    return [run.hypervolume or 0.0 for run in measured]


def qubos(measured: list[Measurement]) -> str:
    return f"{median(run.qubos for run in measured):,.0f}"


def spread(values: list[float]) -> str:
    return f"{median(values):.4f} ({min(values):.4f}–{max(values):.4f})"


def ablation(bench: Bench, case: Case) -> str:
    columns = [(1, False), (100, False), (100, True)]

    def column(solver: str, reads: int, is_least_only: bool) -> list[Measurement]:
        keys = [f"windows={WINDOWS}", f"solver={solver}", f"least_energy_only={json.dumps(is_least_only)}"]
        flags = ["--preset=qubo", f"--rounds={ROUNDS[reads]}", *(f"--set=sampler.{key}" for key in keys)]
        return runs(bench, case, *flags)

    tables = {name: f"{{{inside},reads=READS}}" for name, inside in SOLVERS.items()}
    for name, kind in NOISES.items():
        tables[f"The preset's, with noise of {name}"] = f"{{type='noisy',of='{kind}',solver={{{OWN},reads=READS}}}}"
    found = {
        name: [column(solver.replace("READS", str(reads)), reads, only) for reads, only in columns]
        for name, solver in tables.items()
    }
    rows = [[name, *(spread(volumes(measured)) for measured in row)] for name, row in found.items()]
    counts = ["QUBOs in a run", *map(qubos, next(iter(found.values())))]
    return table(["Solver", "1 read", "100 reads", "100 reads, `least_energy_only`"], [*rows, counts])


def energies(case: Case) -> str:
    """How often a solver finds a window's best energy."""
    solvers = {"`annealing`, 15 sweeps": f"{{{OWN},reads=1}}", "1,000 sweeps": "{type='annealing',sweeps=1000,reads=1}"}
    with tempfile.TemporaryDirectory() as folder:
        export = ["export", str(case.path), "--format=windows", "--count=300", f"--out={folder}"]
        subprocess.run([PROGRAM, *export], check=True, stdout=subprocess.DEVNULL)
        commands = [["solve-windows", folder, f"--set=sampler.solver={one}", "--json"] for one in solvers.values()]
        results = [json.loads(subprocess.check_output([PROGRAM, *one, "--quiet"], cwd=folder)) for one in commands]
    rows, controls = [], list(results[0][0]["controls"])
    for same in zip(*results, strict=True):
        first = same[0]
        rates = [f"{one['success_rate']:.0%}" for one in [*same, *first["controls"].values()]]
        sizes = f"{first['min_variables']}–{first['max_variables']}"
        rows.append([first["kind"], sizes, first["windows"], first["proven"], *rates])
    return table(["Kind", "Variables", "Windows", "Proven", *solvers, *(f"`{name}`" for name in controls)], rows)
