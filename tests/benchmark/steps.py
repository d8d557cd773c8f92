"""What each step of the default search adds, for the front and for the score."""

from __future__ import annotations

import json
import subprocess
from pathlib import Path

from measure import PROGRAM, suite
from tables import table

#: Each with its time limit in seconds, and its number of seeds.
INSTANCES = {
    "a280_n279_bounded-strongly-corr_01": (0.4, 10),
    "rl1304_n1303_bounded-strongly-corr_01": (0.8, 8),
    "fnl4461_n22300_uncorr-similar-weights_05": (1.5, 6),
}
POINTS = 100


def steps(scratch: Path) -> str:
    known = {row["instance"]: row["record"] for row in suite("ttp60")}
    header = [
        "Component",
        *(f"`{name.split('_')[0]}`, {secs} s, {seeds} seeds" for name, (secs, seeds) in INSTANCES.items()),
    ]
    fronts, scores = [], []
    for name, terms in INSTANCES.items():
        fronts.append(gains(name, "default", *terms, 1000, scratch))
        scores.append(gains(name, "score", *terms, 100 / known[name], scratch))
    parts = [
        f"The instances are {', '.join(f'`{name}`' for name in INSTANCES)}.",
        f"For the front, in thousandths of hypervolume, with {POINTS} points and the bounds of all runs' fronts:",
        table(header, ([f"`{component}`", *(one[component] for one in fronts)] for component in fronts[0])),
        "For the score, in percent of the best known score:",
        table(header, ([f"`{component}`", *(one[component] for one in scores)] for component in scores[0])),
    ]
    return "\n\n".join(parts)


def gains(instance: str, preset: str, seconds: float, seeds: int, scale: float, scratch: Path) -> dict[str, str]:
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
    cells = {}
    for row in json.loads((out / "answer.json").read_text())["contributions"]:
        gain, low, high = (scale * row[key] for key in ["gain", "low", "high"])
        bold = "**" if low > 0 or high < 0 else ""
        cells[row["component"]] = f"{bold}{gain:+.2f}{bold} ({low:+.2f} to {high:+.2f})"
    return cells
