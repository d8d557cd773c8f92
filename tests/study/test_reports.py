"""The pages in headless Chromium, and users' text in every format."""

import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pages
import pytest
from pages import opened
from studies import contender, table, write_front, write_study

AWKWARD = ["<script>alert(1)</script>", "=1+1", "a_b & c%", "x; rm y", '[*] ../"$(z)" \\ |']

browser = pages.browser


def awkward_study(bittp):
    Path("y").touch()
    shutil.copy("made.ttp", "<b>=&$(touch z).ttp")
    write_study(*map(contender, AWKWARD), head="seeds = 2\nbudget.rounds = 2", instances=["*.ttp"])
    bittp.run("compare study.toml --out out")


@pytest.mark.parametrize("width", [1200, 360])
@pytest.mark.full
def test_a_study_page_has_its_figures_and_shows_names_as_text(bittp, browser, width):
    awkward_study(bittp)
    with opened(browser, "out/report.html", width) as page:
        assert page.locator("script, b").count() == 0 and AWKWARD[0] in page.inner_text("h1")
        assert page.locator("table").first.locator("th").all_inner_texts()[1:] == AWKWARD
        counts = dict.fromkeys(["fronts", "shortfall", "attainment", "progress", "boxes"], 2)
        for figure, count in (counts | {"components": 5, "critical-difference": 1}).items():
            assert page.locator(f"figure.{figure} svg").count() == count


@pytest.mark.full
def test_a_page_alone_saves_its_tables_and_figures_and_leads_to_its_parts(bittp, browser):
    awkward_study(bittp)
    shutil.copy("out/report.html", "alone.html")
    with opened(browser, "alone.html") as page:
        assert page.locator("a[download$='.svg']").count() == page.locator("figure").count()
        assert page.locator("a[download$='.csv']").count() == page.locator("a[download$='.tex']").count()
        assert page.locator("a[download$='.csv']").count() == page.locator("table").count()
        for name in ["tables/main.csv", "tables/main.tex", "figures/made-fronts.svg"]:
            with page.expect_download() as saving:
                page.click(f"a[download='{Path(name).name}']")
            assert saving.value.path().read_bytes() == Path("out", name).read_bytes()
        targets = [link.get_attribute("href") for link in page.locator("nav a").all()]
        assert targets == [f"#{heading.get_attribute('id')}" for heading in page.locator("nav ~ h2[id]").all()]


@pytest.mark.full
def test_figures_hold_long_names_and_reach_the_rich_end(bittp, browser):
    names = [
        f"{word} (a very long name that a sweep makes, with segments=10 and levels=random-with-ends)" for word in "ABC"
    ]
    dense = [(1000 + step, 10 * step) for step in range(999)]
    for index, front in enumerate([[*dense, (4000, 20000)], dense[::2], dense[::100]]):
        write_front(f"{index}.f", front)
    shutil.copy("made.ttp", "twin.ttp")
    write_study(*(contender(name, front=f"{index}.f") for index, name in enumerate(names)), instances=["*.ttp"])
    bittp.run("compare study.toml --out out")
    with opened(browser, "out/report.html") as page:
        ends = page.eval_on_selector_all(
            "svg text:not(g[transform] *)",
            "all => all.map(one => one.getBBox()).map(box => [box.x, box.x + box.width])",
        )
        assert np.min(ends) >= 0 and np.max(ends) <= 460
        assert all(name in "".join(page.locator(".critical-difference text").all_text_contents()) for name in names)
        assert page.locator(".fronts").first.locator("polyline").count() == 2
        assert "4000" in page.locator(".shortfall").first.locator("text").all_text_contents()


@pytest.mark.full
def test_names_stay_text_in_files(bittp):
    awkward_study(bittp)
    assert Path("y").exists() and not Path("z").exists()
    assert all(re.fullmatch(r"[\w.-]+", path.name) for path in Path("out").rglob("*"))
    for path in Path("out").rglob("*.csv"):
        assert not any(cell.startswith("=") for row in table(path) for cell in row.values())
    assert [row["contender"] for row in table("out/tables/ranks.csv")] == [
        name.replace("=1", "'=1") for name in AWKWARD
    ]
    latex = [line.split(" & ")[0] for line in Path("out/tables/ranks.tex").read_text().splitlines()[4:9]]
    assert latex == [
        r"\textless{}script\textgreater{}alert(1)\textless{}/script\textgreater{}",
        "=1+1",
        r"a\_b \& c\%",
        "x; rm y",
        r'{[}{*}] ../"\$(z)" \textbackslash{} \textbar{}',
    ]
    markdown = Path("out/tables/ranks.md").read_text()
    assert "<" not in markdown and all(len(re.findall(r"(?<!\\)\|", line)) == 7 for line in markdown.splitlines())
    texts = [[element.text for element in ElementTree.parse(path).iter()] for path in Path("out/figures").iterdir()]
    assert sum(set(AWKWARD) <= set(one) for one in texts) == 10


@pytest.mark.parametrize(("instances", "contenders", "seeds"), [(10, 10, 30), (250, 6, 2)])
@pytest.mark.full
def test_the_page_of_3000_runs_stays_under_10_mb(bittp, browser, instances, contenders, seeds):
    random = np.random.default_rng(1)
    for name in range(contenders):
        for seed in range(1, seeds + 1):
            write_front(f"{name}-{seed}.f", random.integers(1, 100, size=(400, 2)).cumsum(axis=0))
    for instance in range(instances):
        shutil.copy("made.ttp", f"i{instance}.ttp")
    entries = [contender(f"c{name}", front=f"{name}-{{seed}}.f") for name in range(contenders)]
    write_study(*entries, head=f"seeds = {seeds}", instances=["i*.ttp"])
    bittp.run("compare study.toml --out out")
    assert len(table("out/results.csv")) == 3000 and Path("out/report.html").stat().st_size < 10e6
    assert len(list(Path("out/figures").glob("*-fronts.svg"))) == instances
    with opened(browser, "out/report.html") as page:
        assert ("shows the first" in page.inner_text("body")) == (instances == 250)


@pytest.mark.parametrize("width", [1280, 380])
@pytest.mark.full
def test_the_main_table_leads_to_each_median_run_and_back(bittp, browser, width):
    write_study(contender("a b"), contender("paper", preset="paper"), head="seeds = 3\nbudget.rounds = 1")
    bittp.run("compare study.toml --out out")
    assert not list(Path("out/runs").rglob("*.html"))
    page = browser.new_page(viewport={"width": width, "height": 900})
    page.goto(Path("out/report.html").resolve().as_uri())
    for index, name in enumerate(["a b", "paper"]):
        rows = [row for row in table("out/results.csv") if row["contender"] == name]
        middle = sorted((row["hypervolume"] for row in rows), key=float)[1]
        median = next(row for row in rows if row["hypervolume"] == middle)
        page.locator("table").first.locator("a").nth(index).click()
        assert page.inner_text("h1").startswith(f"{name} on made, seed {median['seed']}, the median run of 3")
        assert page.inner_text("h1").endswith(f"{float(median['hypervolume']):.6f}")
        page.click("a[href$='report.html']")
    label = page.locator("table:has-text('corrected p')").first.locator("td").first
    before = label.bounding_box()["x"]
    label.evaluate("cell => cell.closest('table').parentElement.scrollBy(200, 0)")
    assert label.bounding_box()["x"] == pytest.approx(before, abs=1)
    page.close()
