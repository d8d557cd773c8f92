"""What `qpu-direct.toml` reaches on a simulated processor, beside the controls."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

import tomllib
from measure import PROGRAM, REPOSITORY
from tables import Case, table
from windows import CONTROLS, spread

CONFIG = REPOSITORY / "examples" / "configs" / "qpu-direct.toml"
SEEDS, CAPS = [1, 2, 3, 4, 5], [10, 60]
#: The most whose forecast fits under each cap.
ROUNDS = {10: 5, 60: 37}


def solve(case: Case, seed: int, out: Path, settings: list[str], **environment: str) -> Any:
    terms = [f"--config={CONFIG}", f"--seed={seed}", "--max-points=100", "--threads=1", f"--out={out}", "--overwrite"]
    flags = [f"--set={setting}" for setting in [case.bounds_setting, *settings]]
    command = [str(PROGRAM), "solve", str(case.path), *terms, *flags, "--json", "--quiet"]
    summary = json.loads(subprocess.check_output(command, env=os.environ | environment))
    subprocess.run([PROGRAM, "verify", case.path, out / "front.x"], check=True, stdout=subprocess.DEVNULL)
    return summary


def simulated(case: Case, seed: int, caps: list[int], anneals_qubits: bool = False) -> list[Any]:
    """A summary for each cap. The journal lets a run go on from the one before."""
    with tempfile.TemporaryDirectory() as folder:
        journal, script = Path(folder, "journal"), Path(__file__).with_name("simulated_qpu.py")
        command = [sys.executable, str(script), "pegasus", *([] if anneals_qubits else [str(journal)])]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                address = f"http://127.0.0.1:{int(server.stdout.readline())}/"
                leap = {"DWAVE_API_ENDPOINT": address, "DWAVE_API_TOKEN": "simulated", "DWAVE_CONFIG_FILE": os.devnull}
                settings = [
                    [f"sampler.qpu.journal={journal}", f"max_charge_secs={cap}", f"budget.rounds={ROUNDS[cap]}"]
                    for cap in caps
                ]
                return [solve(case, seed, Path(folder, "out"), one, **leap) for one in settings]
            finally:
                server.kill()


def controlled(case: Case, seed: int, control: str, rounds: int) -> Any:
    """The same search with a control in the processor's place."""
    sampler = tomllib.loads(CONFIG.read_text())["sampler"]
    kept = [f"sampler.{key}={value}" for key, value in sampler.items() if key not in ["type", "qpu"]]
    solver = f"sampler.solver={{{control},reads={sampler['qpu']['reads']}}}"
    with tempfile.TemporaryDirectory() as folder:
        return solve(case, seed, Path(folder), ["sampler.type=qubo", *kept, solver, f"budget.rounds={rounds}"])


def cells(runs: list[Any]) -> list[str]:
    return [spread([run["hypervolume"] for run in runs]), f"{median(run['qubos'] for run in runs):,.0f}"]


def chip(case: Case) -> str:
    with ThreadPoolExecutor(2) as pool:
        whole = pool.map(lambda seed: simulated(case, seed, CAPS), SEEDS)
        on_qubits = pool.map(lambda seed: simulated(case, seed, CAPS[:1], anneals_qubits=True)[0], SEEDS)
        by_cap = [list(runs) for runs in zip(*whole, strict=True)]
        jobs = [f"{median(run['remote']['jobs'] for run in runs):,.0f} jobs" for runs in by_cap]
        rows = [
            ["Simulation, with each chain as one spin", *(cell for runs in by_cap for cell in cells(runs))],
            ["Simulation of the single qubits", *cells(list(on_qubits)), "", ""],
        ]
        for name, control in CONTROLS.items():
            rows.append([name])
            for rounds in (runs[0]["rounds"] for runs in by_cap):
                count = len(SEEDS)
                rows[-1] += cells(
                    list(pool.map(controlled, [case] * count, SEEDS, [control] * count, [rounds] * count))
                )
    headings = [title for cap, count in zip(CAPS, jobs, strict=True) for title in [f"{cap} s, {count}", "QUBOs"]]
    return table(["Solver", *headings], rows)
