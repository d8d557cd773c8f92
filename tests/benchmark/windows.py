"""The `qubo` preset, and what its solver adds."""

from __future__ import annotations

from statistics import median

from measure import Bench
from tables import Case, table

SEEDS = [1, 2, 3]
ROUNDS, WINDOWS = 20, 100
OWN = "{type='annealing',reads=1,sweeps=15}"
RANDOM = "{type='random',reads=1}"
SOLVERS = {
    "`annealing`, 15 sweeps (the preset's)": OWN,
    "`annealing`, 200 sweeps": "{type='annealing',reads=1,sweeps=200}",
    "`tabu`, 5 steps a variable": "{type='tabu',reads=1,steps_per_variable=5}",
    "Control: `descent`": "{type='descent',reads=1}",
    "Control: `random`": RANDOM,
    "Simulated noise, 3% of each term": f"{{type='noisy',of='each',solver={OWN}}}",
    "Simulated noise, 3% of the largest term": f"{{type='noisy',of='largest',solver={OWN}}}",
}


def small(cases: list[Case]) -> list[Case]:
    """The first on each set of up to 300 cities."""
    return list({case.cities: case for case in reversed(cases) if case.cities <= 300}.values())[::-1]


def volumes(bench: Bench, case: Case, seeds: list[int], *flags: object) -> list[float]:
    common = ["--threads", 2, "--max-points", 100, "--set", case.bounds_setting]
    return [bench.solve(case.path, *flags, *common, "--seed", seed).hypervolume or 0.0 for seed in seeds]


def spread(values: list[float]) -> str:
    return f"{median(values):.4f} ({min(values):.4f}–{max(values):.4f})"


def preset(bench: Bench, cases: list[Case]) -> str:
    def row(case: Case) -> list[object]:
        timed = ["--time-limit", 10]
        own = volumes(bench, case, SEEDS, *timed, "--preset", "qubo")
        [random] = volumes(bench, case, [1], *timed, "--preset", "qubo", "--set", f"sampler.solver={RANDOM}")
        [default] = volumes(bench, case, [1], *timed)
        return [case.name, spread(own), f"{default:.4f}", f"{median(own) / default:.1%}", f"{random:.4f}"]

    return table(["Instance", "`--preset qubo`", "`default`", "Share of it", "With `random`"], map(row, small(cases)))


def ablation(bench: Bench, cases: list[Case]) -> str:
    def cell(case: Case, solver: str) -> str:
        settings = ["--set", f"sampler.windows={WINDOWS}", "--set", f"sampler.solver={solver}"]
        return spread(volumes(bench, case, [*SEEDS, 4, 5], "--preset", "qubo", "--rounds", ROUNDS, *settings))

    rows = [[name, *(cell(case, solver) for case in small(cases))] for name, solver in SOLVERS.items()]
    return table(["Solver", *(case.name for case in small(cases))], rows)
