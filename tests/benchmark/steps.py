"""What each step of the default search adds, for the front and for the score."""

from __future__ import annotations

import csv
import json
import subprocess
from pathlib import Path

from measure import PROGRAM
from tables import table

#: Each with its time limit in seconds, and its number of seeds.
INSTANCES = {
    "kroB100_n99_uncorr-similar-weights_01": (1, 6),
    "lin318_n317_bounded-strongly-corr_01": (1, 6),
    "pr226_n2250_uncorr-similar-weights_01": (1, 6),
    "pr2392_n7173_uncorr-similar-weights_09": (1, 6),
}
POINTS = 100


def steps(scratch: Path) -> str:
    header = [
        "Component",
        *(f"`{name.split('_')[0]}`, {secs} s, {seeds} seeds" for name, (secs, seeds) in INSTANCES.items()),
    ]
    fronts, scores = [], []
    for name, terms in INSTANCES.items():
        fronts.append(gains(name, "default", *terms, scratch))
        scores.append(gains(name, "score", *terms, scratch))
    parts = [
        f"The instances are {', '.join(f'`{name}`' for name in INSTANCES)}.",
        f"For the front, in thousandths of hypervolume, with {POINTS} points and the box of all runs' fronts:",
        table(header, ([f"`{component}`", *(one[component] for one in fronts)] for component in fronts[0])),
        "For the score, in thousandths of the best score of all runs:",
        table(header, ([f"`{component}`", *(one[component] for one in scores)] for component in scores[0])),
    ]
    return "\n\n".join(parts)


def gains(instance: str, preset: str, seconds: float, seeds: int, scratch: Path) -> dict[str, str]:
    """By component: its gain and interval, in bold where that excludes 0."""
    study, out = scratch / "steps.toml", scratch / f"steps-{preset}-{instance}"
    lines = [
        f"instances = [{json.dumps(instance)}]",
        f"seeds = {seeds}",
        'measure = "score"' if preset == "score" else f"max_points = {POINTS}",
        f"budget.time_limit_secs = {seconds}",
        f'contenders = [{{ name = "{preset}", preset = "{preset}", ablate = true }}]',
    ]
    study.write_text("\n".join(lines))
    subprocess.run([PROGRAM, "compare", study, "--out", out, "--jobs=2"], check=True, stdout=subprocess.DEVNULL)
    runs = csv.DictReader((out / "results.csv").read_text().splitlines())
    cells, scale = {}, 1000 / (max(float(run["score"]) for run in runs) if preset == "score" else 1)
    for row in json.loads((out / "answer.json").read_text())["contributions"]:
        gain, low, high = (scale * row[key] for key in ["gain", "low", "high"])
        bold = "**" if low > 0 or high < 0 else ""
        cells[row["component"]] = f"{bold}{gain:+.3f}{bold} ({low:+.3f} to {high:+.3f})"
    return cells
