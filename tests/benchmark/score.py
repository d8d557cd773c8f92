"""The single objective, against the best known scores."""

from __future__ import annotations

from pathlib import Path
from statistics import mean

from measure import Bench, instance_file, suite
from tables import save, table

LIMITS = [0.6, 3]


def scores(bench: Bench, scratch: Path) -> str:
    rows, leads = [], []
    for row in suite("ttp60"):
        path, known = instance_file(row["instance"], scratch), int(row["record"])
        runs = [bench.solve(path, "--preset=score", "--time-limit", seconds, "--threads", 2) for seconds in LIMITS]
        leads.append([round(run.score or 0) / known - 1 for run in runs])
        rows.append([path.stem, known, *(f"{100 * lead:.3f}" for lead in leads[-1])])
    save("score", ["instance", "record", *(f"percent_above_in_{seconds}_s" for seconds in LIMITS)], rows)
    summaries = [
        [f"{seconds} s", f"{sum(lead >= 0 for lead in one)} of {len(one)}", f"{mean(one):+.2%}"]
        for seconds, one in zip(LIMITS, zip(*leads, strict=True), strict=True)
    ]
    return table(["Limit", "Records reached", "Mean lead"], summaries)
