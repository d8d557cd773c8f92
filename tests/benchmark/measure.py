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
    """One verified run. `progress` holds pairs of seconds and hypervolume."""

    seconds: float
    peak_mb: float
    hypervolume: float | None
    least_time: float
    largest_profit: int
    moves: int
    progress: list[list[float]]
    qubos: int = 0
    score: float | None = None


def suite(name: str) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = json.loads(subprocess.check_output([PROGRAM, "suites", "--json"]))[name]
    return rows


def instance_file(name: str, scratch: Path) -> Path:
    """A checker needs a file. Its cities must have been fetched."""
    path = scratch / f"{name}.ttp"
    if subprocess.run(
        [PROGRAM, "generate", f"--benchmark={name}", f"--out={path}"], stdout=subprocess.DEVNULL
    ).returncode:
        sys.exit(2)
    return path


def copy_for_checker(instance: Path, copy: Path) -> Path:
    """A checker may need a renting ratio. Only the copy gets one, since the search would aim at it too."""
    text = instance.read_text()
    copy.write_text(text if "RENTING RATIO" in text else f"RENTING RATIO: 1\n{text}")
    return copy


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

    def __init__(self, journal: Path, checker: Path | None) -> None:
        self.journal = journal
        self.checker = checker
        self.done: dict[str, Measurement] = {}
        if journal.exists():
            for line in journal.read_text().splitlines():
                key, values = json.loads(line)
                self.done[key] = Measurement(**values)

    def solve(self, instance: Path, *flags: object, has_own_rules: bool = False) -> Measurement:
        """`has_own_rules` hides the instance's name from the checker, which may look up a cap and bounds by it."""
        arguments = [str(flag) for flag in flags]
        key = " ".join([instance.stem, *arguments])
        if key not in self.done:
            with tempfile.TemporaryDirectory() as folder:
                self.done[key] = self._measure(instance, arguments, Path(folder), has_own_rules)
            with self.journal.open("a") as journal:
                print(json.dumps([key, asdict(self.done[key])]), file=journal)
            print(key, self.done[key].hypervolume, self.done[key].score, file=sys.stderr)
        return self.done[key]

    def _measure(self, instance: Path, arguments: list[str], out: Path, has_own_rules: bool) -> Measurement:
        seconds, peak_mb = timed([PROGRAM, "solve", instance, *arguments, "--out", out], out / "log")
        record = json.loads((out / "run.json").read_text())
        front = record["front"]
        files = [instance, out / "front.x", out / "front.f"]
        subprocess.run([PROGRAM, "verify", *files], check=True, stdout=subprocess.DEVNULL)
        has_bounds = bool(record["config"]["front"]["bounds"])
        if self.checker and (has_bounds or record.get("score")):
            copy = copy_for_checker(instance, out / ("unnamed.ttp" if has_own_rules else instance.name))
            checked = json.loads(subprocess.check_output([sys.executable, self.checker, copy, *files[1:]]))
            if has_bounds and abs(checked.get("hypervolume", front["hypervolume"]) - front["hypervolume"]) > 1e-9:
                sys.exit(f"{instance}: the checker says {checked}, but the run says {front}")
        return Measurement(
            seconds=seconds,
            peak_mb=peak_mb,
            hypervolume=front["hypervolume"],
            least_time=front["fastest"]["time"],
            largest_profit=front["richest"]["profit"],
            moves=sum(component["steps"] for component in record["components"] if "within" not in component),
            progress=[[point["seconds"], point["hypervolume"] or 0.0] for point in record["progress"]],
            qubos=sum(component.get("qubos", 0) for component in record["components"]),
            score=front.get("best_score"),
        )
