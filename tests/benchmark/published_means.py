"""Our implementations of the baselines, beside their published means. docs/results.md gives the sources."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from measure import PROGRAM
from tables import save, table

SECONDS = 10
#: The mean scores of S5 and CoCo. The sets of up to 3,000 cities take the kinds of items in turn.
SCORES = {
    "eil76_n75_bounded-strongly-corr_01": (4_109, 4_109),
    "kroA100_n495_uncorr-similar-weights_05": (41_192, 45_831),
    "ch130_n1290_uncorr_10": (206_981, 207_261),
    "u159_n158_bounded-strongly-corr_01": (8_634, 8_774),
    "a280_n1395_uncorr-similar-weights_05": (109_932, 116_458),
    "u574_n5730_uncorr_10": (966_602, 969_977),
    "u724_n723_bounded-strongly-corr_01": (50_265, 51_227),
    "dsj1000_n4995_uncorr-similar-weights_05": (345_179, 371_067),
    "rl1304_n13030_uncorr_10": (2_191_679, 2_213_719),
    "fl1577_n1576_bounded-strongly-corr_01": (93_081, 93_634),
    "d2103_n10510_uncorr-similar-weights_05": (887_644, 926_661),
    "a280_n2790_uncorr_10": (429_014, 429_138),
}
#: The renting ratio, the survey's bounds, and the mean hypervolumes of WSM and NDS-BRKGA.
FRONTS: dict[str, tuple[float, list[float], float, float]] = {
    "eil51_n50_bounded-strongly-corr_01": (4.44, [459, 739.40127, 7124], 0.865096, 0.869773),
    "eil51_n150_uncorr-similar-weights_07": (62.04, [459, 1080.63883, 65381], 0.812550, 0.813004),
    "eil51_n500_uncorr-similar-weights_05": (165.3, [459, 1133.29143, 173808], 0.824308, 0.824978),
    "pr152_n151_bounded-strongly-corr_01": (0.09, [73760, 223637.25249, 21422], 0.947596, 0.941778),
    "pr152_n453_uncorr_03": (0.72, [73760, 181263.4911, 130593], 0.875422, 0.879010),
    "pr152_n1510_bounded-strongly-corr_05": (4.71, [73760, 179441.80954, 845890], 0.875982, 0.874475),
    "a280_n279_bounded-strongly-corr_01": (5.61, [2613, 7539.87451, 42036], 0.933850, 0.931966),
    "a280_n279_uncorr-similar-weights_01": (3.5, [2613, 5511.616, 23563], 0.880957, 0.889429),
    "a280_n1395_uncorr-similar-weights_05": (72.7, [2613, 6709.45949, 489194], 0.828747, 0.824134),
    "dsj1000_n999_bounded-strongly-corr_05": (0.01, [18660188, 44717157.26853, 566430], 0.895800, 0.894024),
    "dsj1000_n2997_uncorr_03": (0.02, [18660188, 43353922.33989, 899321], 0.873447, 0.864834),
    "dsj1000_n9990_bounded-strongly-corr_07": (0.17, [18660188, 44552902.871, 7532286], 0.860294, 0.810016),
}
SCORE_MARGIN, HYPERVOLUME_MARGIN = 0.02, 0.01
#: A preset, an instance, the published mean, and our lead over it: for a score as a share, and else in hypervolume.
Row = tuple[str, str, float, float]


def beside_the_published() -> str:
    with ThreadPoolExecutor(2) as pool:
        rows = [row for pair in [*pool.map(score_rows, SCORES), *pool.map(front_rows, FRONTS)] for row in pair]
    save("baselines", ["preset", "instance", "published", "difference"], rows)
    return summary(rows)


def summary(rows: list[Row]) -> str:
    def line(preset: str, margin: float, form: str) -> list[str]:
        leads = [lead for name, _, _, lead in rows if name == preset]
        within = f"{sum(abs(lead) <= margin for lead in leads)} of {len(leads)} within {margin:{form}}"
        return [f"`{preset}`", within, f"{min(leads):+{form}} to {max(leads):+{form}}"]

    scores = [line(preset, SCORE_MARGIN, ".1%") for preset in ["s5", "coco"]]
    fronts = [line(preset, HYPERVOLUME_MARGIN, ".3f") for preset in ["wsm", "nds-brkga"]]
    return table(["Preset", "Instances", "Differences"], scores + fronts)


def score_rows(name: str) -> list[Row]:
    means = zip(["s5", "coco"], SCORES[name], strict=True)
    return [(preset, name, mean, round(solve(name, preset)["best_score"] / mean - 1, 4)) for preset, mean in means]


def front_rows(name: str) -> list[Row]:
    ratio, bounds, *means = FRONTS[name]
    # The published fronts have no cap on points, and this one costs under 0.0002.
    terms = [f"--renting-ratio={ratio}", f"--set=front.bounds={bounds}", "--max-points=2000"]
    return [
        (preset, name, mean, round(solve(name, preset, *terms)["hypervolume"] - mean, 4))
        for preset, mean in zip(["wsm", "nds-brkga"], means, strict=True)
    ]


def solve(name: str, preset: str, *flags: str) -> Any:
    with tempfile.TemporaryDirectory() as out:
        terms = [f"--preset={preset}", f"--time-limit={SECONDS}", "--threads=1", f"--out={out}", "--json", "--quiet"]
        summary = json.loads(subprocess.check_output([PROGRAM, "solve", name, *terms, *flags]))
        files = [Path(out, "front.x"), Path(out, "front.f")]
        subprocess.run([PROGRAM, "verify", name, *files], check=True, stdout=subprocess.DEVNULL)
    print(name, preset, summary["best_score"], summary["hypervolume"], file=sys.stderr)
    return summary
