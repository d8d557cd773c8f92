"""Measures the program and rewrites the tables of docs/benchmarks.md. Run nothing else meanwhile."""

from __future__ import annotations

import argparse
import csv
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import package
import proofs
import quadratic
import score
import steps
import survey
import tables
import windows
from measure import REPOSITORY, Bench, instance_file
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
    "steps",
    "bounds",
    "solvers",
    "export",
    "samplers",
    "windows",
    "ablation",
    "proofs",
    "packing",
]


def read_cases(instances: Path, reference: Path, scratch: Path) -> list[Case]:
    cases = []
    for line, row in enumerate(csv.DictReader(reference.read_text().splitlines()), 2):
        try:
            path = instance_file(row["instance"], instances, scratch)
            if not path:
                continue
            header = dict(re.findall(r"^([A-Z ]+):\s*(\d+)\s*$", path.read_text()[:1000], re.MULTILINE))
            case = Case(
                path=path,
                cities=int(header["DIMENSION"]),
                items=int(header["NUMBER OF ITEMS"]),
                time_min=float(row["time_min"]),
                time_max=float(row["time_max"]),
                profit_max=int(row["profit_max"]),
                max_points=int(row["max_points"]) if row["max_points"] else None,
                record=float(row["record_hv"]),
            )
        except (KeyError, TypeError, ValueError) as error:
            sys.exit(f"{reference}:{line}: missing or wrong value {error}; {PAGE} lists the columns")
        cases.append(case)
    if not cases:
        sys.exit(f"{instances} holds none of the instances in {reference}")
    return cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="the folder of .ttp files, or of TSPLIB's .tsp files")
    parser.add_argument("reference", type=Path, help="the CSV file of bounds and records")
    parser.add_argument("--scores", type=Path, help="the CSV file of best known scores; without it their table stays")
    parser.add_argument(
        "--survey", type=Path, help="the CSV file of the survey's records; without it their table stays"
    )
    parser.add_argument("--optima", type=Path, help="the CSV file of proven scores; without it their table stays")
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
    cases = read_cases(arguments.instances, arguments.reference, scratch)
    if not arguments.resume:
        (scratch / "journal.jsonl").unlink(missing_ok=True)
    bench = Bench(scratch / "journal.jsonl", arguments.checker)
    makers: dict[str, Callable[[], str]] = {
        "kernels": tables.kernels,
        "threads": lambda: tables.threads(bench, cases),
        "library": lambda: tables.library(cases[0], scratch),
        "python": lambda: package.measure(cases[0], scratch),
        "scale": lambda: tables.scale(bench, scratch),
        "records": lambda: tables.records(bench, cases),
        "sprint": lambda: tables.sprint(bench, cases),
        "survey": lambda: survey.survey(bench, arguments.instances, arguments.survey, scratch),
        "score": lambda: score.scores(arguments.instances, arguments.scores, scratch, arguments.checker),
        "steps": lambda: steps.steps(arguments.instances, arguments.scores, scratch),
        "bounds": lambda: tables.bounds(cases),
        "solvers": lambda: quadratic.solvers(cases[0], scratch),
        "export": lambda: quadratic.export(cases[0], scratch),
        "samplers": lambda: quadratic.samplers(bench, cases[0], scratch),
        "windows": lambda: windows.preset(bench, cases),
        "ablation": lambda: windows.ablation(bench, cases),
        "proofs": lambda: proofs.all_tours(arguments.optima, scratch),
        "packing": lambda: proofs.given_tours(cases, scratch),
    }
    inputs = {
        "score": arguments.scores,
        "steps": arguments.scores,
        "survey": arguments.survey,
        "proofs": arguments.optima,
    }
    for section in arguments.only:
        if not inputs.get(section, True):
            continue
        text = makers[section]()
        opening, closing = f"<!-- {section} -->\n", f"<!-- /{section} -->"
        before, rest = PAGE.read_text().split(opening)
        PAGE.write_text(f"{before}{opening}{text}\n{closing}{rest.split(closing)[1]}")


if __name__ == "__main__":
    main()
