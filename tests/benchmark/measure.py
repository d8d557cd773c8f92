"""Running the program once, and remembering what it measured."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

REPOSITORY = Path(__file__).resolve().parents[2]
PROGRAM = REPOSITORY / "target" / "release" / "bittp"


@dataclass
class Measurement:
    """One verified run."""

    seconds: float
    peak_mb: float
    hypervolume: float | None
    qubos: int = 0
    score: float | None = None


def suite(name: str) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = json.loads(subprocess.check_output([PROGRAM, "suites", "--json"]))[name]
    return rows


def instance_file(name: str, scratch: Path) -> Path:
    """Its cities must have been fetched."""
    path = scratch / f"{name}.ttp"
    if subprocess.run(
        [PROGRAM, "generate", f"--benchmark={name}", f"--out={path}"], stdout=subprocess.DEVNULL
    ).returncode:
        sys.exit(2)
    return path


def timed(command: Sequence[str | Path], log: Path) -> tuple[float, float]:
    """The wall time and peak MB of a command that must succeed.

    A child inherits its parent's peak memory, so a small new interpreter starts it and not this one.
    """
    script = (
        "import resource, subprocess, sys, time; began = time.perf_counter();"
        "status = subprocess.call(sys.argv[1:], stdout=sys.stderr);"
        "print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(status)"
    )
    with log.open("w") as stream:
        done = subprocess.run([sys.executable, "-c", script, *command], stdout=subprocess.PIPE, stderr=stream)
    if done.returncode:
        sys.exit(log.read_text())
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


class Bench:
    """Runs that are already in the journal are not repeated, so a stopped benchmark can go on."""

    def __init__(self, journal: Path) -> None:
        self.journal = journal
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
            print(key, self.done[key].hypervolume, self.done[key].score, file=sys.stderr)
        return self.done[key]

    def _measure(self, instance: Path, arguments: list[str], out: Path) -> Measurement:
        seconds, peak_mb = timed([PROGRAM, "solve", instance, *arguments, "--out", out], out / "log")
        record = json.loads((out / "run.json").read_text())
        front = record["front"]
        subprocess.run([PROGRAM, "verify", instance, out], check=True, stdout=subprocess.DEVNULL)
        return Measurement(
            seconds=seconds,
            peak_mb=peak_mb,
            hypervolume=front["hypervolume"],
            qubos=sum(component.get("qubos", 0) for component in record["components"]),
            score=front.get("best_score"),
        )
