"""The single objective, against the best known scores."""

from __future__ import annotations

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean

from measure import PROGRAM, instance_file
from tables import table

LIMITS = [6, 60]


def scores(instances: Path, best_known: Path, scratch: Path, checker: Path | None) -> str:
    rows, leads = [], []
    for row in csv.DictReader(best_known.read_text().splitlines()):
        path, known = instance_file(row["instance"], instances, scratch, row["renting_ratio"]), int(row["best_known"])
        if path:
            leads.append([solve(path, seconds, checker) / known - 1 for seconds in LIMITS])
            rows.append([f"`{path.stem}`", f"{known:,}", *(f"{lead:+.3%}" for lead in leads[-1])])
            print(*rows[-1], file=sys.stderr)
    columns = list(zip(*leads, strict=True))
    rows.append(["**Reached**", "", *(f"**{sum(lead >= 0 for lead in one)} of {len(one)}**" for one in columns)])
    rows.append(["**Mean**", "", *(f"**{mean(one):+.2%}**" for one in columns)])
    return table(["Instance", "Best known", *(f"bittp, {seconds} s" for seconds in LIMITS)], rows)


def solve(instance: Path, seconds: int, checker: Path | None) -> int:
    with tempfile.TemporaryDirectory() as out:
        flags = ["--preset=score", f"--time-limit={seconds}", "--threads=2", f"--out={out}", "--json", "--quiet"]
        found = float(json.loads(subprocess.check_output([PROGRAM, "solve", instance, *flags]))["best_score"])
        files = [instance, Path(out, "front.x"), Path(out, "front.f")]
        subprocess.run([PROGRAM, "verify", *files], check=True, stdout=subprocess.DEVNULL)
        if checker:
            subprocess.run([sys.executable, checker, *files], check=True, stdout=subprocess.DEVNULL)
    return round(found)
