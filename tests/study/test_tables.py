"""The main table, an ablation across instances, what `--dry-run` foresees, and LaTeX as pdflatex sets it."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from program import tool
from scipy import stats
from studies import contender, table, write_front, write_study

NAMES = [
    "default (α=0.5, Δ≤2)",
    "NDS-BRKGA with a long and WIDE NAME",
    "WSM_2022 & 100% é ð 退火 😀",
    "record",
    "[*] $x^2$",
]
INSTANCES = [f"pla33810_n{169045 + index}_uncorr-similar-weights_05" for index in range(9)]
MARKS = {"better": "+", "worse": "-"}


def compare(bittp, names=NAMES, head="", unit=1):
    """Each front is one point. Gives the profits by instance, contender and seed."""
    random = np.random.default_rng(1)
    profits = unit * (
        500 + 40 * random.integers(3, size=(9, len(names), 1)) + random.integers(30, size=(9, len(names), 8))
    )
    for index in np.ndindex(profits.shape):
        write_front(f"{INSTANCES[index[0]]}/{index[1]}-{index[2] + 1}.f", [(10, profits[index])])
    for name in INSTANCES:
        shutil.copy("made.ttp", f"{name}.ttp")
    # TOML takes no surrogate pairs, which is how JSON would escape an emoji.
    entries = [
        f"[[contenders]]\nname = '{name}'\nfront = '{{instance}}/{index}-{{seed}}.f'"
        for index, name in enumerate(names)
    ]
    write_study(*entries, head=f"seeds = 8\n{head or 'bounds = [10, 20, 1000]'}", instances=["pla*.ttp"])
    bittp.run("compare study.toml --out out")
    return profits


def widths(folder):
    """Of each table, as a share of a two-column article's page. No line within one may be overfull, and no page."""
    names = sorted(path.stem for path in Path(folder).glob("*.tex"))
    measure = r"\sbox0{\input{%s/%s}}\typeout{WIDTH %s \the\wd0\space OF \the\textwidth}\noindent\usebox0\clearpage"
    body = "\n".join(measure % (folder, name, name) for name in names)
    Path("paper.tex").write_text(
        rf"\documentclass[twocolumn]{{article}}\begin{{document}}\onecolumn\parindent0pt {body}\end{{document}}"
    )
    done = subprocess.run(
        [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "paper.tex"], capture_output=True
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0 and "Overfull" not in log, log
    found = {
        name: float(width) / float(page)
        for name, width, page in re.findall(r"WIDTH (\S+) ([\d.]+)pt ?OF ([\d.]+)pt", log)
    }
    assert list(found) == names
    return found


@pytest.mark.parametrize(("head", "against"), [("", 0), ("against = 'record'\ntable.statistic = 'mean'", 3)])
def test_the_main_table_agrees_with_numpy_and_with_the_tests(bittp, head, against):
    volumes = compare(bittp, head=f"bounds = [10, 20, 1000]\n{head}") / 1000
    *rows, counts = table("out/tables/main.csv")
    assert list(counts) == ["instance", *NAMES] and [row["instance"] for row in rows] == INSTANCES
    centres = volumes.mean(axis=2) if head else np.median(volumes, axis=2)
    spreads = volumes.std(axis=2, ddof=1) if head else stats.iqr(volumes, axis=2)
    expected = {}
    for row in table("out/tables/tests.csv"):
        mark = MARKS.get(row["first_is"], "=")
        expected[row["instance"], row["first"], row["second"]] = mark
        expected[row["instance"], row["second"], row["first"]] = mark.translate(str.maketrans("+-", "-+"))
    markdown = Path("out/tables/main.md").read_text().splitlines()[2:]
    latex = [line for line in Path("out/tables/main.tex").read_text().splitlines() if "pla33810" in line]
    for (index, column), centre in np.ndenumerate(centres):
        value, spread, *mark = rows[index][NAMES[column]].split()
        assert [float(value), float(spread.strip("()"))] == pytest.approx([centre, spreads[index, column]], abs=1e-6)
        assert mark == ([] if column == against else [expected[INSTANCES[index], NAMES[column], NAMES[against]]])
        in_markdown, in_latex = markdown[index].split(" | ")[column + 1], latex[index].split(" & ")[column + 1]
        assert ("**" in in_markdown) == ("textbf" in in_latex) == (centre > centres[index].max() - 1e-6)
        assert re.findall(r"\$(.)\$", in_latex) == mark
    for name in set(NAMES) - {NAMES[against]}:
        assert counts[name] == "/".join(str(sum(row[name].endswith(mark) for row in rows)) for mark in "+=-")
    assert {cell[-1] for row in rows for cell in list(row.values())[1:]} == set("+=-)")


@pytest.mark.parametrize(("head", "unit"), [("", 1), ("measure = 'score'", 100_000)])
@pytest.mark.full
def test_five_contenders_on_nine_instances_fit_a_page_in_one_part(bittp, head, unit):
    compare(bittp, head=head, unit=unit)
    assert max(widths("out/tables").values()) <= 1
    assert Path("out/tables/main.tex").read_text().count("begin{tabular}") == 1


@pytest.mark.full
def test_many_contenders_with_very_long_names_come_in_parts(bittp):
    compare(
        bittp,
        [
            "W" * 90,
            "m" * 30 + " " + "MW" * 20,
            *(f"paper (segments={count}, levels=random-with-ends)" for count in range(11)),
        ],
    )
    assert max(widths("out/tables").values()) <= 1
    assert sum(path.read_text().count("pla33810") for path in Path("out/tables").glob("main*.tex")) > 9
    for part in "".join(path.read_text() for path in Path("out/tables").glob("tests*.tex")).split("begin{tabular}"):
        assert len(re.findall(r"\b(?:low|high)\b", part.split("%")[0])) in [0, 2]


@pytest.mark.full
def test_an_ablation_is_tested_across_instances_and_its_tables_fit(bittp):
    for seed in range(7):
        bittp.generate(12, seed=seed, out=f"{INSTANCES[seed]}.ttp")
    mine = contender("mine", preset="paper", set='{ sampler.start = "random" }', ablate=True)
    write_study(mine, head="seeds = 2\nbudget.rounds = 1\nbounds = 'all-points'", instances=["pla*.ttp"])
    bittp.run("compare study.toml --out out")
    overall = table("out/tables/effects.csv")
    assert [(row["component"], row["instances"]) for row in overall] == [("annealing", "7"), ("lea", "7")]
    assert overall[0]["on_these_instances"] == overall[0]["on_others_like_them"] == "better"
    bittp.run("solve made.ttp --rounds 1 --out one")
    assert max(widths("out/tables").values()) <= 1 and max(widths("one/tables").values()) <= 1


@pytest.mark.parametrize(
    ("contenders", "seeds", "instances", "said"),
    [
        (2, 3, 6, ["Too few seeds: no difference", "4 seeds each"]),
        (5, 5, 9, ["Too few seeds: no difference", "6 seeds each"]),
        (3, 5, 6, ["Too few instances:", "7 instances would"]),
        (5, 6, 9, []),
        (1, 1, 1, []),
    ],
)
def test_a_dry_run_says_what_could_not_be_significant(bittp, contenders, seeds, instances, said):
    for index in range(instances):
        shutil.copy("made.ttp", f"i{index}.ttp")
    entries = [contender(f"c{index}") for index in range(contenders)]
    write_study(*entries, head=f"seeds = {seeds}\nbudget.rounds = 1", instances=["i*.ttp"])
    lines = bittp.run("compare study.toml --out out --dry-run").splitlines()
    assert len(lines) == 2 + bool(said) and lines[1].startswith("Disk:") and all(words in lines[-1] for words in said)
