"""The manual's blocks of code run, and its site works offline."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pages import browser  # noqa: F401
from program import REPOSITORY, published, skip_or_fail

PAGES = ["README.md", "CONTRIBUTING.md", *sorted(f"docs/{page.name}" for page in REPOSITORY.glob("docs/*.md"))]
#: The commands that another script or test runs, each with that file and the words by which it does.
RUN_ELSEWHERE = {
    "pip install .": ("tests/install", "pip_install ."),
    "cargo install --locked --path hosts/cli": ("tests/install", "cargo install --locked --path hosts/cli"),
    "tests/run": ("tests/check", "|| tests/run"),
    "BITTP_UPDATE_DOCS=1 tests/run": ("tests/check", "|| tests/run"),
    "cargo test --package bittp-samplers": ("tests/run", "cargo test --workspace"),
    "tests/check": (".ci/run", "tests/check"),
    "bittp compare study.toml --out runs/on-cluster --executor slurm": (
        "tests/study/test_slurm.py",
        "--executor slurm",
    ),
    "python examples/python/tune.py --trials 50": ("tests/python/test_compare.py", "tune.py"),
    "Rscript -e 'irace::irace.cmdline(\"--parallel 2\")'": ("tests/python/test_tuning.py", "irace::irace.cmdline"),
}
SHORTER = {
    r"seeds(\"?:| =) \d+": r"seeds\1 1",
    r"(time_limit_secs\"?:|time_limit_secs =) [\d.]+": r"\1 0.2",
    r"time_limit=\d+": "time_limit=0.2",
    # Only the tests in Rust have that sampler.
    r'" = "threshold"': '" = "tabu"',
}


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (REPOSITORY / page).read_text(), re.M | re.S)


def shortened(code):
    for pattern, shorter in SHORTER.items():
        code = re.sub(pattern, shorter, code)
    return code


def quick(line):
    """A line of shell, made short and kept off the network."""
    command = re.sub(r"\s+#.*", "", line).replace("cargo run --release --", "bittp")
    if command in RUN_ELSEWHERE:
        file, words = RUN_ELSEWHERE[command]
        assert words in (REPOSITORY / file).read_text()
        return ""
    if command.startswith(".venv/bin/python tests/benchmark"):
        return f"python {REPOSITORY}/{command.split(' ', 1)[1]} --help"
    if command.startswith("bittp fetch"):
        return f"{command} --from {published() / 'tsplib'}"
    if command.startswith("bittp solve ") and "--rounds" not in command:
        return re.sub(r" --time-limit \S+", "", command) + " --time-limit 0.3"
    return f"{command} --time-limit 0.01" if command.startswith("bittp solve-windows") else command


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)])
@pytest.mark.full
def test_every_block_of_a_page_runs(with_package, page):
    """In order. A block whose first line names a file is that file, and the other blocks of Python are one script."""
    shutil.copytree(REPOSITORY / "examples", "examples", ignore=shutil.ignore_patterns("target"))
    for study in Path("examples/studies").glob("*.toml"):
        study.write_text(shortened(study.read_text()))
    shell, script = ['bittp() { python -m bittp "$@"; }'], ""
    for language, code in blocks(page):
        if named := re.match(r"# (\w+\.\w+)\n", code):
            Path(named[1]).write_text(shortened(code))
            if language == "toml":
                is_study = "contenders" in code
                shell.append(
                    f"bittp compare --dry-run {named[1]}" if is_study else f"bittp check --config-only {named[1]}"
                )
        elif language == "sh":
            shell += ["(", ":", *map(quick, code.splitlines()), ")"]
        elif language == "python":
            script += shortened(code)
        else:
            # build.rs hands the Rust to the tests in Rust.
            assert language == "text" or (language, page) == ("rust", "CONTRIBUTING.md"), code
    subprocess.run(["bash", "-euxc", "\n".join(shell)], check=True)
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("width", [360, 1400])
@pytest.mark.full
def test_the_site_fits_the_window_and_needs_no_network(browser, width):  # noqa: F811
    site = REPOSITORY / "target" / "site"
    if not site.exists():
        skip_or_fail("docs/site/build has not run")
    page, faults = browser.new_page(viewport={"width": width, "height": 900}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("requestfailed", lambda request: faults.append(request.url))
    for name in PAGES:
        page.goto((site / name).with_suffix(".html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width, name
        assert (page.locator("math").count() > 0) == ("$$" in (REPOSITORY / name).read_text()), name
    page.goto(f"{(site / 'search.html').as_uri()}?q=starved")
    page.locator("#search-results a", has_text="Studies").first.wait_for()
    assert not faults


def test_the_repository_has_no_symbolic_link():
    """Git on Windows checks one out as a file that holds its target's name."""
    folders = [REPOSITORY / name for name in ["core", "docs", "examples", "hosts", "plugins", "tests"]]
    assert not [
        path for folder in folders for path in folder.rglob("*") if path.is_symlink() and "target" not in path.parts
    ]
