"""Measures the program, and rewrites the manual's tables and pictures. Run nothing else meanwhile."""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import field
import paper
import pictures
import proofs
import published_means
import score
import steps
import tables
import threads
import unseen
import windows
from measure import REPOSITORY, Bench, instance_file, suite
from tables import Case

PAGES = [REPOSITORY / "docs" / name for name in ["results.md", "paper.md"]]
SCRATCH = REPOSITORY / "target" / "benchmark"
#: By the name that marks a table's place in its page.
QUICK: dict[str, Callable[[Bench, list[Case]], str]] = {
    "sprint": tables.sprint,
    "score": lambda bench, _: score.scores(bench, SCRATCH),
    "unseen": lambda bench, _: unseen.spread(bench, SCRATCH),
    "steps": lambda *_: steps.steps(SCRATCH),
    "field": lambda *_: field.field(SCRATCH),
    "baselines": lambda *_: published_means.beside_the_published(),
    "optima": lambda *_: proofs.optima("optima", SCRATCH),
    "packing": lambda _, cases: proofs.given_tours(cases, SCRATCH),
    "threads": lambda _, cases: threads.threads(cases),
    "scale": lambda bench, _: tables.scale(bench, SCRATCH),
    "ablation": lambda bench, cases: windows.ablation(bench, cases[0]),
    "energies": lambda _, cases: windows.energies(cases[0]),
    "paper-starts": lambda *_: paper.starts(SCRATCH),
    "paper-baselines": lambda *_: paper.hypervolumes("paper-baselines", SCRATCH),
    "paper-baselines-tuned": lambda *_: paper.hypervolumes("paper-baselines-tuned", SCRATCH),
    "paper-ablation": lambda *_: paper.hypervolumes("paper-ablation", SCRATCH),
    "paper-bands": lambda *_: paper.hypervolumes("paper-bands", SCRATCH),
}
LONG: dict[str, Callable[[Bench, list[Case]], str]] = {
    "long-optima": lambda *_: proofs.optima("long-optima", SCRATCH),
    "ceiling": lambda *_: proofs.ceiling(SCRATCH),
}


def competition(scratch: Path) -> list[Case]:
    return [
        Case(
            instance_file(row["instance"], scratch),
            *(int(re.sub(r"\D", "", part)) for part in row["instance"].split("_")[:2]),
            *(row[key] for key in ["time_min", "time_max", "profit_max", "max_points", "record"]),
        )
        for row in suite("gecco2019")
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", action="store_true", help="measure the long proofs, and nothing else")
    parser.add_argument("--only", nargs="+", choices=[*QUICK, *LONG, "pictures"], help="what to make again")
    parser.add_argument("--resume", action="store_true", help="keep the runs that the last call finished")
    arguments = parser.parse_args()

    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=REPOSITORY, check=True)
    if not arguments.resume:
        shutil.rmtree(SCRATCH, ignore_errors=True)
    SCRATCH.mkdir(exist_ok=True)
    bench, cases = Bench(SCRATCH / "journal.jsonl"), competition(SCRATCH)
    for section in arguments.only or (LONG if arguments.long else [*QUICK, "pictures"]):
        if section == "pictures":
            pictures.draw()
            continue
        text = (QUICK | LONG)[section](bench, cases)
        opening, closing = f"<!-- {section} -->\n", f"<!-- /{section} -->"
        [page] = [page for page in PAGES if opening in page.read_text()]
        before, rest = page.read_text().split(opening)
        page.write_text(f"{before}{opening}{text}\n{closing}{rest.split(closing)[1]}")


if __name__ == "__main__":
    main()
