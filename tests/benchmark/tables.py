"""Tables as Markdown and CSV, and those of the competition and of size."""

from __future__ import annotations

import csv
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from measure import PROGRAM, REPOSITORY, Bench, Measurement

RESULTS = REPOSITORY / "docs" / "results"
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
    max_points: int
    record: float

    @property
    def name(self) -> str:
        return f"`{self.path.stem}`"

    @property
    def bounds_setting(self) -> str:
        return f"front.bounds=[{self.time_min},{self.time_max},{self.profit_max}]"

    def solve(self, bench: Bench, time_limit: float, seed: int) -> Measurement:
        flags = ["--time-limit", time_limit, "--seed", seed, "--threads", 2]
        return bench.solve(self.path, *flags, "--max-points", self.max_points, "--set", self.bounds_setting)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def save(name: str, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """A long table, of which the page has only a summary."""
    with (RESULTS / f"{name}.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def sprint(bench: Bench, cases: list[Case]) -> str:
    def row(case: Case) -> list[object]:
        runs = [case.solve(bench, SPRINT_SECS, seed) for seed in (1, 2, 3)]
        volumes = [run.hypervolume or 0.0 for run in runs]
        reached = f"{sum(volume >= case.record for volume in volumes)} of 3"
        spread, wall = f"{min(volumes):.5f}–{max(volumes):.5f}", f"{max(run.seconds for run in runs):.2f} s"
        return [case.name, f"{case.record:.6f}", f"**{median(volumes):.6f}**", spread, reached, wall]

    header = ["Instance", "Record", f"bittp, {SPRINT_SECS} s", "Range", "Seeds at the record", "Longest wall time"]
    return table(header, map(row, cases))


def scale(bench: Bench, scratch: Path) -> str:
    def row(cities: int, limit: int) -> list[object]:
        path = scratch / f"random{cities}.ttp"
        recipe = ["--cities", str(cities), "--items-per-city", "10", "--out", str(path)]
        subprocess.run([PROGRAM, "generate", *recipe], check=True, stdout=subprocess.DEVNULL)
        set_up = bench.solve(path, "--time-limit", 0.001, "--threads", 2)
        run = bench.solve(path, "--time-limit", limit, "--max-points", 90, "--threads", 2)
        figures = [f"{set_up.seconds:.2f} s", f"{set_up.peak_mb:.0f}", f"{limit} s", f"{run.seconds:.1f} s"]
        return [f"{cities:,}", *figures, f"{run.peak_mb:.0f}"]

    header = ["Cities", "Set-up", "Set-up MB", "Limit", "Wall time", "Peak MB"]
    return table(header, [row(8590, 6), row(85_900, 60)])
