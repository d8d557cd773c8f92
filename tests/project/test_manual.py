"""The manual's commands run, and its links lead somewhere."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from program import REPOSITORY, Program, published

PAGES = sorted([*REPOSITORY.glob("*.md"), *REPOSITORY.glob("docs/*.md")])
#: The commands that install or test, each with the script that runs it and the words by which it does.
RUN_BY_SCRIPTS = {
    "pip install .": ("tests/install", "pip_install ."),
    "cargo install --locked --path hosts/cli": ("tests/install", "cargo install --locked --path hosts/cli"),
    "tests/run": ("tests/check", "|| tests/run"),
}


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (REPOSITORY / page).read_text(), re.M | re.S)


def shortened(study):
    return re.sub(r"seeds = \d+", "seeds = 1", re.sub(r"time_limit_secs = [\d.]+", "time_limit_secs = 0.1", study))


def run_command(line):
    command = re.sub(r"\s+#.*", "", line).replace("cargo run --release --", "bittp")
    if command in RUN_BY_SCRIPTS:
        script, words = RUN_BY_SCRIPTS[command]
        assert words in (REPOSITORY / script).read_text()
        return
    program, arguments = command.split(" ", 1)
    assert program == "bittp", f"no test runs `{line}`"
    if arguments.startswith("fetch"):
        arguments += f" --from {published() / 'cities'}"
    elif arguments.startswith("solve") and "--rounds" not in arguments:
        arguments = re.sub(r" --time-limit \S+", "", arguments) + " --time-limit 0.3"
    Program().run(arguments)


@pytest.mark.parametrize("page", ["README.md", "docs/first-steps.md"])
@pytest.mark.full
def test_every_command_of_a_page_runs(with_package, page):
    """In order, and with shorter limits. A block of TOML is a file, whose name is in its first line."""
    shutil.copytree(REPOSITORY / "examples", "examples", ignore=shutil.ignore_patterns("target"))
    for study in Path("examples/studies").glob("*.toml"):
        study.write_text(shortened(study.read_text()))
    found = blocks(page)
    assert len(found) > 3 and {language for language, _ in found} <= {"sh", "python", "toml", "text"}
    for language, code in found:
        if language == "sh":
            for line in code.splitlines():
                run_command(line)
        elif language == "python":
            subprocess.run([sys.executable, "-c", code], check=True)
        elif language == "toml":
            Path(code.split()[1]).write_text(shortened(code))


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
    return {re.sub(r"[^\w\- ]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", prose, re.M)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", page.read_text(), flags=re.M | re.S)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_repository_has_no_symbolic_link():
    """Git on Windows checks one out as a file that holds its target's name."""
    folders = [REPOSITORY / name for name in ["core", "docs", "examples", "hosts", "plugins", "tests"]]
    assert not [
        path for folder in folders for path in folder.rglob("*") if path.is_symlink() and "target" not in path.parts
    ]
