"""How long proofs take, and how far the default search is from them."""

from __future__ import annotations

import csv
import json
import math
import re
import sys
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from statistics import median
from typing import Any

from measure import PROGRAM, instance_file, timed
from tables import RESULTS, Case, save, table

SEARCH_SECS = 1
MEMORY = "--set=sampler.memory_mb=8000"
FRONT_SECS = 150


@dataclass
class Run:
    record: dict[str, Any]
    seconds: float
    peak_mb: float
    check_seconds: float

    @property
    def cost(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_mb:.0f} MB"

    @property
    def score(self) -> float:
        return float(self.record["front"]["best_score"])


def solve(instance: Path, out: Path, *flags: str) -> Run:
    """The run must verify."""
    command: list[str | Path] = [PROGRAM, "solve", instance, "--threads=2", f"--out={out}", "--overwrite", *flags]
    seconds, peak_mb = timed(command, out.with_suffix(".log"))
    check_seconds, _ = timed([PROGRAM, "verify", instance, out], out.with_suffix(".log"))
    return Run(json.loads((out / "run.json").read_text()), seconds, peak_mb, check_seconds)


def at_most(bound: float, decimals: int) -> str:
    """Rounded up, so that it still holds."""
    return f"{math.ceil(bound * 10**decimals) / 10**decimals:.{decimals}f}"


def score_row(name: str, limit: str, scratch: Path) -> dict[str, object]:
    path = instance_file(name, scratch)
    run = solve(path, scratch / name, "--preset=exact-score", MEMORY, f"--time-limit={limit}")
    best, proof, score = run.score, run.record["proof"], run.record["score"]
    rent = score["renting_ratio"] * score["best"]["time"]
    found = solve(path, scratch / "search", "--preset=score", f"--time-limit={SEARCH_SECS}").score
    if found > proof["upper_bound"] + 1e-9 * rent:
        sys.exit(f"{path}: the search has {found}, above the bound")
    row: dict[str, object] = {
        "instance": name,
        "limit": limit,
        "best_score": f"{best:.4f}",
        "proven": proof["proven"],
        "upper_bound": at_most(proof["upper_bound"], 4),
        "gap_percent_of_rent": "0" if proof["proven"] else at_most(100 * proof["gap"] / rent, 2),
        "seconds": f"{run.seconds:.1f}",
        "peak_mb": f"{run.peak_mb:.0f}",
        "check_seconds": f"{run.check_seconds:.2f}",
        "found_in_1_s": found >= best - 1e-9 * rent,
    }
    print(*row.values(), file=sys.stderr)
    return row


def optima(name: str, scratch: Path) -> str:
    """Measures the instances of a CSV file again, each with its limit. The table has a row for each limit."""
    path = RESULTS / f"{name}.csv"
    old = csv.DictReader(path.read_text().splitlines())
    measured = [score_row(row["instance"], row["limit"], scratch) for row in old]
    save(name, list(measured[0]), (row.values() for row in measured))
    return summary(path)


def summary(path: Path) -> str:
    def row(limit: str, rows: list[dict[str, str]]) -> list[object]:
        cities = sorted(int(re.sub(r"\D", "", one["instance"].split("_")[0])) for one in rows)
        proven = [float(one["seconds"]) for one in rows if one["proven"] == "True"]
        gaps = sorted(float(one["gap_percent_of_rent"]) for one in rows if one["proven"] != "True")
        return [
            " to ".join(map(str, sorted({cities[0], cities[-1]}))),
            f"{limit} s",
            f"{len(proven)} of {len(rows)}",
            f"{median(proven):.1f} s" if proven else "",
            ", ".join(f"{gap:.2f}%" for gap in gaps),
            f"{median(float(one['check_seconds']) / float(one['seconds']) for one in rows):.0%}",
            f"{sum(one['found_in_1_s'] == 'True' for one in rows)} of {len(rows)}",
        ]

    groups = groupby(csv.DictReader(path.read_text().splitlines()), lambda one: one["limit"])
    header = ["Cities", "Limit", "Proven", "Median time", "Gaps of the others", "Check", "Found in 1 s"]
    return table(header, (row(limit, list(rows)) for limit, rows in groups))


def ceiling(scratch: Path) -> str:
    """For the front of the first instance of the small optima."""
    name = next(csv.DictReader((RESULTS / "optima.csv").read_text().splitlines()))["instance"]
    flags = ["--preset=exact", MEMORY, f"--time-limit={FRONT_SECS}"]
    run = solve(instance_file(name, scratch), scratch / f"{name}-front", *flags)
    front, proof = run.record["front"], run.record["proof"]
    volumes = [f"{front['hypervolume']:.4f}", at_most(proof["upper_bound"], 4), at_most(proof["gap"], 4)]
    row = [f"`{name}`", run.cost, *volumes, f"{proof['proven_points']} of {front['points']:,}"]
    return table(["Instance", "`exact`", "Hypervolume", "Bound", "Gap", "Proven points"], [row])


def given_tours(cases: list[Case], scratch: Path) -> str:
    out = scratch / "proof"

    def row(case: Case) -> list[object]:
        searched = solve(case.path, out, "--preset=score", "--time-limit=3").score
        tour, start = (out / "front.x").read_text().splitlines()[0], scratch / "start.x"
        start.write_text(f"{tour}\n{' '.join('0' * case.items)}\n")
        flags = ["--preset=exact-score", "--set=sampler.keep_tour=true", f"--start={start}", "--time-limit=60"]
        run = solve(case.path, out, *flags)
        proof = run.record["proof"]
        cost = run.cost if proof["proven"] else f"{run.cost}, gap {proof['gap']:.6f}"
        return [case.name, cost, f"{run.score:,.3f}", f"{run.score - searched:.3f}"]

    return table(["Instance", "Proof", "Best score", "Above the search's packing"], map(row, cases))
