"""The tables of docs/benchmarks.md, one function each."""

from __future__ import annotations

import json
import math
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from measure import PROGRAM, REPOSITORY, Bench, Measurement, timed

SPRINT_SECS = 2


@dataclass
class Case:
    """An instance with its published record."""

    path: Path
    cities: int
    items: int
    time_min: float
    time_max: float
    profit_max: int
    max_points: int | None
    record: float

    @property
    def name(self) -> str:
        return f"`{self.path.stem}`"

    @property
    def time_limit(self) -> int:
        """By size; instances with no cap on points, whose records are unions of short runs, get less."""
        if self.max_points is None:
            return 10 if self.cities <= 280 else 60
        if self.cities <= 1000:
            return 60
        if self.cities <= 10_000:
            return 120 if self.items <= self.cities else 180
        return 60

    @property
    def bounds_setting(self) -> str:
        return f"front.bounds=[{self.time_min},{self.time_max},{self.profit_max}]"

    def solve(self, bench: Bench, time_limit: float, seed: int, threads: int = 2) -> Measurement:
        flags = ["--time-limit", time_limit, "--seed", seed, "--threads", threads]
        return bench.solve(self.path, *flags, "--max-points", self.max_points or 2000, "--set", self.bounds_setting)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def records(bench: Bench, cases: list[Case]) -> str:
    def row(case: Case, limit: int) -> list[object]:
        runs = [case.solve(bench, limit, seed) for seed in ([1] if limit >= 60 and case.items > 1000 else [1, 2, 3])]
        volumes = [run.hypervolume or 0.0 for run in runs]
        passed = median(next((at for at, volume in run.progress if volume > case.record), math.inf) for run in runs)
        return [
            case.name,
            f"{limit} s",
            f"{case.record:.6f}",
            f"**{median(volumes):.6f}**",
            f"{min(volumes):.5f}–{max(volumes):.5f}" if len(runs) > 1 else "one seed",
            f"{passed:.1f} s" if math.isfinite(passed) else "never",
            f"{max(run.least_time for run in runs) / case.time_min - 1:+.3%}",
            "yes" if all(run.largest_profit == case.profit_max for run in runs) else "no",
            f"{median(run.moves / run.seconds for run in runs) / 1e6:.0f}",
            f"{max(run.peak_mb for run in runs):.0f}",
        ]

    header = ["Instance", "Limit", "Record", "bittp", "Range", "Record passed", "Least time", "Largest profit"]
    sprints = [row(cases[0], limit) for limit in (2, 10)]
    return table([*header, "M moves/s", "Peak MB"], sprints + [row(case, case.time_limit) for case in cases])


def sprint(bench: Bench, cases: list[Case]) -> str:
    def row(case: Case) -> list[object]:
        runs = [case.solve(bench, SPRINT_SECS, seed) for seed in (1, 2, 3)]
        volumes = [run.hypervolume or 0.0 for run in runs]
        reached = f"{sum(volume >= case.record for volume in volumes)} of 3"
        spread, wall = f"{min(volumes):.5f}–{max(volumes):.5f}", f"{max(run.seconds for run in runs):.2f} s"
        return [case.name, f"{case.record:.6f}", f"**{median(volumes):.6f}**", spread, reached, wall]

    header = ["Instance", "Record", f"bittp, {SPRINT_SECS} s", "Range", "Seeds at the record", "Longest wall time"]
    return table(header, [row(case) for case in cases if case.max_points])


def library(case: Case, scratch: Path) -> str:
    """The same run with the same refiner, compiled in and loaded. The two take turns, so that drift hits both."""
    release = PROGRAM.parent

    def row(program: Path, refiner: str, file: str) -> list[object]:
        loaded = f'{{type="dynamic",library={json.dumps(str(release / file))},component="{refiner}"}}'
        totals: list[list[float]] = [[], []]
        refining: list[list[float]] = [[], []]
        fronts = set()
        for turn in range(90):
            setting = loaded if turn % 2 else f'{{type="{refiner}"}}'
            out = scratch / "library"
            shutil.rmtree(out, ignore_errors=True)
            flags = ["--rounds", "5", "--threads", "1", "--set", f"refiners=[{setting}]"]
            totals[turn % 2].append(timed([program, "solve", case.path, *flags, "--out", out], scratch / "log")[0])
            refining[turn % 2].append(json.loads((out / "run.json").read_text())["components"][2]["seconds"])
            fronts.add((out / "front.x").read_bytes() + (out / "front.f").read_bytes())
        cells = []
        for compiled, dynamic in [totals, refining]:
            ratio = median(after / before for before, after in zip(compiled, dynamic, strict=True))
            cells.append(f"{median(compiled):.3f} s and {median(dynamic):.3f} s: {ratio - 1:+.1%}")
        return [f"`{refiner}`", *cells, "yes" if len(fronts) == 1 else "no"]

    rows = [
        row(release / "probe", "exchange", "bittp_exchange"),
        row(PROGRAM, "repack", "bittp_test_library"),
    ]
    return table(["Refiner", "The run, compiled in and loaded", "Its calls alone", "Same bytes"], rows)


def scale(bench: Bench, scratch: Path) -> str:
    def row(cities: int, limit: int) -> list[object]:
        path = scratch / f"random{cities}.ttp"
        recipe = ["--cities", str(cities), "--items-per-city", "10", "--out", str(path)]
        subprocess.run([PROGRAM, "generate", *recipe], check=True, stdout=subprocess.DEVNULL)
        set_up = bench.solve(path, "--time-limit", 0.001, "--threads", 2)
        run = bench.solve(path, "--time-limit", limit, "--max-points", 90, "--threads", 2)
        figures = [f"{set_up.seconds:.2f} s", f"{set_up.peak_mb:.0f}", f"{limit} s", f"{run.seconds:.1f} s"]
        return [f"{cities:,}", *figures, f"{run.moves / run.seconds / 1e6:.0f}", f"{run.peak_mb:.0f}"]

    header = ["Cities", "Set-up", "Set-up MB", "Limit", "Wall time", "M moves/s", "Peak MB"]
    return table(header, [row(8590, 12), row(85_900, 120)])


def kernels() -> str:
    timing = ["--warm-up-time", "0.5", "--measurement-time", "1.5"]
    command = ["cargo", "bench", "--package", "bittp-kernels", "--bench", "kernels", "--", *timing]
    subprocess.run(command, cwd=REPOSITORY, check=True, stdout=subprocess.DEVNULL)

    def nanoseconds(name: str) -> float:
        estimates = REPOSITORY / "target" / "criterion" / name / "new" / "estimates.json"
        return float(json.loads(estimates.read_text())["median"]["point_estimate"])

    def loop(legs: int) -> list[object]:
        scalar, vector = (nanoseconds(f"exact_loop/{kind}/{legs}") for kind in ("scalar", "vector"))
        return [f"{legs:,}", f"{scalar:.1f} ns", f"{vector:.1f} ns", f"{scalar / vector:.1f}×"]

    def price(cities: int) -> list[object]:
        return [
            f"{cities:,}",
            *(f"{nanoseconds(f'price_move/{kind}/{cities}'):.1f} ns" for kind in ("whole", "window")),
        ]

    loops = table(["Legs in the exact loop", "Scalar", "Vector", "Gain"], map(loop, (16, 256, 4096)))
    prices = table(["Cities", "Pricing a 2-opt move in the whole tour", "In a window"], map(price, (300, 30_000)))
    return f"{loops}\n\n{prices}"
