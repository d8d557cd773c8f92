"""Ours against the five baselines, in one study."""

from __future__ import annotations

import csv
import json
import subprocess
from collections import defaultdict
from pathlib import Path
from statistics import median

from measure import PROGRAM
from tables import table

INSTANCES = ["a280_n279_bounded-strongly-corr_01", "a280_n2790_uncorr_10", "fnl4461_n22300_uncorr-similar-weights_05"]
SECONDS = 30
#: A run plans for its whole limit, so the time to a result is found with shorter limits, and not within a long run.
SHORTER_LIMITS, SHORTER_SEEDS = [0.05, 0.1, 0.2, 0.5, 1, 2, 5], 3
#: By the column of results.csv: our preset, the baselines' presets, and how a value is shown.
MEASURES = {
    "hypervolume": ("default", ["wsm", "nds-brkga", "nsga2"], ".4f"),
    "score": ("score", ["s5", "coco"], ",.0f"),
}


def field(scratch: Path) -> str:
    values, rows = medians(scratch), []
    for measure, (ours, baselines, form) in MEASURES.items():
        rows.append([f"**`{ours}`**", measure, *(f"**{values[ours, name, measure]:{form}}**" for name in INSTANCES)])
        for baseline in baselines:
            cells = []
            for name in INSTANCES:
                theirs = values[baseline, name, measure]
                enough = (limit for limit in SHORTER_LIMITS if values[f"{ours} {limit}", name, measure] >= theirs)
                limit = next(enough, SECONDS if values[ours, name, measure] >= theirs else None)
                cells.append(f"{theirs:{form}} ({f'{limit} s' if limit else 'not reached'})")
            rows.append([f"`{baseline}`", measure, *cells])
    return table(["Preset", "Measure", *(f"`{name}`" for name in INSTANCES)], rows)


def medians(scratch: Path) -> dict[tuple[str, str, str], float]:
    """By contender, instance and measure."""
    lines = [
        'suite = "gecco2019"',
        f"only = {json.dumps(INSTANCES)}",
        "seeds = 1",
        f"budget.time_limit_secs = {SECONDS}",
    ]
    for ours, baselines, _ in MEASURES.values():
        lines += [f'[[contenders]]\nname = "{preset}"\npreset = "{preset}"' for preset in [ours, *baselines]]
        for limit in SHORTER_LIMITS:
            lines.append(f'[[contenders]]\nname = "{ours} {limit}"\npreset = "{ours}"')
            lines.append(f"seeds = {SHORTER_SEEDS}\nbudget.time_limit_secs = {limit}")
    study, out = scratch / "field.toml", scratch / "field"
    study.write_text("\n".join(lines))
    subprocess.run([PROGRAM, "compare", study, "--out", out, "--jobs=2"], check=True, stdout=subprocess.DEVNULL)
    found = defaultdict(list)
    for row in csv.DictReader((out / "results.csv").read_text().splitlines()):
        for measure in MEASURES:
            found[row["contender"], row["instance"], measure].append(float(row[measure]))
    return {key: median(runs) for key, runs in found.items()}
