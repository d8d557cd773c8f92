"""`verify` on a run's folder and on a study's, and the second checker."""

import json
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from program import REPOSITORY, wait_until
from studies import contender, write_study

FIXTURE = REPOSITORY / "tests/fixtures/certificate-1"
SECOND_CHECKER = str(REPOSITORY / "examples/python/check_bound.py")
CHECKED = "proof checked: the certificate"


def edit(path, change):
    content = json.loads(Path(path).read_text())
    change(content)
    Path(path).write_text(json.dumps(content))


def stages(certificate):
    return [stage for tree in certificate["trees"] for branch in tree["branches"] for stage in branch["stages"]]


@pytest.fixture
def stored(bittp):
    shutil.copytree(FIXTURE, ".", dirs_exist_ok=True)


@pytest.mark.parametrize("run", ["score", "front"])
def test_a_stored_certificate_holds(bittp, stored, run):
    assert CHECKED in bittp.run(f"verify made.ttp {run}")


def test_a_certificate_may_be_saved_again_by_an_editor(bittp, stored):
    path = Path("score/certificate.json")
    path.write_text(json.dumps(json.loads(path.read_text()), indent=2), encoding="utf-8-sig", newline="\r\n")
    assert CHECKED in bittp.run("verify made.ttp score")


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        (lambda file: stages(file)[-1]["relaxation"]["multipliers"].reverse(), 1, "above its ceiling"),
        (lambda file: stages(file)[-1]["labelling"].update(floor=0), 1, "far more work than it states"),
        (lambda file: stages(file)[0]["relaxation"]["multipliers"].pop(), 1, "multipliers for 25 cities"),
        (lambda file: stages(file)[0].update(points=10**12), 1, "tree 0, branch 0, stage 0: a grid has"),
        (lambda file: file["trees"][0]["branches"][0].update(split=[{"arc": {"from": 0, "to": 1}}, 0]), 1, "halves"),
        (lambda file: file["trees"][0]["branches"][0]["stages"].clear(), 1, "bounds the score by inf only"),
        (lambda file: file.update(format_version=2), 2, "format version 2"),
        (lambda file: file.update(instance_sha256="0"), 2, "certificate.json: is for another instance"),
    ],
)
def test_a_changed_certificate_is_refused(bittp, stored, change, status, words):
    edit("score/certificate.json", change)
    said = bittp.run("verify made.ttp score", status=status)
    assert words in said and "valid" not in said


def test_a_cut_a_huge_and_a_missing_certificate_are_refused(bittp, stored):
    path = Path("score/certificate.json")
    for size, words in [(2000, "is no certificate: EOF"), (3 << 30, "more than 1 GiB")]:
        with path.open("r+b") as file:
            file.truncate(size)
        assert words in bittp.run("verify made.ttp score", status=2)
    path.unlink()
    assert "certificate.json: is missing" in bittp.run("verify made.ttp score", status=2)


def test_a_proof_from_before_certificates_is_said_to_be_unchecked(bittp):
    bittp.generate(33)
    bittp.run("solve made.ttp --preset exact-score --rounds 3 --out run")
    Path("run/certificate.json").unlink()
    edit("run/run.json", lambda record: record["proof"].pop("has_certificate"))
    said = bittp.run("verify made.ttp run")
    assert "proof NOT checked" in said and "proven" not in said


@pytest.mark.parametrize("flags", ["--preset exact", "--preset exact-score", "--preset exact --max-points 3"])
def test_a_proof_by_the_table_is_made_again(bittp, flags):
    bittp.generate(9, 2)
    bittp.run(f"solve made.ttp {flags} --rounds 2 --out run")
    assert "was derived again" in bittp.run("verify made.ttp run")
    assert not Path("run/certificate.json").exists()


def test_a_proof_for_a_given_tour_is_made_again(bittp, stored):
    bittp.run("solve made.ttp --preset exact --rounds 1 --set sampler.keep_tour=true --start score/front.x --out kept")
    assert "derived again, with no need of a certificate; proven" in bittp.run("verify made.ttp kept")


