"""The example of each way in builds, passes the checks and adds to a front."""

import shutil
import sys
from pathlib import Path

import pytest
from libraries import EXCHANGE, compile_c, front_bytes
from program import BINARIES, REPOSITORY, Program

EXAMPLES = REPOSITORY / "examples"


def run_example(program, config):
    assert "skipped" not in program.run(f"check {config}")
    return program.solve(f"--config {config} --rounds 3")


@pytest.mark.full
def test_the_own_binary(bittp):
    program = Program(BINARIES / "bittp-dichotomic")
    assert "scalarizer dichotomic" in program.run("list") and "dichotomic" not in bittp.run("list")
    record = run_example(program, EXAMPLES / "own-binary" / "config.toml")
    assert record["components"][0]["name"] == "dichotomic" and record["front"]["points"] > 10


def test_the_rust_library(bittp):
    config = (EXAMPLES / "rust-library" / "config.toml").read_text()
    # After the default sampler, a gain would be a matter of luck.
    config += "\n[sampler]\ntype = 'none'\nstart = 'random'\n"
    Path("config.toml").write_text(config.replace("../../target/release/bittp_exchange", str(EXCHANGE)))
    assert run_example(bittp, "config.toml")["components"][2]["archive_entries"] > 0


@pytest.mark.full
def test_the_c_library(bittp):
    shutil.copytree(EXAMPLES / "c-library", "c")
    compile_c(
        "c/bit_flip.c",
        f"c/libbit_flip.{'dylib' if sys.platform == 'darwin' else 'so'}",
        "-std=c99",
        "-Wextra",
        "-pedantic",
    )
    entries = {row["name"]: row["archive_entries"] for row in run_example(bittp, "c/config.toml")["components"]}
    assert entries["bit_flip"] > 0
    printed = bittp.run("solve made.ttp --config c/config.toml --set refiners.1.options.passes=many", status=2)
    assert 'refiners.1.options.passes: "many" is not a number' in printed


@pytest.mark.full
def test_the_python_sampler(bittp):
    assert run_example(bittp, EXAMPLES / "python" / "config.toml")["components"][1]["archive_entries"] > 0


@pytest.mark.full
def test_dwaves_tabu_sampler_drives_the_qubo_sampler_from_a_config_alone(bittp):
    flags = f"--config {EXAMPLES / 'python' / 'dimod.toml'} --set sampler.windows=8"
    bounds = "--set front.bounds=[0,10000,30000]"
    tabu, first = bittp.solve(f"{flags} {bounds}"), front_bytes()
    bittp.solve(flags)
    assert front_bytes() == first
    Path("idle.toml").write_text((EXAMPLES / "python" / "dimod.toml").read_text().split("dimod = ")[0])
    null = bittp.solve(f"--config idle.toml --set sampler.solver.dimod=dimod.NullSampler {bounds}")
    assert tabu["front"]["hypervolume"] > null["front"]["hypervolume"]
