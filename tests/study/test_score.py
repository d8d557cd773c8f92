"""The single objective: the `score` preset, the benchmark by name, and studies of scores."""

import csv
import itertools
import json
import math
import re
from pathlib import Path

import pytest
from program import published
from scipy import stats
from studies import contender, table, write_front, write_study


def read_instance(path):
    head, cities, items = re.split(r"(?:NODE_COORD_SECTION|ITEMS SECTION).*\n", Path(path).read_text())
    keys = {key.strip(): value.strip() for key, value in (line.split(":") for line in head.splitlines())}
    return keys, *(
        [[float(cell) for cell in line.split()[1:]] for line in rows.splitlines()] for rows in (cities, items)
    )


def scorer(path, ratio):
    keys, cities, items = read_instance(path)
    capacity = float(keys["CAPACITY OF KNAPSACK"])

    def score(tour, picked):
        time, load = 0, 0
        for here, there in zip(tour, [*tour[1:], 1], strict=True):
            load += sum(items[item - 1][1] for item in picked if items[item - 1][2] == here)
            if load > capacity:
                return -math.inf
            time += math.ceil(math.dist(cities[here - 1], cities[there - 1])) / (1 - 0.9 * load / capacity)
        return sum(items[item - 1][0] for item in picked) - ratio * time

    return score


@pytest.mark.parametrize(
    ("ratio", "flags"),
    [
        (0.0, ""),
        (0.3, ""),
        (1.0, "--set archive.points=1"),
        (2.0, "--max-points 2 --set sampler.fill_front=true"),
        (50.0, "--max-points 30"),
    ],
)
def test_the_score_is_that_of_brute_force_whatever_the_cap(bittp, ratio, flags):
    bittp.generate(6, 1, seed=3)
    record, score = (
        bittp.solve(f"--preset score --rounds 8 --set scalarizer.ratio={ratio} {flags}"),
        scorer("made.ttp", ratio),
    )
    packings = [picked for size in range(6) for picked in itertools.combinations(range(1, 6), size)]
    best = max(score((1, *rest), picked) for rest in itertools.permutations(range(2, 7)) for picked in packings)
    written = score(*map(json.loads, Path("out/best-solution.txt").read_text().splitlines()))
    assert record["front"]["best_score"] == pytest.approx(best) == written
    course = [entry["score"] for entry in record["progress"]]
    assert course == sorted(course) and course[-1] == record["front"]["best_score"]
    assert record["front"]["points"] <= record["config"]["front"]["max_points"]


def test_the_score_comes_first_and_needs_a_ratio(bittp):
    assert bittp.run("solve made.ttp --preset score --rounds 3 --out out --quiet").startswith("Score ")
    assert re.search(r"<h1>.*score", Path("out/report.html").read_text())
    bittp.run("solve made.ttp --rounds 1 --out out --overwrite")
    assert not Path("out/best-solution.txt").exists()
    Path("made.ttp").write_text(re.sub("RENTING RATIO.*\n", "", Path("made.ttp").read_text()))
    assert "scalarizer.ratio" in bittp.run("solve made.ttp --preset score", status=2)


@pytest.mark.full
def test_it_reaches_the_proven_optima(bittp):
    for row in csv.reader((published() / "small" / "optima.csv").read_text().splitlines()[1:]):
        instance = published() / "small" / f"{row[0].removesuffix('.ttp')}.ttp"
        summary = json.loads(bittp.run(f"solve {instance} --preset score --rounds 20 --json --quiet"))
        assert summary["best_score"] == pytest.approx(float(row[-1]), abs=1e-2), row


def test_a_name_gives_the_published_instance(bittp):
    made = 0
    for file in sorted((published() / "instances").glob("[aef]*.ttp")):
        bittp.run(
            f"generate --benchmark {file.stem} --tsplib {published()}/cities/{file.stem.split('_')[0]}.tsp --out b.ttp"
        )
        (ours, *rows), (theirs, *expected) = read_instance("b.ttp"), read_instance(file)
        assert rows == expected and float(ours["RENTING RATIO"]) == float(theirs["RENTING RATIO"])
        assert all(ours[key] == theirs[key] for key in ["CAPACITY OF KNAPSACK", "EDGE_WEIGHT_TYPE", "PROBLEM NAME"])
        made += 1
    assert made >= 10


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("sq5_n4_uncorr_01", "the 4 cities of `sq4`"),
        ("other4_n3_uncorr_01", "other4.tsp"),
        ("sq4_n6_uncorr_01", "[3, 9, 15, 30]"),
        ("sq4_n3_corr_01", "no kind of items"),
        ("sq4_n3_uncorr_11", "no name of the benchmark"),
        ("sq4", "no name of the benchmark"),
    ],
)
def test_a_name_that_does_not_fit_is_refused(bittp, name, cause):
    Path("c.tsp").write_text(
        "NAME: sq4\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: ATT\nNODE_COORD_SECTION\n1 0 0\n2 0 9\n3 9 9\n4 9 0\n"
    )
    assert cause in bittp.run(f"generate --benchmark {name} --tsplib c.tsp --out b.ttp", status=2)
    bittp.run("generate --benchmark sq4_n9_uncorr_10 --tsplib c.tsp --renting-ratio 2.5 --out b.ttp")
    assert {"RENTING RATIO": "2.5", "EDGE_WEIGHT_TYPE": "CEIL_2D"}.items() <= read_instance("b.ttp")[0].items()


