"""The manual's pictures, each from a report of the program."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from pathlib import Path

from measure import PROGRAM, REPOSITORY
from playwright.sync_api import sync_playwright

FIGURES, EXAMPLES = REPOSITORY / "docs" / "figures", REPOSITORY / "examples"
OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
STUDY = """
instances = ["a280_n279_bounded-strongly-corr_01"]
seeds = 3
budget.time_limit_secs = 2
contenders = [{ name = "bittp" }, { name = "WSM", preset = "wsm" }, { name = "NDS-BRKGA", preset = "nds-brkga" }]
"""
#: By the folder that it writes: each command, and the figures that the manual takes from it, by their names there.
COMMANDS = {
    "run": (
        "solve examples/random100.ttp --time-limit 5",
        {name: name for name in ["front", "progress", "components"]},
    ),
    "four": ("solve examples/four.ttp --preset exact", {"four-front": "front"}),
    "paper": ("solve examples/random100.ttp --preset paper --time-limit 2", {"paper": "front"}),
    "bound": ("solve eil51_n50_bounded-strongly-corr_01 --preset exact --time-limit 10", {"ceiling": "front"}),
    "study": ("compare examples/studies/first.toml", {"effects": "effects"}),
    "field": ("compare baselines.toml", {"baselines": "*-fronts"}),
    "windows": ("export examples/random100.ttp --format windows --count 60", {}),
    "solved": ("solve-windows windows --set sampler.solver.type=tabu", {"time-to-solution": "time-to-solution"}),
}


def draw() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "examples").symlink_to(EXAMPLES)
        (folder / "baselines.toml").write_text(STUDY)
        for out, (command, figures) in COMMANDS.items():
            subprocess.run([PROGRAM, *command.split(), f"--out={out}", "--quiet"], cwd=folder, check=True)
            for ours, pattern in figures.items():
                [figure] = folder.glob(f"{out}/figures/{pattern}.svg")
                save(ours, figure.read_text())
        save_tour(folder / "four" / "report.html")


def save(name: str, svg: str) -> None:
    """Without a width, a picture would fill the page."""
    (FIGURES / f"{name}.svg").write_text(svg.replace("<svg ", '<svg width="460" ', 1))


def save_tour(report: Path) -> None:
    """The report draws tours in the browser. This is the one that docs/problem.md works out."""
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE).new_page()
        page.goto(report.as_uri())
        profits = [line.split()[1] for line in report.with_name("front.f").read_text().splitlines()]
        page.fill("#choice", str(profits.index("50")))
        save("four-cities", page.inner_html("#map > div"))
