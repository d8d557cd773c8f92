"""The pages in headless Chromium, and users' text in every format."""

import contextlib
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from program import published, tool
from studies import contender, table, write_front, write_study

AWKWARD = ["<script>alert(1)</script>", "=1+1", "a_b & c%", "x; rm y", '[*] ../"$(z)" \\ |']
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    chromium = tool("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=[*OFFLINE, "--host-resolver-rules=MAP * ~NOTFOUND"])


@contextlib.contextmanager
def opened(browser, path, width=1200):
    """The page must raise no error, open no dialog, fetch nothing and fit the window."""
    page, events, address = (
        browser.new_page(viewport={"width": width, "height": 900}),
        [],
        Path(path).resolve().as_uri(),
    )
    for event in ["console", "pageerror", "dialog"]:
        page.on(event, lambda what: events.append(str(what)))
    page.on("request", lambda request: events.append(request.url))
    page.goto(address)
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.close()
    assert events == [address]


@pytest.mark.parametrize("width", [1200, 360])
def test_choosing_a_point_draws_its_tour_load_and_speed(bittp, browser, width):
    bittp.solve("--rounds 3 --max-points 5")
    lines = [line.split() for line in Path("made.ttp").read_text().splitlines()]
    places, items = np.array(lines[10:40], dtype=float)[:, 1:], np.array(lines[41:], dtype=int)
    solutions = [block.splitlines() for block in Path("out/front.x").read_text().strip().split("\n\n")]
    with opened(browser, "out/report.html", width) as page:
        for index in [4, 0, 3]:
            page.locator(f'circle[data-index="{index}"]').click(force=True)
            tour, picked = (np.array(line.split(), dtype=int) for line in solutions[index])
            loads = np.bincount(items[:, 3], items[:, 2] * picked, 31)[tour].cumsum()
            assert f"Point {index + 1} of 5" in page.inner_text("#chosen")
            assert f"profit {items[:, 1] @ picked}, load {loads[-1]:.0f}." in page.inner_text("#chosen")

            stretches = [line.get_attribute("points") for line in page.locator("#map polyline").all()]
            legs = [np.array(re.split("[ ,]", text), dtype=float).reshape(-1, 2)[:-1] for text in stretches if text]
            assert np.corrcoef(np.vstack(legs)[:, 0], places[tour - 1, 0])[0, 1] > 0.9999
            assert np.corrcoef(np.vstack(legs)[:, 1], places[tour - 1, 1])[0, 1] < -0.9999
            fullness = loads[-1] / int(lines[4][-1])
            for name, share in [("load", fullness), ("speed", 1 - 0.9 * fullness)]:
                last_level = float(re.findall(r"V([\d.]+)", page.get_attribute(f"#{name} .profile", "d"))[-1])
                assert (152 - last_level) / 140 == pytest.approx(share, abs=0.001)
        page.locator("#choice").press("Home")
        assert "Point 1 of 5" in page.inner_text("#chosen")


@pytest.mark.parametrize(("cities", "items"), [(1, 0), (2, 1)])
def test_the_smallest_runs_have_a_page(bittp, browser, cities, items):
    bittp.generate(cities, items)
    bittp.solve("--rounds 2")
    with opened(browser, "out/report.html") as page:
        assert page.locator("input").count() == 0
        assert "Point 1 of 1" in page.inner_text("#chosen") and "NaN" not in page.inner_html(".figures")


def test_a_runs_page_names_its_file_and_preset_and_has_its_proof_in_the_headline(bittp, browser):
    bittp.generate(6)
    bittp.solve("--preset exact-score --set sampler.memory_mb=99")
    with opened(browser, "out/report.html") as page:
        assert re.fullmatch(r"made\.ttp: score [-\d.]+, proven optimal", page.inner_text("h1"))
        assert "preset exact-score, with changes to sampler.memory_mb" in page.inner_text(".quiet")
        assert page.locator("input").count() == 0 and page.locator("#map .arrows path").count() == 6


def drawn_line(figure, dashes):
    points = figure.locator(f'polyline[stroke-dasharray="{dashes}"]').get_attribute("points")
    return np.array(re.split("[ ,]", points.strip()), dtype=float).reshape(-1, 2)


def test_the_ceiling_and_the_proven_points_are_drawn_and_points_can_still_be_chosen(bittp, browser):
    bittp.generate(9, 3)
    bittp.solve("--preset exact --rounds 3 --max-points 4")
    with opened(browser, "out/report.html") as page:
        figure = page.locator("figure.front")
        assert "ceiling" in figure.inner_text() and "proven to be on the true front (4)" in figure.inner_text()
        ceiling = drawn_line(figure, "7 3")
        for index in [3, 0, 2]:
            circle = page.locator(f'circle[data-index="{index}"]')
            x, y = circle.get_attribute("cx"), circle.get_attribute("cy")
            assert np.abs(ceiling - [float(x), float(y)]).max(axis=1).min() <= 1
            assert figure.locator(f'path[transform^="translate({x} {y})"]').count() == 1
            circle.click(force=True)
            assert f"Point {index + 1} of 4" in page.inner_text("#chosen")


def test_a_weak_first_bound_is_named_but_left_out_of_the_progress_figure(bittp, browser):
    bittp.generate(9, 3)
    first = bittp.solve("--preset exact-score --rounds 3")["progress"][0]["upper_bound"]
    with opened(browser, "out/report.html") as page:
        figure = page.locator("figure.progress")
        assert f"upper bound, at first {np.ceil(first):.0f}" in figure.inner_text()
        bound, found = drawn_line(figure, "7 3"), drawn_line(figure, "none")
        assert bound[0, 1] == 12 and bound[-1] == pytest.approx(found[-1], abs=0.2)


def awkward_study(bittp):
    Path("y").touch()
    shutil.copy("made.ttp", "<b>=&$(touch z).ttp")
    write_study(*map(contender, AWKWARD), head="seeds = 2\nbudget.rounds = 2", instances=["*.ttp"])
    bittp.run("compare study.toml --out out")


@pytest.mark.parametrize("width", [1200, 360])
def test_a_study_page_has_its_figures_and_shows_names_as_text(bittp, browser, width):
    awkward_study(bittp)
    with opened(browser, "out/report.html", width) as page:
        assert page.locator("script, b").count() == 0 and AWKWARD[0] in page.inner_text("h1")
        assert page.locator("table").first.locator("td:first-child").all_inner_texts() == AWKWARD
        counts = dict.fromkeys(["fronts", "shortfall", "attainment", "progress", "boxes"], 2)
        for figure, count in (counts | {"components": 5, "critical-difference": 1}).items():
            assert page.locator(f"figure.{figure} svg").count() == count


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
        assert targets == [f"#{heading.get_attribute('id')}" for heading in page.locator("h2[id]").all()]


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


def test_the_page_of_33810_cities_stays_under_10_mb(bittp, browser):
    shutil.copy(published() / "instances" / "pla33810_n33809_bounded-strongly-corr_01.ttp", "made.ttp")
    # Random tours pack worst. One of them with the items of more and more last cities gives a long front at once.
    tour = [1, *(np.random.default_rng(1).permutation(33809) + 2).tolist()]
    bracketed = (f"{tour}\n{[city - 1 for city in tour[len(tour) - count :]]}\n" for count in range(100))
    Path("start.x").write_text("".join(bracketed))
    Path("idle.py").write_text("import bittp\nbittp.serve_scalarizer(lambda state, context: [])")
    Path("run.toml").write_text("scalarizer = { type = 'external', command = ['python3', 'idle.py'] }")
    record = bittp.solve("--config run.toml --start start.x --rounds 1")
    assert record["front"]["points"] > 60 and Path("out/report.html").stat().st_size < 10e6
    with opened(browser, "out/report.html") as page:
        page.locator("#choice").press("End")
        assert f"profit {record['front']['richest']['profit']}" in page.inner_text("#chosen")
        script = "all => all.map(one => [one.cx.baseVal.value, one.cy.baseVal.value])"
        every, choosable = (
            np.array(page.eval_on_selector_all(which, script)) for which in ["[data-index]", ".choosable"]
        )
        farthest = np.linalg.norm(every[:, None] - choosable, axis=2).min(axis=1).max()
        assert 10 < len(choosable) < len(every) and farthest < 650 / len(choosable)


@pytest.mark.parametrize(("instances", "contenders", "seeds"), [(10, 10, 30), (250, 6, 2)])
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
