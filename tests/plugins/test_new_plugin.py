"""What `new-plugin` writes works as it is, outside the checkout."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from program import BINARIES, REPOSITORY, TARGET

KINDS = ["scalarizer", "sampler", "refiner", "archive", "qubo-solver"]


def build_and_test(folder):
    # With the workspace's versions, profile and folder, most dependencies are built already. Ours are not, so they stay
    # unoptimised. The project's config looks for a release build.
    shutil.copy(REPOSITORY / "Cargo.lock", folder)
    profile = "".join((REPOSITORY / "Cargo.toml").read_text().partition("[profile.dev]")[1:])
    (folder / "profile.toml").write_text(re.sub(r"(?m)^bittp-.*$", "", profile))
    (folder / "target").mkdir()
    (folder / "target" / "release").symlink_to(BINARIES)
    flags = ["--config=profile.toml", f"--target-dir={TARGET}"]
    for command, expected in [("build", "Finished"), ("test", "1 passed")]:
        done = subprocess.run(["cargo", command, *flags], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0 and "warning" not in done.stderr and expected in done.stdout + done.stderr, done


@pytest.mark.parametrize("language", ["rust", "python"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.full
def test_a_new_plugin_passes_its_test_and_gives_a_front(bittp, kind, language):
    folder = Path(f"My {kind}")
    bittp.run(f"new-plugin --kind {kind} --lang {language} '{folder}'")
    if language == "rust":
        build_and_test(folder)
    else:
        test = subprocess.run(["python3", "-m", "unittest"], cwd=folder, capture_output=True, text=True)
        assert test.returncode == 0 and "Ran 1 test" in test.stderr, test.stderr
    record = bittp.solve(f"--config '{folder}/config.toml' --rounds 3")
    assert record["front"]["points"] > 1 and ("dynamic" if language == "rust" else "external") in str(record["config"])


def test_a_folder_with_files_is_left_alone(bittp):
    assert "is not empty" in bittp.run("new-plugin --kind sampler --lang python .", status=2)
    assert not Path("plugin.py").exists()


def test_the_repository_can_be_named(bittp):
    bittp.run("new-plugin --kind sampler --lang rust --git git@example.org:lab/bittp.git 2nd")
    manifest = Path("2nd/Cargo.toml").read_text()
    assert 'bittp-core = { git = "ssh://git@example.org/lab/bittp.git" }' in manifest and '"my-2nd-plugin"' in manifest
