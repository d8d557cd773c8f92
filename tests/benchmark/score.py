"""The single objective, against the best known scores."""

from __future__ import annotations

from pathlib import Path
from statistics import mean

from measure import Bench, instance_file, suite
from tables import table

LIMITS = [0.6, 3]


def scores(bench: Bench, scratch: Path) -> str:
    rows, leads = [], []
    for row in suite("ttp60"):
        path, known = instance_file(row["instance"], scratch), int(row["record"])
        runs = [bench.solve(path, "--preset=score", "--time-limit", seconds, "--threads", 2) for seconds in LIMITS]
        leads.append([round(run.score or 0) / known - 1 for run in runs])
        rows.append([f"`{path.stem}`", f"{known:,}", *(f"{lead:+.3%}" for lead in leads[-1])])
    columns = list(zip(*leads, strict=True))
    rows.append(["**Reached**", "", *(f"**{sum(lead >= 0 for lead in one)} of {len(one)}**" for one in columns)])
    rows.append(["**Mean**", "", *(f"**{mean(one):+.2%}**" for one in columns)])
    return table(["Instance", "Best known", *(f"bittp, {seconds} s" for seconds in LIMITS)], rows)