def test_an_earlier_releases_part_of_a_front_is_found_out(bittp):
    old = REPOSITORY / "tests/fixtures/proofs-1"
    assert "the whole front" in bittp.run(f"verify {old}/six.ttp {old}/whole")
    shutil.copytree(old / "capped", "run")
    edit("run/run.json", lambda record: record["proof"].update(whole=True))
    assert "not shown to be the whole one" in bittp.run(f"verify {old}/six.ttp run", status=1)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.full
def test_a_run_has_its_certificate_however_it_ends(bittp, ending):
    bittp.generate(30, 3)
    child = bittp.start("solve made.ttp --preset exact --set scalarizer.search_rounds=0 --time-limit 20 --out run")
    wait_until(lambda: Path("run/certificate.json").exists() and Path("run/run.json").exists())
    child.send_signal(ending)
    child.communicate()
    assert CHECKED in bittp.run("verify made.ttp run")
    bittp.run("solve made.ttp --rounds 1 --out run --overwrite")
    assert not Path("run/certificate.json").exists()


def test_python_saves_the_certificate(bittp, with_package):
    bittp.generate(25)
    script = "import bittp; bittp.solve('made.ttp', preset='exact-score', rounds=3).save('run')"
    subprocess.run([sys.executable, "-c", script], check=True)
    assert CHECKED in bittp.run("verify made.ttp run")


@pytest.mark.parametrize("source", ["reference", "contender"])
def test_a_study_has_the_proof_checked_that_it_measures_against(bittp, stored, source):
    head = "seeds = 1\nbudget.rounds = 3\nmeasure = 'score'" + ("\nreference = 'score'" * (source == "reference"))
    prover = [contender("prover", preset="exact-score")] * (source == "contender")
    write_study(contender("search", preset="score"), *prover, head=head)
    bittp.run("compare study.toml --out out")
    shutil.rmtree("score")
    assert "gaps are measured against, derived again: 1" in bittp.run("verify out")


def test_a_study_on_a_false_bound_does_not_verify(bittp, stored):
    edit("score/certificate.json", lambda file: stages(file)[-1]["relaxation"]["multipliers"].reverse())
    write_study(
        contender("search", preset="score"), head="seeds = 1\nbudget.rounds = 3\nmeasure = 'score'\nreference = 'score'"
    )
    bittp.run("compare study.toml --out out")
    assert "references/made has no valid proof or bound" in bittp.run("verify out", status=1)


def test_the_second_checker_refuses_a_ceiling_that_is_too_low(stored):
    check = runpy.run_path(SECOND_CHECKER)["check"]
    edit("score/certificate.json", lambda file: stages(file)[0].update(ceiling=stages(file)[0]["ceiling"] - 1))
    with pytest.raises(ValueError, match="ceiling"):
        check("made.ttp", "score/certificate.json")


@pytest.mark.full
def test_both_checkers_agree_on_fifty_bounds(bittp):
    check = runpy.run_path(SECOND_CHECKER)["check"]
    for seed in range(50):
        kind = ["uncorr", "uncorr-similar-weights", "bounded-strongly-corr"][seed % 3]
        shape = f"--items-per-city {[1, 3, 1, 5][seed % 4]} --capacity-category {1 + seed % 10} --kind {kind}"
        bittp.run(f"generate --cities {25 + seed % 2} {shape} --seed {seed} --out made.ttp")
        bittp.solve("--preset exact-score --rounds 2 --threads 1")
        assert CHECKED in bittp.run("verify made.ttp out")
        tree = json.loads(Path("out/certificate.json").read_text())["trees"][0]
        stated, best = [stage["ceiling"] for stage in tree["branches"][0]["stages"]], bittp.record()["score"]["best"]
        derived, bound = check("made.ttp", "out/certificate.json")
        assert derived == pytest.approx(stated, abs=1e-6 * tree["weights"]["profit"] * best["profit"]), seed
        assert bound >= bittp.record()["front"]["best_score"]
