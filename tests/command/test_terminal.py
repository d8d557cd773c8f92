"""Pipes, terminals, help and completion."""

import contextlib
import os
import pty
import re
import shlex
import shutil
import subprocess
import termios
from pathlib import Path

import pytest
from program import REPOSITORY, only_on_linux, published


@contextlib.contextmanager
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        yield pipe


def commands(bittp):
    listed = re.findall(r"^  ([a-z][a-z-]+)  ", bittp.run("--help"), re.MULTILINE)
    return [name for name in listed if name != "help"]


def on_a_terminal(bittp, arguments, **variables):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    kept = {name: value for name, value in os.environ.items() if "COLOR" not in name}
    child = bittp.start(arguments, stdout=theirs, stderr=theirs, env=kept | {"TERM": "xterm"} | variables)
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError), open(ours, "rb", buffering=0) as terminal:
        while chunk := terminal.read(4096):
            shown += chunk
    child.wait()
    return shown.decode()


@only_on_linux
@pytest.mark.parametrize("arguments", ["list", "config", "completions zsh", "solve made.ttp --rounds 1 --out out"])
def test_output_that_cannot_be_written_is_an_error_and_costs_no_front(bittp, arguments):
    with open("/dev/full", "w") as output:
        child = bittp.start(f"{arguments} --quiet", stdout=output, stderr=subprocess.PIPE)
    assert child.communicate()[1].startswith("error: cannot write to standard output: No space left")
    assert child.returncode == 1
    if "solve" in arguments:
        bittp.record()


@pytest.mark.parametrize(
    "command",
    [
        "list",
        "list --json",
        "config",
        "completions bash",
        "solve made.ttp --rounds 1 --quiet",
        "generate --cities 9 --items-per-city 1 --out /dev/stdout",
        "solve --help",
    ],
)
def test_a_closed_pipe_ends_a_command_quietly(bittp, command):
    with closed_pipe() as output:
        child = bittp.start(command, stdout=output, stderr=subprocess.PIPE)
    assert (child.communicate()[1], child.returncode) == ("", 0)


def test_a_run_needs_no_standard_error(bittp):
    with closed_pipe() as errors:
        assert "Hypervolume" in bittp.run("solve made.ttp --time-limit 0.3 --out out", stderr=errors)
        bittp.run("solve absent.ttp", status=2, stderr=errors)


@pytest.mark.full
def test_quiet_leaves_the_results_and_the_errors(bittp):
    Path("study.toml").write_text(
        "instances = ['made.ttp']\nseeds = 2\nbudget.rounds = 1\ncontenders = [{ name = 'a', preset = 'default' }]"
    )
    for arguments in ["solve made.ttp --time-limit 0.3", "compare study.toml --out study"]:
        loud, quiet = (bittp.start(f"{arguments} {flag}", stderr=subprocess.PIPE).communicate() for flag in ["", "-q"])
        assert loud[1] and not quiet[1] and "Files" in quiet[0]
    assert "%" in on_a_terminal(bittp, "solve made.ttp --time-limit 0.5")
    assert "%" not in on_a_terminal(bittp, "--quiet solve made.ttp --time-limit 0.5")
    assert "absent.ttp: cannot be read" in bittp.run("solve absent.ttp --quiet", status=2)


def test_no_color_leaves_no_colour(bittp):
    colour = re.compile("\x1b\\[[0-9;]*m")
    assert colour.search(on_a_terminal(bittp, "solve --wrong"))
    for arguments in ["--help", "solve --wrong", "solve absent.ttp", "solve made.ttp --time-limit 0.3"]:
        assert not colour.search(on_a_terminal(bittp, arguments, NO_COLOR="1"))


def test_the_version_is_the_packages(bittp):
    version = re.search('^version = "(.*)"', (REPOSITORY / "Cargo.toml").read_text(), re.MULTILINE)[1]
    assert bittp.run("--version") == f"bittp {version}\n"


@pytest.mark.full
def test_each_commands_help_has_an_example_that_works(bittp):
    shutil.copytree(REPOSITORY / "examples", "examples", ignore=shutil.ignore_patterns("instances"))
    assert len(commands(bittp)) >= 12
    for name in commands(bittp):
        example = re.search("^Example:(.*(\n +bittp .*)*)", bittp.run(f"{name} --help"), re.MULTILINE)[1]
        assert f"bittp {name}" in example
        # Without --from, `fetch` would ask the real hosts.
        flags = {"compare": " --dry-run", "fetch": f" --from {published() / 'cities'}"}
        shortened = example.replace("--time-limit 10", "--rounds 2") + flags.get(name, "")
        script = f'set -e; bittp() {{ {shlex.quote(str(bittp.binary))} "$@"; }}; {shortened}'
        subprocess.run(script, shell=True, check=True, capture_output=True)


def test_shells_complete_commands_flags_and_values(bittp):
    Path("bittp.bash").write_text(bittp.run("completions bash"))

    def completed(*words):
        script = 'source bittp.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _bittp bittp "${@: -1}" "${@: -2:1}"'
        command = ["bash", "-c", f"{script}; echo ${{COMPREPLY[@]}}", "bash", "bittp", *words]
        return subprocess.check_output(command, text=True).split()

    assert completed("comp") == ["compare", "completions"]
    assert completed("solve", "--ti") == ["--time-limit"]
    assert completed("solve", "--preset", "pa") == ["paper", "paper-leap"]
    for shell in ["zsh", "fish", "powershell", "elvish"]:
        assert all(name in bittp.run(f"completions {shell}") for name in commands(bittp))
