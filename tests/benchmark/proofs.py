"""How long proofs take, and how far the default search is from them."""

from __future__ import annotations

import csv
import json
import math
import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path
from statistics import median
from typing import Any

from measure import PROGRAM, instance_file, timed
from tables import RESULTS, Case, save, table

SEARCH_SECS = 1
MEMORY = "--set=sampler.memory_mb=8000"
#: Each with its time limit, and its box in the survey of Chagas and Wagner.
FRONTS = {"eil51_n50_bounded-strongly-corr_01": (600, [459, 739.40127, 7124])}


def solve(instance: Path, out: Path, *flags: str) -> tuple[dict[str, Any], str]:
    """The record of a verified run, and its time and memory in words."""
    command: list[str | Path] = [PROGRAM, "solve", instance, "--threads=2", f"--out={out}", "--overwrite", *flags]
    seconds, peak_mb = timed(command, out.with_suffix(".log"))
    subprocess.run([PROGRAM, "verify", instance, out], check=True, stdout=sys.stderr)
    record = json.loads((out / "run.json").read_text())
    return record, f"{seconds:.2f} s, {peak_mb:.0f} MB"


def prove(instance: Path, out: Path, *flags: str) -> tuple[dict[str, Any], str]:
    """The same for a run that should end with a proof. If it does not, the words say so."""
    record, cost = solve(instance, out, *flags)
    return record, cost if record["proof"]["proven"] else f"{cost}, gap {record['proof']['gap']:.6f}"


def at_most(bound: float, decimals: int) -> str:
    """Rounded up, so that it still holds."""
    return f"{math.ceil(bound * 10**decimals) / 10**decimals:.{decimals}f}"


def score_row(name: str, limit: str, scratch: Path) -> dict[str, object]:
    path, out = instance_file(name, scratch), scratch / name
    flags = ["--threads=2", "--preset=exact-score", MEMORY, f"--time-limit={limit}", f"--out={out}", "--overwrite"]
    seconds, peak_mb = timed([PROGRAM, "solve", path, *flags], scratch / "log")
    check_seconds, _ = timed([PROGRAM, "verify", path, out], scratch / "log")
    record = json.loads((out / "run.json").read_text())
    best, proof, score = record["front"]["best_score"], record["proof"], record["score"]
    rent = score["renting_ratio"] * score["best"]["time"]
    found = solve(path, scratch / "search", "--preset=score", f"--time-limit={SEARCH_SECS}")[0]["front"]["best_score"]
    if found > proof["upper_bound"] + 1e-9 * rent:
        sys.exit(f"{path}: the search has {found}, above the bound")
    row: dict[str, object] = {
        "instance": name,
        "limit": limit,
        "best_score": f"{best:.4f}",
        "proven": proof["proven"],
        "upper_bound": at_most(proof["upper_bound"], 4),
        "gap_percent_of_rent": "0" if proof["proven"] else at_most(100 * proof["gap"] / rent, 2),
        "seconds": f"{seconds:.1f}",
        "peak_mb": f"{peak_mb:.0f}",
        "check_seconds": f"{check_seconds:.2f}",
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


def regions(scratch: Path) -> str:
    def row(name: str, limit: int, box: list[float]) -> list[object]:
        flags = ["--preset=exact", MEMORY, f"--time-limit={limit}", f"--set=front.bounds={box}"]
        record, cost = solve(instance_file(name, scratch), scratch / f"{name}-front", *flags)
        front, proof = record["front"], record["proof"]
        volumes = [f"{front['hypervolume']:.4f}", at_most(proof["upper_bound"], 4), at_most(proof["gap"], 4)]
        return [f"`{name}`", cost, *volumes, f"{proof['proven_points']} of {front['points']:,}"]

    header = ["Instance", "`exact`", "Hypervolume", "Bound", "Gap", "Proven points"]
    return table(header, (row(name, *terms) for name, terms in FRONTS.items()))


def given_tours(cases: list[Case], scratch: Path) -> str:
    out = scratch / "proof"

    def row(case: Case) -> list[object]:
        searched = solve(case.path, out, "--preset=score", "--time-limit=3")[0]["front"]["best_score"]
        tour, start = (out / "front.x").read_text().splitlines()[0], scratch / "start.x"
        start.write_text(f"{tour}\n{' '.join('0' * case.items)}\n")
        flags = ["--preset=exact-score", "--set=sampler.keep_tour=true", f"--start={start}", "--time-limit=60"]
        record, cost = prove(case.path, out, *flags)
        best = record["front"]["best_score"]
        return [case.name, cost, f"{best:,.3f}", f"{best - searched:.3f}"]

    return table(["Instance", "Proof", "Best score", "Above the search's packing"], map(row, cases))
