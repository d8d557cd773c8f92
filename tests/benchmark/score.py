"""The single objective, against the best known scores."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from measure import Bench, instance_file, suite
from tables import table

CORES = 2
#: Each column's time limit and threads.
COLUMNS = [(0.6, 2), (6, 2), (60, 1)]


def scores(bench: Bench, scratch: Path) -> str:
    known = {instance_file(row["instance"], scratch): int(row["record"]) for row in suite("ttp60")}

    def column(seconds: float, threads: int) -> list[float]:
        def lead(path: Path) -> float:
            run = bench.solve(path, "--preset=score", "--time-limit", seconds, "--threads", threads)
            return round(run.score or 0) / known[path] - 1

        with ThreadPoolExecutor(CORES // threads) as pool:
            return list(pool.map(lead, known))

    columns = [column(*terms) for terms in COLUMNS]
    rows = [
        [f"`{path.stem}`", f"{known[path]:,}", *(f"{lead:+.3%}" for lead in leads)]
        for path, *leads in zip(known, *columns, strict=True)
    ]
    rows.append(["**Reached**", "", *(f"**{sum(lead >= 0 for lead in one)} of {len(one)}**" for one in columns)])
    rows.append(["**Mean**", "", *(f"**{mean(one):+.2%}**" for one in columns)])
    titles = [f"{seconds} s, {threads} thread{'s' * (threads > 1)}" for seconds, threads in COLUMNS]
    return table(["Instance", "Best known", *titles], rows)
