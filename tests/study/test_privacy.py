"""No file that bittp writes has a secret, and a study's folder has paths of the machine only in its logs."""

import json
import os
import sys
from pathlib import Path

import pytest
from studies import contender, table, write_front, write_study

COMPARE = "compare study.toml --out out"
HEAD = "seeds = 1\nbudget.rounds = 1"
SECRET = "s3cr3t-Value"
TALKER = """
import sys, bittp
def refine(subproblem, start, context, **options):
    print(options, sys.argv, file=sys.stderr)
    context.note(f"I have {options} and {sys.argv} in {__file__}")
    assert "fails" not in options, options
    return start
bittp.serve_refiner(refine)
"""


def holders(text, folder="out"):
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {path.name for path in files if text.encode() in path.read_bytes() or text in str(path)}


def talker(keys="", words=()):
    Path("talker.py").write_text(TALKER)
    command = json.dumps([sys.executable, os.path.abspath("talker.py"), *words])
    return f"refiners = [{{ type = 'external', command = {command}, options = {{ depth = 3, {keys} }} }}]"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        *((f"{name} = '{SECRET}'", []) for name in ["token", "API_KEY", "apiKey", "client-secret", "db.password"]),
        (f"credentials = {{ user = 'me', word = '{SECRET}' }}", []),
        (f"keys = ['{SECRET}']", []),
        (f"url = 'https://me:{SECRET}@example.invalid/'", []),
        (f"url = 'https://example.invalid/?a=1&access_token={SECRET}'", []),
        (f"header = 'X-Api-Key: {SECRET}'", []),
        ("", ["--token", SECRET]),
        ("", [f"--api-key={SECRET}"]),
    ],
)
@pytest.mark.full
def test_a_run_keeps_no_secret(bittp, keys, words):
    Path("run.toml").write_text(talker(keys, words))
    printed = bittp.run("solve made.ttp --config run.toml --rounds 1 --out out", stderr=None)
    assert not holders(SECRET) and SECRET not in printed
    assert bittp.record()["config"]["refiners"][0]["options"]["depth"] == 3
    assert SECRET not in bittp.run("solve made.ttp --config run.toml --dry-run")


def test_a_short_secret_goes_and_options_with_similar_names_stay(bittp):
    Path("run.toml").write_text(talker("pin_key = 17, max_tokens = 5, monkey = 'a', tokenizer = 'b', use_key = true"))
    options = bittp.solve("--config run.toml --rounds 1")["config"]["refiners"][0]["options"]
    assert list(options.values()) == [3, "(withheld)", 5, "a", "b", True]


def test_an_error_in_a_flag_does_not_repeat_its_secret(bittp):
    assert SECRET not in bittp.run(f"solve made.ttp --set sampler.token={SECRET}", status=2)


@pytest.mark.full
def test_a_study_with_secrets_and_paths_verifies_and_goes_on(bittp):
    Path("mine.toml").write_text(f"# token = '{SECRET}-old'\n" + talker(f"token = '{SECRET}'"))
    write_front("elsewhere/other.f", [(4000, 0), (4200, 9000)])
    bittp.generate(6, out="other.ttp")
    bittp.run("solve other.ttp --preset exact --out truth/other")
    entries = [
        contender("in a file", config=os.path.abspath("mine.toml"), ablate=True),
        contender("swept", config="mine.toml", sweep=f"{{ refiners.0.options.token = ['{SECRET}1', '{SECRET}2'] }}"),
        contender("failing", set="{ " + talker(f"password = '{SECRET}', fails = true") + " }"),
        contender("outside", command=["sh", "-c", 'echo "$@"; pwd; exit 1', "sh", "--key", SECRET, "{out}"]),
        contender("published", front=os.path.abspath("elsewhere/{instance}.f")),
    ]
    write_study(*entries, head=HEAD, instances=[os.path.abspath("made.ttp"), "other.ttp"])
    assert SECRET not in bittp.run(COMPARE, status=1)
    assert not holders(SECRET) and holders(os.getcwd()) | holders(sys.prefix) == {"log.txt"}
    assert "swept (token=#2)" in [row["contender"] for row in table("out/results.csv")]
    assert "depth = 3" in Path("out/provenance/code/mine.toml").read_text()
    for log in Path("out").rglob("log.txt"):
        log.unlink()
    bittp.run("verify out")
    assert bittp.run(f"{COMPARE} --dry-run").startswith("4 of ")


def test_a_reference_is_named_without_its_path(bittp):
    bittp.generate(6)
    bittp.run("solve made.ttp --preset exact --out truth/made")
    write_study(contender("one"), head=f"{HEAD}\nreference = '{os.getcwd()}/truth/{{instance}}'")
    bittp.run(COMPARE)
    assert holders(os.getcwd()) == {"log.txt"}


@pytest.mark.parametrize("is_named", [False, True])
def test_a_module_from_outside_is_copied_only_if_the_study_names_it(bittp, is_named):
    Path("project").mkdir()
    Path("my_keys.py").write_text("MINE = 'of my own'")
    Path("project/idea.py").write_text(
        "import sys, bittp\nsys.path.append('..')\nimport my_keys\nbittp.serve_refiner(lambda posed, start, _: start)"
    )
    plugin = "{ refiners = [{ type = 'external', command = ['python3', 'idea.py'] }] }"
    entry = contender("mine", set=plugin, depends_on=["../my_keys.py"] * is_named)
    write_study(entry, head=HEAD, instances=["../made.ttp"])
    Path("study.toml").rename("project/study.toml")
    compare = "compare project/study.toml --out out"
    bittp.run(compare)
    assert holders("of my own") == ({"my_keys.py"} if is_named else set()) and holders(os.getcwd()) == {"log.txt"}
    assert ("Not kept: my_keys.py lies outside" in bittp.run("verify out")) != is_named
    assert bittp.run(compare).startswith("0 of 1")
    Path("my_keys.py").write_text("MINE = 'changed'")
    assert bittp.run(f"{compare} --dry-run").startswith("1 of 1")