SCORES = "measure = 'score'\nseeds = 6\nbudget.rounds = 3"


@pytest.mark.full
def test_a_study_compares_scores_with_published_ones(bittp):
    Path("known.csv").write_text("Instance;Best known;Theirs\nother;1;1\nmade;-99999;99999,5\n")
    entries = [
        contender("score", preset="score", ablate=True),
        contender("weak", preset="score", set='{ sampler = { type = "none", start = "random" }, refiners = [] }'),
        contender("low", scores="known.csv"),
        contender("high", scores="known.csv", column="Theirs"),
    ]
    write_study(*entries, head=SCORES)
    assert "score wins: its score is" in bittp.run("compare study.toml --out out")
    rows = table("out/results.csv")
    for row in filter(lambda row: row["folder"], rows):
        written = map(json.loads, Path("out", row["folder"], "best-solution.txt").read_text().splitlines())
        ratio = float(read_instance("made.ttp")[0]["RENTING RATIO"])
        assert float(row["score"]) == pytest.approx(scorer("made.ttp", ratio)(*written)) and row["hypervolume"] == ""
    ours, weak, low, high = (
        [float(row["score"]) for row in rows if row["contender"] == name] for name in ["score", "weak", "low", "high"]
    )
    assert (low, high) == ([-99999], [99999.5])
    tests = {(row["first"], row["second"]): float(row["p"]) for row in table("out/tables/tests.csv")}
    assert min(ours) > max(weak) and tests["score", "weak"] == pytest.approx(2 / math.comb(12, 6))
    assert tests["score", "low"] == pytest.approx(stats.binomtest(6, 6).pvalue)
    answer = json.loads(Path("out/answer.json").read_text())
    assert answer["leader"] == "score" and len(answer["contributions"]) == 4
    assert "ypervolume" not in Path("out/report.html").read_text().replace("archive hypervolume", "")


def test_across_instances_a_difference_counts_as_a_share(bittp):
    """By their plain differences, the one large instance would outrank the others."""
    pairs = [(100, 90), (100, 80), (100, 70), (100, 60), (100, 50), (100, 40), (10**6, 10**6 + 500)]
    for index in range(7):
        bittp.generate(5, out=f"i{index}.ttp")
    Path("known.csv").write_text(
        "instance,a,b\n" + "".join(f"i{index},{a},{b}\n" for index, (a, b) in enumerate(pairs))
    )
    write_study(*(contender(name, scores="known.csv", column=name) for name in "ab"), head=SCORES, instances=["i*.ttp"])
    bittp.run("compare study.toml --out out")
    expected = stats.wilcoxon([(a - b) / max(a, b) for a, b in pairs]).pvalue
    assert float(table("out/tables/pairs.csv")[0]["p"]) == pytest.approx(expected) and expected < 0.05


def test_a_rounded_score_is_level_with_what_rounds_to_it(bittp):
    bittp.run("generate --cities 5 --items-per-city 1 --renting-ratio 2 --out made.ttp")
    write_front("given.f", [(10, 0), (20.2, 100), (90, 110)])
    Path("known.csv").write_text("instance,renting_ratio,score\nmade,2,60\n")
    write_study(contender("front", front="given.f"), contender("known", scores="known.csv"), head=SCORES)
    assert "are level" in bittp.run("compare study.toml --out out")
    assert float(table("out/results.csv")[0]["score"]) == pytest.approx(59.6)
    Path("known.csv").write_text("instance,renting_ratio,score\nmade,3,60\n")
    assert "known.csv:2: this score is for another renting ratio" in bittp.run("compare study.toml --out out", status=2)
    write_study(contender("known", scores="known.csv"), head="measure = 'hypervolume'")
    assert 'measure = "score"' in bittp.run("compare study.toml --out out", status=2)
