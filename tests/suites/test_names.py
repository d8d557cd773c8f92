"""The benchmark's instances by name, and results beside the records."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from program import REPOSITORY, Program, published

NAME, BOUNDS = "a280_n279_bounded-strongly-corr_01", [2613, 5444.20678, 42036]


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.fixture
def fetched():
    Program().run(f"fetch paper eil51_n50_uncorr_05 --from {published() / 'cities'}")
    return Program()


def solve(arguments, out="out"):
    Program().run(f"solve {arguments} --out {out} --overwrite")
    return json.loads(Path(out, "run.json").read_text())


def test_the_suites_have_the_published_figures():
    suites = json.loads(Program().run("suites --json"))
    assert {name: len(rows) for name, rows in suites.items()} == {
        "gecco2019": 9,
        "ttp60": 60,
        "paper": 6,
        "benchmark": 9720,
    }
    reference = {row["instance"]: row for row in rows_of(published() / "reference.csv")}
    for row in suites["gecco2019"] + suites["paper"]:
        theirs = reference[row["instance"]]
        assert all(row[key] == float(theirs[key]) for key in ["time_min", "time_max", "profit_max"])
        assert (row["record"], str(row["max_points"] or "")) == (float(theirs["record_hv"]), theirs["max_points"])
        assert row["is_published"] == (theirs["source"] != "ch150")
    scores = rows_of(published() / "single-objective.csv")
    ours = [(row["instance"], row["renting_ratio"], row["record"]) for row in suites["ttp60"]]
    assert ours == [(row["instance"], float(row["renting_ratio"]), float(row["best_known"])) for row in scores]
    assert Program().run("suites").count("not published") == 3


@pytest.mark.full
def test_every_instance_is_built_and_recognised_and_equals_its_published_file(with_package):
    script = f"""
import bittp
from pathlib import Path
data, compared = Path({str(published())!r}), 0
with_records = ["gecco2019", "ttp60", "paper"]
bittp.fetch(with_records, source=data / "cities")
rows = {{row["instance"]: row for suite in with_records for row in bittp.suites()[suite]}}
for name, row in rows.items():
    ours, file = bittp._native.Problem.read(name, None), data / "instances" / f"{{name}}.ttp"
    print(name, ours.fingerprint())
    if file.exists():
        theirs, ours, compared = bittp._native.Problem.read(file, None).fields(), ours.fields(), compared + 1
        assert {{**theirs, "name": ""}} == {{**ours, "name": ""}}, name
