"""A run's page in headless Chromium."""

import csv
import re
import shutil
from pathlib import Path

import numpy as np
import pages
import pytest
from pages import opened
from program import published

browser = pages.browser


@pytest.mark.parametrize("width", [1200, 360])
@pytest.mark.full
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
@pytest.mark.full
def test_the_smallest_runs_have_a_page(bittp, browser, cities, items):
    bittp.generate(cities, items)
    bittp.solve("--rounds 2")
    with opened(browser, "out/report.html") as page:
        assert page.locator("input").count() == 0
        assert "Point 1 of 1" in page.inner_text("#chosen") and "NaN" not in page.inner_html(".figures")


@pytest.mark.full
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


@pytest.mark.full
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


@pytest.mark.full
def test_a_weak_first_bound_is_named_but_left_out_of_the_progress_figure(bittp, browser):
    bittp.generate(9, 3)
    first = bittp.solve("--preset exact-score --rounds 3")["progress"][0]["upper_bound"]
    with opened(browser, "out/report.html") as page:
        figure = page.locator("figure.progress")
        assert f"upper bound, at first {np.ceil(first):.0f}" in figure.inner_text()
        bound, found = drawn_line(figure, "7 3"), drawn_line(figure, "none")
        assert bound[0, 1] == 12 and bound[-1] == pytest.approx(found[-1], abs=0.2)


@pytest.mark.full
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
        assert page.locator("#map circle").count() == 99 and "items picked" in page.inner_text("#map")


@pytest.mark.full
def test_the_best_score_is_marked_and_the_dots_have_a_key_only_where_they_are_drawn(bittp, browser):
    bittp.solve("--rounds 3 --max-points 200 --renting-ratio 2")
    times, profits = np.loadtxt("out/front.f").T
    best = np.argmax(profits - 2 * times)
    with opened(browser, "out/report.html") as page:
        circle = page.locator(f'circle[data-index="{best}"]')
        place = f"M{circle.get_attribute('cx')} {circle.get_attribute('cy')}m"
        assert page.get_attribute(".best path", "d").startswith(place)
        page.fill("#choice", str(best))
        assert f"best score, {profits[best] - 2 * times[best]:.3f}" in page.inner_text("#chosen")
        assert page.locator("#map circle").count() > 0 and "items picked" in page.inner_text("#map")
        page.fill("#choice", "0")
        assert page.locator("#map circle").count() == 0 and "picked" not in page.inner_text("#map")
        assert "best score" not in page.inner_text("#chosen") and "proven" not in page.inner_text("#chosen")
        assert "QPU" not in page.inner_text("body")


@pytest.mark.parametrize(("cities", "says"), [(7, "It is proven to be on"), (30, "It is not proven to be on")])
@pytest.mark.full
def test_the_readout_says_what_is_proven_and_never_moves_the_figure(bittp, browser, cities, says):
    bittp.generate(cities, 2)
    bittp.solve("--preset exact --rounds 3 --max-points 101 --set sampler.memory_mb=1")
    with opened(browser, "out/report.html", 380) as page:
        seen = page.evaluate("""() => Array.from({ length: +slider.max + 1 }, (_, choice) => {
            slider.value = choice;
            slider.dispatchEvent(new Event("input"));
            return [readout.textContent, front.getBoundingClientRect().top + scrollY];
        })""")
        texts, tops = zip(*seen, strict=True)
        assert len(set(tops)) == 1 and len(texts) > 5 and says in texts[len(texts) // 2]


@pytest.mark.full
def test_the_slider_agrees_with_the_readout_after_back(bittp, browser):
    bittp.solve("--rounds 3 --max-points 9")
    page = browser.new_page()
    page.goto(Path("out/report.html").resolve().as_uri())
    page.locator("#choice").press("End")
    page.goto("about:blank")
    page.go_back()
    page.wait_for_timeout(100)
    assert page.inner_text("#chosen").startswith(f"Point {int(page.input_value('#choice')) + 1} of 9")
    page.close()


@pytest.mark.full
def test_saved_tables_name_their_run_and_count_each_second_once(bittp, browser):
    record = bittp.solve("--rounds 3 --seed 7")
    with opened(browser, "out/report.html") as page:
        for link in page.locator("a[download$='.csv'], a[download$='.tex']").all():
            with page.expect_download() as saving:
                link.click()
            assert saving.value.suggested_filename.startswith("made-default-seed-7-")
            assert "made-default-seed-7" in saving.value.path().read_text()
    rows = csv.DictReader(Path("out/tables/components.csv").read_text().splitlines())
    outermost = sum(one["seconds"] for one in record["components"] if "within" not in one)
    assert sum(float(row["seconds"]) for row in rows) == pytest.approx(outermost)


@pytest.mark.full
def test_the_best_score_is_dated_when_it_was_first_reached_and_in_the_budgets_clock(bittp, browser):
    bittp.generate(6)
    record = bittp.solve("--preset score --cpu-limit 0.3")
    used = [entry["cpu_seconds"] for entry in record["progress"]]
    assert used == sorted(used) and used[0] > 0 and used[-1] == record["cpu_seconds"]
    first = next(entry for entry in record["progress"] if entry["score"] == record["front"]["best_score"])
    assert first["rounds"] < record["rounds"] / 2
    with opened(browser, "out/report.html") as page:
        dates = re.findall(rf"{first['score']:.1f} at ([\d.]+) s of CPU time", page.inner_text(".summary"))
        assert dates == [f"{first['cpu_seconds']:.2f}"] and "CPU seconds" in page.inner_text("figure.progress")
