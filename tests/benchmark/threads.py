"""What a second thread brings, and a replay of the recorded calls on more threads than this machine has."""

from __future__ import annotations

import json
import math
import random
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any

from measure import PROGRAM
from tables import Case, table

SIMULATED_THREADS, SIMULATED_SECS = [16, 64], 60
#: The default preset's tours in the first round, and the share of the limit that a later round has.
POPULATION, ROUND_SHARE = 150, 0.02


def threads(cases: list[Case]) -> str:
    small, large = (next(case for case in cases if case.cities >= least) for least in (200, 1000))
    rows, alone = [], {}
    for case, rounds in [(small, 30), (large, 3)]:
        alone, both = solve(case.path, rounds, 1), solve(case.path, rounds, 2)
        with ThreadPoolExecutor(2) as pool:
            apart = mean(record["seconds"] for record in pool.map(solve, [case.path] * 2, [rounds] * 2, [1] * 2))
        times = f"{rounds} rounds: {alone['seconds']:.1f} s and {both['seconds']:.1f} s"
        speed_ups = [alone["seconds"] / both["seconds"], 2 * alone["seconds"] / apart]
        busy = both["cpu_seconds"] / both["seconds"]
        rows.append([case.name, times, *(f"{figure:.2f}" for figure in [*speed_ups, busy])])
    header = ["Instance", "The same work on 1 and 2 threads", "Speed-up", "Control", "Threads busy"]
    first = solve(large.path, 1, 2)
    replays = ([count, f"{replay(alone, first, count):.0%}"] for count in SIMULATED_THREADS)
    return f"{table(header, rows)}\n\n{table(['Simulated threads', f'Busy in {SIMULATED_SECS} s'], replays)}"


def solve(instance: Path, rounds: int, threads: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as out:
        flags = [f"--rounds={rounds}", f"--threads={threads}", "--max-points=50", f"--out={out}", "--quiet"]
        subprocess.run([PROGRAM, "solve", instance, *flags], check=True, stdout=subprocess.DEVNULL)
        record: dict[str, Any] = json.loads(Path(out, "run.json").read_text())
    return record


def replay(alone: dict[str, Any], first_on_two: dict[str, Any], threads: int) -> float:
    """The share of the threads' time that is used. On one thread, a call's wall time is its CPU time."""
    first, *calls = (sum(one["seconds"] for one in call["iterations"]) for call in alone["subproblems"])
    serial_per_call = (alone["seconds"] - first - sum(calls)) / len(calls)
    # While one of two threads was idle, all but one would be.
    serial = 2 * first_on_two["seconds"] - first_on_two["cpu_seconds"]
    wall, work = serial + (first - serial) * math.ceil(POPULATION / threads) / POPULATION, first
    rng = random.Random(1)
    while wall < SIMULATED_SECS:
        durations = [min(call, ROUND_SHARE * SIMULATED_SECS) for call in rng.choices(calls, k=threads)]
        wall += max(durations) + threads * serial_per_call
        work += sum(durations) + threads * serial_per_call
    return float(work / wall / threads)