assert compared == 14 and bittp.read_instance("{NAME}").renting_ratio == 5.61
"""
    built = dict(map(str.split, subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()))
    listed = [row for table in (REPOSITORY / "hosts/suites/tables").glob("*.csv") for row in rows_of(table)]
    assert len(built) == 65
    assert all(built[row["instance"]].startswith(row["fingerprint"]) for row in listed if "instance" in row)


@pytest.mark.full
def test_a_front_is_set_against_the_record_as_the_competition_would(fetched):
    printed = fetched.run(f"solve {NAME} --rounds 4 --out out")
    standing = json.loads(Path("out/run.json").read_text())["standing"]
    assert f"the record of {NAME}, 0.898433 by HPI" in printed and "HPI" in Path("out/report.html").read_text()
    assert (standing["bounds"], standing["max_points"]) == (BOUNDS, 100)
    assert ("above the record" in printed) == (standing["value"] > 0.898433)

    capped = solve(
        f"{NAME} --rounds 1 --start out/front.x --max-points 100 --set front.bounds={BOUNDS}".replace(", ", ",")
        + " --set sampler.type=none --set refiners=[]",
        "capped",
    )
    times = [float(line.split()[0]) for line in Path("capped/front.f").read_text().splitlines()]
    assert len(times) == 100 and max(times[:-1]) < BOUNDS[1]
    files = [published() / "instances" / f"{NAME}.ttp", "capped/front.x", "capped/front.f"]
    checked = json.loads(subprocess.check_output([sys.executable, published().parent / "tools/score.py", *files]))
    assert checked["hypervolume"] == pytest.approx(capped["standing"]["value"], abs=1e-9)
    assert checked["hypervolume"] == pytest.approx(standing["value"], abs=1e-6)
    assert "record: " in fetched.run(f"verify {NAME} out/front.x")


def test_a_file_is_known_by_its_values_and_the_search_sees_nothing_of_it(fetched):
    text = (published() / "instances" / f"{NAME}.ttp").read_text()
    Path("mine.ttp").write_text(text.replace("a280-TTP", "mine"))
    known = solve("mine.ttp --rounds 2")
    assert known["standing"]["instance"] == NAME
    assert known["config"]["front"] == {"max_points": 1000, "keep": "all", "bounds": None}
    Path(f"{NAME}.ttp").write_text(text.replace("25936", "25937"))
    assert "standing" not in solve(f"{NAME}.ttp --rounds 1")


def test_a_score_has_a_record_only_at_its_own_ratio(fetched):
    record = solve(f"{NAME} --preset s5 --rounds 1")
    assert (record["standing"]["record"], record["standing"]["value"]) == (19497, record["front"]["best_score"])
    assert "standing" not in solve(f"{NAME} --preset s5 --rounds 1 --renting-ratio 5")
    assert "standing" not in solve(f"{NAME} --preset s5 --rounds 1 --set scalarizer.ratio=5.0")
    assert "none is published" in fetched.run("solve ch150_n149_uncorr_01 --rounds 1")


def test_a_given_ratio_replaces_the_published_one(fetched):
    for flag, ratio in [("", 19.6), ("--renting-ratio 7", 7)]:
        assert solve(f"eil51_n50_uncorr_05 --preset s5 --rounds 1 {flag}")["score"]["renting_ratio"] == ratio
    study = 'instances = ["eil51_n50_uncorr_05"]\nmeasure = "score"\nseeds = 1\nbudget.rounds = 1\n'
    study += 'contenders = [{ name = "a", preset = "s5" }]\n'
    Path("study.toml").write_text(study + "renting_ratios = { eil51_n50_uncorr_05 = 7.5 }")
    fetched.run("compare study.toml")
    assert "profit − 7.5 × time" in Path("runs/study/report.html").read_text()


def test_other_cities_under_a_published_name_get_no_ratio():
    Path("eil51.tsp").write_text((published() / "cities/eil51.tsp").read_text().replace("1 37 52", "1 37 53"))
    Program().run("generate --benchmark eil51_n50_uncorr_05 --tsplib eil51.tsp --out other.ttp")
    assert "RENTING RATIO" not in Path("other.ttp").read_text()


def test_a_name_may_end_as_its_file_does_and_a_slip_in_its_case_is_corrected(fetched):
    assert solve("eil51_n50_uncorr_05.ttp --rounds 1")["instance"]["cities"] == 51
    assert "write `kroA100_n99_uncorr_01`" in fetched.run("solve kroa100_n99_uncorr_01", status=2)
    assert "write `a280_n279_uncorr_01`" in fetched.run("solve A280_N279_Uncorr_01.ttp", status=2)
    assert "cannot be read" in fetched.run("solve mine5_n7_odd_01.ttp", status=2)


def write_study(head, preset):
    contenders = f'contenders = [{{ name = "ours", preset = "{preset}" }}, {{ name = "record", record = true }}]'
    Path("study.toml").write_text(f"{head}\nseeds = 1\nbudget.rounds = 2\n{contenders}")


@pytest.mark.full
def test_a_suite_brings_its_bounds_caps_and_records(fetched):
    write_study('suite = "paper"\nonly = ["*_bounded-*"]', "default")
    fetched.run("compare study.toml")
    assert "the published one of its suite" in Path("runs/study/tables/main.tex").read_text()
    rows = {(row["contender"], row["instance"][:4]): row for row in rows_of("runs/study/results.csv")}
    assert rows["record", "a280"]["hypervolume"] == "0.898433" and rows["record", "ch15"]["status"] == "missing"
    record = json.loads(Path("runs/study", rows["ours", "a280"]["folder"], "run.json").read_text())
    assert record["front"]["bounds"] == BOUNDS and record["front"]["points"] <= 100
    assert float(rows["ours", "a280"]["hypervolume"]) == pytest.approx(record["standing"]["value"], abs=1e-12)

    write_study('suite = "ttp60"\nonly = ["a280_n279_*"]', "s5")
    fetched.run("compare study.toml --out scores")
    assert [row["score"] for row in rows_of("scores/results.csv")][1] == "19497"


@pytest.mark.parametrize(
    ("head", "cause"),
    [
        ('suite = "gecco"', "there is no suite `gecco`"),
        ('suite = "paper"\nonly = ["b280*"]', "matches none"),
        ('suite = "paper"\nmax_points = 50', "for other bounds or another cap"),
        ('suite = "paper"\nbounds = "all-points"', "for other bounds or another cap"),
        ('suite = "paper"\nonly = ["ch*"]', "no record in hypervolume is published"),
        ('suite = "paper"\nrenting_ratios = { a = 1.0 }', "has no instance `a`"),
        ('instances = ["eil51_n50_uncorr_05"]\nbounds = "published"', "no suite has any"),
        ('suite = "gecco2019"', "bittp fetch gecco2019"),
    ],
)
def test_mistakes_with_suites_are_named(fetched, head, cause):
    write_study(head, "default")
    assert cause in fetched.run("compare study.toml --dry-run", status=2)


def test_the_study_of_the_field_runs(fetched):
    text = (REPOSITORY / "examples/studies/field.toml").read_text()
    quick = (
        text.replace("time_limit_secs = 2", "rounds = 1")
        .replace("seeds = 5", "seeds = 1")
        .replace("a280_*", "a280_n279_*")
    )
    Path("field.toml").write_text(quick)
    assert "Those that search for the score are compared by it" in fetched.run("compare field.toml")
    assert list(rows_of("runs/field/tables/scores.csv")[0]) == ["instance", "bittp score", "S5", "CoCo"]
    rows = rows_of("runs/field/results.csv")
    assert len(rows) == 8 and all(
        row["status"] == "ok" and bool(row["score"]) != (row["contender"] == "record") for row in rows
    )
