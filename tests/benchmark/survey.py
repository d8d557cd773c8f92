"""Short runs against the records of the survey's many instances."""

from __future__ import annotations

import csv
import re
from collections import defaultdict
from pathlib import Path
from statistics import median

from measure import Bench, Measurement, instance_file
from tables import table

#: The sets between these numbers of cities are left out.
LARGEST_SMALL, LEAST_LARGE = 1000, 30_000
SMALL_FLAGS: list[object] = ["--time-limit", 0.6, "--max-points", 2000]
LARGE_FLAGS: list[object] = ["--time-limit", 36]
LARGE_SAMPLE = 5


def survey(bench: Bench, records: Path, scratch: Path) -> str:
    sets: dict[str, list[dict[str, str]]] = defaultdict(list)
    for row in csv.DictReader(records.read_text().splitlines()):
        sets[row["instance"].split("_")[0]].append(row)

    (folder := scratch / "survey").mkdir(exist_ok=True)

    def solve(row: dict[str, str], flags: list[object]) -> Measurement:
        # The other tables' files must stay.
        path = instance_file(row["instance"], folder)
        bounds = f"front.bounds=[{row['time_min']},{row['time_max']},{row['profit_max']}]"
        run = bench.solve(path, *flags, "--threads", 2, "--set", bounds, has_own_rules=True)
        path.unlink()
        return run

    lines = []
    for name, rows in sets.items():
        cities = int(re.sub(r"\D", "", name))
        if LARGEST_SMALL < cities < LEAST_LARGE:
            continue
        is_small = cities <= LARGEST_SMALL
        flags = SMALL_FLAGS if is_small else LARGE_FLAGS
        # Equal steps through the file, from its first instance to its last.
        steps = range(LARGE_SAMPLE)
        chosen = rows if is_small else [rows[step * (len(rows) - 1) // (LARGE_SAMPLE - 1)] for step in steps]
        runs = [solve(row, flags) for row in chosen]
        leads = [(run.hypervolume or 0.0) - float(row["record_hv"]) for run, row in zip(runs, chosen, strict=True)]
        reached = f"**{sum(lead >= 0 for lead in leads)} of {len(leads)}**"
        wall = f"{max(run.seconds for run in runs):.2f} s"
        lines.append([f"`{name}`", f"{flags[1]} s", reached, f"{median(leads):+.5f}", f"{min(leads):+.5f}", wall])
    return table(["Cities", "Limit", "At the record", "Median lead", "Least lead", "Longest wall time"], lines)
