"""One cap on the charges of all the runs of a study. The plugin only says that it was charged."""

import json
from pathlib import Path

import pytest
from studies import contender, table, write_study

COMPARE = "compare study.toml --out out --jobs 2"
PAYER = """
import bittp
def sample(subproblem, context):
    with open("bill", "a") as bill:
        bill.write(".")
    context.spend(charge_secs=10)
    return [bittp.Solution(list(range(30)), [])]
bittp.serve_sampler(sample)
"""


def write(seeds, head="", states_its_price=True):
    """Each run makes two calls."""
    Path("payer.py").write_text(PAYER)
    price = ", remote_estimate = { solver_secs = 10, charge_cap_secs = 50 }" * states_its_price
    sampler = f"sampler = {{ type = 'external', command = ['python3', 'payer.py']{price} }}"
    Path("payer.toml").write_text(f"{sampler}\nscalarizer = {{ type = 'weighted-sum', weights = 2 }}")
    entries = [contender("payer", config="payer.toml"), contender("free")]
    write_study(*entries, head=f"seeds = {seeds}\nbudget.rounds = 1\n{head}")


def paid():
    return 10 * len(Path("bill").read_text()) if Path("bill").exists() else 0


def test_the_cap_of_one_run_holds_for_the_study_and_is_checked_first(bittp):
    write(3)
    printed = bittp.run(f"{COMPARE} --dry-run")
    assert "the forecast for 3 runs is 60.0 s" in printed and "is 50 s, so the study would be refused" in printed
    assert "max_charge_secs" in bittp.run(COMPARE, status=2) and paid() == 0
    write(2)
    bittp.run(COMPARE)
    assert paid() == 40

    write(3)
    assert "have used 40.0 s" in bittp.run(COMPARE, status=2) and paid() == 40
    write(3, "max_charge_secs = 60")
    assert bittp.run(COMPARE).startswith("2 of 6") and paid() == 60


@pytest.mark.parametrize("cap", [70, 90])
@pytest.mark.full
def test_a_plugin_without_a_forecast_is_held_to_the_cap_and_no_shortened_run_counts(bittp, cap):
    write(8, f"max_charge_secs = {cap}", states_its_price=False)
    for _ in range(2):
        assert "max_charge_secs" in bittp.run(COMPARE, status=1)
        assert cap - 20 < paid() <= cap + 10
    rows = table("out/results.csv")
    assert all(row["status"] == "ok" for row in rows if row["contender"] == "free")
    counted = [row for row in rows if row["contender"] == "payer" and row["status"] == "ok"]
    records = [json.loads(Path("out", row["folder"], "run.json").read_text()) for row in counted]
    assert records and all(record["components"][1]["calls"] == 2 for record in records)
