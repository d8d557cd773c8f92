"""Writing studies and reading their results."""

import csv
import html
import json
import shutil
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


def read_answer(out="out"):
    return json.loads(Path(out, "answer.json").read_text())


def copying(bittp, script):
    """An outside command that runs `script`, and then gives a finished front."""
    bittp.run("solve made.ttp --rounds 1 --out given --overwrite")
    return ["sh", "-c", f'{script}; cp given/front.x "$0"', "{out}"]


def judge(bittp, profits, head="", times=None):
    """`profits` has for each contender and instance a list of runs, one published value, or None.

    Each front is one point, so that its hypervolume is its profit / 1000.
    """
    entries = []
    for name, by_instance in profits.items():
        seeds = max(len(runs) if isinstance(runs, list) else 0 for runs in by_instance)
        for instance, runs in enumerate(by_instance):
            shutil.copy("made.ttp", f"i{instance}.ttp")
            for seed, profit in enumerate(runs, 1) if isinstance(runs, list) else [("", runs)] * (runs is not None):
                write_front(f"i{instance}/{name}{seed}.f", [((times or {}).get(name, 10), profit)])
        keys = {"front": f"{{instance}}/{name}{{seed}}.f", "seeds": seeds} if seeds else {}
        entries.append(contender(name, **keys or {"front": f"{{instance}}/{name}.f"}))
    write_study(*entries, head=f"bounds = [10, 20, 1000]\n{head}", instances=["i*.ttp"])
    printed = bittp.run("compare study.toml --out out")
    answer = read_answer()
    assert answer["headline"] in printed.splitlines() and len(answer["grounds"]) <= 8
    assert f"{answer['headline']}</h1>" in html.unescape(Path("out/report.html").read_text())
    return answer, printed


def around(profit, seeds=8, step=1):
    return list(range(profit, profit + seeds * step, step))
