"""How long proofs take, and how far the default search is from them."""

from __future__ import annotations

import csv
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from measure import PROGRAM, timed
from tables import Case, table

SEARCH_SECS = 1
SEEDS = [1, 2, 3]


def solve(instance: Path, out: Path, *flags: str) -> tuple[dict[str, Any], str]:
    """The record of a verified run, and its time and memory in words."""
    command: list[str | Path] = [PROGRAM, "solve", instance, "--threads=2", f"--out={out}", "--overwrite", *flags]
    seconds, peak_mb = timed(command, out.with_suffix(".log"))
    subprocess.run([PROGRAM, "verify", instance, out / "front.x", out / "front.f"], check=True, stdout=sys.stderr)
    record = json.loads((out / "run.json").read_text())
    is_open = "proof" in record and not record["proof"]["proven"]
    return record, f"{seconds:.2f} s, {peak_mb:.0f} MB" + (f", gap {record['proof']['gap']:.6f}" if is_open else "")


def points(out: Path) -> set[tuple[float, int]]:
    lines = (out / "front.f").read_text().splitlines()
    return {(round(float(time), 6), int(profit)) for time, profit in map(str.split, lines)}


def all_tours(optima: Path, scratch: Path) -> str:
    out = scratch / "proof"

    def row(published: dict[str, str]) -> list[object]:
        path = optima.with_name(f"{published['instance']}.ttp")
        score, score_cost = solve(path, out, "--preset=exact-score", "--time-limit=60")
        if abs(score["front"]["best_score"] - float(published["best_ttp_score"])) > 1e-5:
            sys.exit(f"{path}: {score['front']['best_score']} is not the published optimum")
        whole, whole_cost = solve(path, out, "--preset=exact")
        truth, gaps, found = points(out), [], []
        flags = [f"--time-limit={SEARCH_SECS}", "--max-points=5000", f"--set=front.bounds={whole['front']['bounds']}"]
        for seed in SEEDS:
            volume = solve(path, out, *flags, f"--seed={seed}")[0]["front"]["hypervolume"]
            gaps.append(1 - volume / whole["proof"]["upper_bound"])
            found.append(len(truth & points(out)))
        return [f"`{path.stem}`", score_cost, whole_cost, len(truth), f"{max(gaps):.4%}", min(found)]

    header = ["Instance", "`exact-score`", "`exact`", "True points", "`default`: gap", "Points found"]
    return table(header, map(row, csv.DictReader(optima.read_text().splitlines())))


def given_tours(cases: list[Case], scratch: Path) -> str:
    out = scratch / "proof"

    def row(case: Case) -> list[object]:
        searched = solve(case.path, out, "--preset=score", "--time-limit=3")[0]["front"]["best_score"]
        tour, start = (out / "front.x").read_text().splitlines()[0], scratch / "start.x"
        start.write_text(f"{tour}\n{' '.join('0' * case.items)}\n")
        flags = ["--preset=exact-score", "--set=sampler.keep_tour=true", f"--start={start}", "--time-limit=60"]
        record, cost = solve(case.path, out, *flags)
        best = record["front"]["best_score"]
        return [case.name, cost, f"{best:,.3f}", f"{best - searched:.3f}"]

    chosen = [case for case in cases if case.cities > 200 and "RENTING" in case.path.read_text()[:1000]]
    return table(["Instance", "Proof", "Best score", "Above the search's packing"], map(row, chosen))
