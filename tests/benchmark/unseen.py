"""The spread between seeds, on instances that the search was not tuned on."""

from __future__ import annotations

from pathlib import Path
from statistics import mean, stdev

from measure import Bench, instance_file
from tables import save, table

#: The benchmark's `sample = { count = 20, min_cities = 400, max_cities = 8000, half = "test" }`.
SAMPLE = [
    "fl417_n1248_uncorr-similar-weights_09",
    "d493_n2460_bounded-strongly-corr_07",
    "rat575_n1722_bounded-strongly-corr_04",
    "d657_n3280_uncorr_06",
    "d657_n6560_uncorr_05",
    "rat783_n782_bounded-strongly-corr_06",
    "pr1002_n10010_uncorr_01",
    "vm1084_n3249_uncorr_01",
    "d1291_n1290_uncorr_02",
    "nrw1379_n1378_uncorr_08",
    "fl1400_n6995_uncorr-similar-weights_07",
    "fl1400_n13990_bounded-strongly-corr_05",
    "fl1577_n4728_bounded-strongly-corr_08",
    "vm1748_n8735_bounded-strongly-corr_04",
    "rl1889_n18880_uncorr-similar-weights_10",
    "pr2392_n7173_uncorr-similar-weights_09",
    "pcb3038_n30370_uncorr_03",
    "fl3795_n18970_uncorr-similar-weights_03",
    "fnl4461_n4460_uncorr-similar-weights_10",
    "rl5934_n5933_uncorr-similar-weights_02",
]
SHORT_SECS, SEEDS = 3, [1, 2, 3, 4]


def spread(bench: Bench, scratch: Path) -> str:
    rows, spreads = [], []
    for name in SAMPLE:
        path, flags = instance_file(name, scratch), ["--preset=score", f"--time-limit={SHORT_SECS}", "--threads=2"]
        scores = [bench.solve(path, *flags, f"--seed={seed}").score or 0.0 for seed in SEEDS]
        spreads.append(stdev(scores) / mean(scores))
        rows.append([name, f"{mean(scores):.0f}", f"{100 * spreads[-1]:.2f}"])
    save("unseen", ["instance", "mean_score", "standard_deviation_percent"], rows)
    return table(["Least", "Mean", "Greatest"], [[f"{of(spreads):.2%}" for of in (min, mean, max)]])
