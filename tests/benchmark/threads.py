"""What a second thread brings."""

from __future__ import annotations

import json
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any

from measure import PROGRAM
from tables import Case, table


def threads(cases: list[Case]) -> str:
    small, large = (next(case for case in cases if case.cities >= least) for least in (200, 1000))
    rows = []
    for case, rounds in [(small, 30), (large, 3)]:
        alone, both = solve(case.path, rounds, 1), solve(case.path, rounds, 2)
        with ThreadPoolExecutor(2) as pool:
            apart = mean(record["seconds"] for record in pool.map(solve, [case.path] * 2, [rounds] * 2, [1] * 2))
        times = f"{rounds} rounds: {alone['seconds']:.1f} s and {both['seconds']:.1f} s"
        speed_ups = [alone["seconds"] / both["seconds"], 2 * alone["seconds"] / apart]
        busy = both["cpu_seconds"] / both["seconds"]
        rows.append([case.name, times, *(f"{figure:.2f}" for figure in [*speed_ups, busy])])
    header = ["Instance", "The same work on 1 and 2 threads", "Speed-up", "Control", "Threads busy"]
    return table(header, rows)


def solve(instance: Path, rounds: int, threads: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as out:
        flags = [f"--rounds={rounds}", f"--threads={threads}", "--max-points=50", f"--out={out}", "--quiet"]
        subprocess.run([PROGRAM, "solve", instance, *flags], check=True, stdout=subprocess.DEVNULL)
        record: dict[str, Any] = json.loads(Path(out, "run.json").read_text())
    return record
