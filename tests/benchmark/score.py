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

SECONDS = 6
SECOND_TRY_SECONDS = 60


def scores(instances: Path, best_known: Path, scratch: Path, checker: Path | None) -> str:
    rows, leads = [], []
    for row in csv.DictReader(best_known.read_text().splitlines()):
        path, known = instance_file(row["instance"], instances, scratch, row["renting_ratio"]), int(row["best_known"])
        if path:
            found = solve(path, SECONDS, checker)
            leads.append(found / known - 1)
            later = f"{solve(path, SECOND_TRY_SECONDS, checker) / known - 1:+.3%}" if found < known else ""
            rows.append([f"`{path.stem}`", f"{known:,}", f"{found:,}", f"{leads[-1]:+.3%}", later])
            print(*rows[-1], file=sys.stderr)
    reached = sum(lead >= 0 for lead in leads)
    rows.append([f"**Reached on {reached} of {len(leads)}**", "", "", f"**{mean(leads):+.2%}**", ""])
    header = ["Instance", "Best known", f"bittp, {SECONDS} s", "Difference", f"If short, with {SECOND_TRY_SECONDS} s"]
    return table(header, rows)


def solve(instance: Path, seconds: int, checker: Path | None) -> int:
    with tempfile.TemporaryDirectory() as out:
        flags = ["--preset=score", f"--time-limit={seconds}", "--threads=2", f"--out={out}", "--json", "--quiet"]
        found = float(json.loads(subprocess.check_output([PROGRAM, "solve", instance, *flags]))["best_score"])
        files = [instance, Path(out, "front.x"), Path(out, "front.f")]
        subprocess.run([PROGRAM, "verify", *files], check=True, stdout=subprocess.DEVNULL)
        if checker:
            subprocess.run([sys.executable, checker, *files], check=True, stdout=subprocess.DEVNULL)
    return round(found)
