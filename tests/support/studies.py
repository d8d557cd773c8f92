"""Writing studies and reading their results."""

import csv
import json
from pathlib import Path


def contender(name, **keys):
    """JSON's strings, numbers and lists are TOML too. A table's keys are given as text."""
    lines = [f"{key} = {value if str(value).startswith('{ ') else json.dumps(value)}" for key, value in keys.items()]
    return "\n".join(["[[contenders]]", f"name = {json.dumps(name)}", *lines])


def write_study(*contenders, head="seeds = 3\nbudget.rounds = 2", instances=("made.ttp",)):
    Path("study.toml").write_text("\n".join([f"instances = {json.dumps(instances)}", head, *contenders]) + "\n")


def table(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def write_front(path, points):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("".join(f"{time} {profit}\n" for time, profit in points))


def finished(out):
    """Each finished run's result file, with its identity on the disk."""
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in Path(out).glob("runs/*/*/*/result.json")}


def fronts(out):
    """What does not depend on the clock."""
    rows = table(f"{out}/results.csv")
    assert all(row["status"] == "ok" for row in rows)
    kept = ["contender", "instance", "seed", "hypervolume", "igd_plus", "epsilon"]
    return [([row[key] for key in kept], Path(out, row["folder"], "front.x").read_bytes()) for row in rows]
