"""The single objective, against the best known scores."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean

from measure import PROGRAM, instance_file, suite
from tables import table

LIMITS = [6, 60]
#: Half of the suite's sets of cities.
CITIES = ["eil76", "kroA100", "a280", "dsj1000", "rl1304", "d2103", "fnl4461", "usa13509", "d18512", "pla33810"]


def scores(scratch: Path, checker: Path | None) -> str:
    rows, leads = [], []
    for row in suite("ttp60"):
        if row["instance"].split("_")[0] in CITIES:
            path, known = instance_file(row["instance"], scratch), int(row["record"])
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
