"""The studies that repeat the paper's experiments."""

from __future__ import annotations

import csv
import json
import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from statistics import median

from measure import PROGRAM, REPOSITORY
from tables import table

KINDS = {"bounded-strongly-corr": "bsc", "uncorr": "unc", "uncorr-similar-weights": "usw"}


def run(study: str, scratch: Path) -> Path:
    file, out = REPOSITORY / "examples" / "studies" / f"{study}.toml", scratch / study
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    if "pymoo" in file.read_text():
        environment["PYTHONPATH"] = str(site := scratch / "site")
        if not site.exists():
            install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(site)]
            subprocess.run([*install, REPOSITORY], check=True)
    subprocess.run([PROGRAM, "compare", file, "--out", out, "--jobs=2"], env=environment, check=True)
    return out


def medians(out: Path) -> dict[str, dict[str, str]]:
    """The hypervolumes, by contender and by the instance's short name."""
    found: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in csv.DictReader((out / "results.csv").read_text(encoding="utf-8").splitlines()):
        cities, _, kind, _ = row["instance"].split("_")
        found[row["contender"]][f"{cities} {KINDS[kind]}"].append(float(row["hypervolume"]))
    return {name: {key: f"{median(runs):.3f}" for key, runs in row.items()} for name, row in found.items()}


def hypervolumes(study: str, scratch: Path) -> str:
    found = medians(run(study, scratch))
    columns = list(next(iter(found.values())))
    return table(["Contender", *columns], ([name, *(row[key] for key in columns)] for name, row in found.items()))


def starts(scratch: Path) -> str:
    out = run("paper-starts", scratch)
    found, gains = medians(out), defaultdict(list)
    for row in json.loads((out / "answer.json").read_text())["contributions"]:
        gains[row["contender"]].append(f"{row['gain']:+.3f} ({row['low']:+.3f} to {row['high']:+.3f})")
    rows = ([name, *found[name].values(), *cells] for name, cells in gains.items())
    return table(["Contender", "Hypervolume", "Annealing adds", "LEA adds"], rows)
