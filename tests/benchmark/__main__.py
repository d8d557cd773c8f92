"""Measures the program and rewrites the tables of docs/benchmarks.md. Run nothing else meanwhile."""

from __future__ import annotations

import argparse
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import chip
import field
import package
import proofs
import published_means
import quadratic
import score
import steps
import survey
import tables
import threads
import unseen
import windows
from measure import REPOSITORY, Bench, instance_file, suite
from tables import Case

PAGE = REPOSITORY / "docs" / "benchmarks.md"
LIBRARIES = ["--workspace", "--exclude=bittp-python", "--lib", "--bins"]
SECTIONS = [
    "kernels",
    "threads",
    "library",
    "python",
    "scale",
    "records",
    "sprint",
    "survey",
    "score",
    "unseen",
    "long",
    "steps",
    "field",
    "baselines",
    "solvers",
    "export",
    "samplers",
    "windows",
    "ablation",
    "energies",
    "chip",
    "proofs",
    "optima",
    "regions",
    "packing",
]


def read_cases(scratch: Path) -> list[Case]:
    rows = {row["instance"]: row for row in suite("gecco2019") + suite("paper")[::-1]}

    def case(name: str) -> Case:
        row, (cities, items) = rows[name], (int(re.sub(r"\D", "", part)) for part in name.split("_")[:2])
        bounds = row["time_min"], row["time_max"], int(row["profit_max"])
        return Case(instance_file(name, scratch), cities, items, *bounds, row["max_points"], row["record"])

    return [case(name) for name in rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--survey", type=Path, help="the CSV file of the survey's records; without it their table stays"
    )
    parser.add_argument("--optima", type=Path, help="the CSV file of proven scores; without it their table stays")
    parser.add_argument(
        "--to-prove", type=Path, help="the CSV file of instances to prove; without it their table stays"
    )
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="the tables to rewrite")
    parser.add_argument("--checker", type=Path, help="a Python script that scores each front independently")
    parser.add_argument("--resume", action="store_true", help="keep the runs that the last call finished")
    arguments = parser.parse_args()

    subprocess.run(
        ["cargo", "build", "--release", "--locked", *(LIBRARIES if "library" in arguments.only else [])],
        cwd=REPOSITORY,
        check=True,
    )
    scratch = REPOSITORY / "target" / "benchmark"
    scratch.mkdir(exist_ok=True)
    cases = read_cases(scratch)
    if not arguments.resume:
        (scratch / "journal.jsonl").unlink(missing_ok=True)
    bench = Bench(scratch / "journal.jsonl", arguments.checker)
    makers: dict[str, Callable[[], str]] = {
        "kernels": tables.kernels,
        "threads": lambda: threads.threads(cases),
        "library": lambda: tables.library(cases[0], scratch),
        "python": lambda: package.measure(cases[0], scratch),
        "scale": lambda: tables.scale(bench, scratch),
        "records": lambda: tables.records(bench, cases),
        "sprint": lambda: tables.sprint(bench, cases),
        "survey": lambda: survey.survey(bench, arguments.survey, scratch),
        "score": lambda: score.scores(bench, scratch),
        "unseen": lambda: unseen.short_runs(bench, scratch),
        "long": lambda: unseen.long_runs(bench, scratch),
        "steps": lambda: steps.steps(scratch),
        "field": lambda: field.field(scratch),
        "baselines": published_means.beside_the_published,
        "solvers": lambda: quadratic.solvers(cases[0], scratch),
        "export": lambda: quadratic.export(cases[0], scratch),
        "samplers": lambda: quadratic.samplers(bench, cases[0], scratch),
        "windows": lambda: windows.preset(bench, cases),
        "ablation": lambda: windows.ablation(bench, cases[0]),
        "energies": lambda: windows.energies(cases[0]),
        "chip": lambda: chip.chip(cases[0]),
        "proofs": lambda: proofs.all_tours(arguments.optima, scratch),
        "optima": lambda: proofs.optima(arguments.to_prove, scratch),
        "regions": lambda: proofs.regions(scratch),
        "packing": lambda: proofs.given_tours(cases, scratch),
    }
    inputs = {"survey": arguments.survey, "proofs": arguments.optima, "optima": arguments.to_prove}
    for section in arguments.only:
        if not inputs.get(section, True):
            continue
        text = makers[section]()
        opening, closing = f"<!-- {section} -->\n", f"<!-- /{section} -->"
        before, rest = PAGE.read_text().split(opening)
        PAGE.write_text(f"{before}{opening}{text}\n{closing}{rest.split(closing)[1]}")


if __name__ == "__main__":
    main()
