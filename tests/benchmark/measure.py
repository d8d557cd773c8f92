"""Running the program once, and remembering what it measured."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
PROGRAM = REPOSITORY / "target" / "release" / "bittp"


@dataclass
class Measurement:
    """One verified run. `progress` holds pairs of seconds and hypervolume."""

    seconds: float
    peak_mb: float
    hypervolume: float | None
    least_time: float
    largest_profit: int
    moves: int
    progress: list[list[float]]


class Bench:
    """Runs that are already in the journal are not repeated, so a stopped benchmark can go on."""

    def __init__(self, journal: Path, checker: Path | None) -> None:
        self.journal = journal
        self.checker = checker
        self.done: dict[str, Measurement] = {}
        if journal.exists():
            for line in journal.read_text().splitlines():
                key, values = json.loads(line)
                self.done[key] = Measurement(**values)

    def solve(self, instance: Path, *flags: object) -> Measurement:
        arguments = [str(flag) for flag in flags]
        key = " ".join([instance.stem, *arguments])
        if key not in self.done:
            with tempfile.TemporaryDirectory() as folder:
                self.done[key] = self._measure(instance, arguments, Path(folder))
            with self.journal.open("a") as journal:
                print(json.dumps([key, asdict(self.done[key])]), file=journal)
            print(key, self.done[key].hypervolume, file=sys.stderr)
        return self.done[key]

    def _measure(self, instance: Path, arguments: list[str], out: Path) -> Measurement:
        log = out / "log"
        began = time.perf_counter()
        with log.open("w") as stream:
            child = subprocess.Popen(
                [PROGRAM, "solve", instance, *arguments, "--out", out], stdout=stream, stderr=stream
            )
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            sys.exit(log.read_text())

        record = json.loads((out / "run.json").read_text())
        front = record["front"]
        files = [instance, out / "front.x", out / "front.f"]
        subprocess.run([PROGRAM, "verify", *files], check=True, stdout=subprocess.DEVNULL)
        if self.checker and record["config"]["front"]["bounds"]:
            checked = json.loads(subprocess.check_output([sys.executable, self.checker, *files]))
            if abs(checked["hypervolume"] - front["hypervolume"]) > 1e-9:
                sys.exit(f"{instance}: the checker says {checked}, but the run says {front}")
        return Measurement(
            seconds=seconds,
            peak_mb=usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024),
            hypervolume=front["hypervolume"],
            least_time=front["fastest"]["time"],
            largest_profit=front["richest"]["profit"],
            moves=sum(component["steps"] for component in record["components"]),
            progress=[[point["seconds"], point["hypervolume"] or 0.0] for point in record["progress"]],
        )
