"""How long proofs take, and how far the default search is from them."""

from __future__ import annotations

import csv
import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

from measure import PROGRAM, instance_file, timed
from tables import Case, table

SEARCH_SECS = 1
SEEDS = [1, 2, 3]
SCORE_SEEDS = [1, 2, 3, 4, 5]
MEMORY = "--set=sampler.memory_mb=8000"
# Each with its time limit.
COMPETITION = {
    "a280_n279_bounded-strongly-corr_01": 200,
    "a280_n1395_uncorr-similar-weights_05": 150,
    "a280_n2790_uncorr_10": 150,
}
FRONTS = {
    "eil51_n50_bounded-strongly-corr_01": 600,
    "eil51_n150_uncorr-similar-weights_06": 60,
    "eil51_n500_uncorr_09": 60,
}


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


def points(out: Path) -> set[tuple[float, int]]:
    lines = (out / "front.f").read_text().splitlines()
    return {(round(float(time), 6), int(profit)) for time, profit in map(str.split, lines)}


def all_tours(optima: Path, scratch: Path) -> str:
    out = scratch / "proof"

    def row(published: dict[str, str]) -> list[object]:
        path = optima.with_name(f"{published['instance']}.ttp")
        score, score_cost = prove(path, out, "--preset=exact-score", "--time-limit=60")
        if abs(score["front"]["best_score"] - float(published["best_ttp_score"])) > 1e-5:
            sys.exit(f"{path}: {score['front']['best_score']} is not the published optimum")
        whole, whole_cost = prove(path, out, "--preset=exact")
        truth, gaps, found = points(out), [], []
        flags = [f"--time-limit={SEARCH_SECS}", "--max-points=5000"]
        for seed in SEEDS:
            volume = solve(path, out, *flags, f"--seed={seed}")[0]["front"]["hypervolume"]
            gaps.append(1 - volume / whole["proof"]["upper_bound"])
            found.append(len(truth & points(out)))
        return [f"`{path.stem}`", score_cost, whole_cost, len(truth), f"{max(gaps):.4%}", min(found)]

    header = ["Instance", "`exact-score`", "`exact`", "True points", "`default`: gap", "Points found"]
    return table(header, map(row, csv.DictReader(optima.read_text().splitlines())))


def at_most(bound: float, decimals: int) -> str:
    """Rounded up, so that it still holds."""
    return f"{math.ceil(bound * 10**decimals) / 10**decimals:,.{decimals}f}"


def score_row(path: Path, limit: int, scratch: Path, *flags: str) -> list[object]:
    out = scratch / path.stem
    record, cost = solve(path, out, "--preset=exact-score", MEMORY, f"--time-limit={limit}", *flags)
    best, proof, score = record["front"]["best_score"], record["proof"], record["score"]
    rent = score["renting_ratio"] * score["best"]["time"]
    search = ["--preset=score", f"--time-limit={SEARCH_SECS}", *flags]
    found = [
        solve(path, scratch / "search", *search, f"--seed={seed}")[0]["front"]["best_score"] for seed in SCORE_SEEDS
    ]
    if max(found) > proof["upper_bound"] + 1e-9 * rent:
        sys.exit(f"{path}: the search has {max(found)}, above the bound")
    bound = f"{at_most(proof['upper_bound'], 2)}, a gap of {at_most(100 * proof['gap'] / rent, 2)}%"
    verdict = "proven" if proof["proven"] else bound
    hits = sum(one >= best - 1e-9 * rent for one in found)
    row: list[object] = [f"`{path.stem}`", score["renting_ratio"], f"{best:,.4f}", verdict, cost, hits]
    print(*row, file=sys.stderr)
    return row


def optima(to_prove: Path, scratch: Path) -> str:
    rows = []
    for row in csv.DictReader(to_prove.read_text().splitlines()):
        limit = 120 if row["instance"].startswith("eil51") else 300
        path = instance_file(row["instance"], scratch)
        rows.append(score_row(path, limit, scratch, f"--renting-ratio={row['renting_ratio']}"))
    rows += [score_row(instance_file(name, scratch), limit, scratch) for name, limit in COMPETITION.items()]
    return table(["Instance", "Ratio", "Best score", "Bound", "`exact-score`", "Hits in 1 s"], rows)


def regions(scratch: Path) -> str:
    def row(name: str, limit: int) -> list[object]:
        flags = ["--preset=exact", MEMORY, f"--time-limit={limit}"]
        record, cost = solve(instance_file(name, scratch), scratch / f"{name}-front", *flags)
        front, proof = record["front"], record["proof"]
        volumes = [f"{front['hypervolume']:.4f}", at_most(proof["upper_bound"], 4), at_most(proof["gap"], 4)]
        return [f"`{name}`", cost, *volumes, f"{proof['proven_points']} of {front['points']:,}"]

    header = ["Instance", "`exact`", "Hypervolume", "Bound", "Gap", "Proven points"]
    return table(header, (row(name, limit) for name, limit in FRONTS.items()))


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

    chosen = [case for case in cases if case.cities > 200 and "RENTING" in case.path.read_text()[:1000]]
    return table(["Instance", "Proof", "Best score", "Above the search's packing"], map(row, chosen))
