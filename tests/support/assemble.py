"""Puts the Python package together, as a wheel has it. Arguments: a folder, and the compiled module."""

import shutil
import sys
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
#: As in hosts/python/build.rs.
SHARED_MODULES = {"bittp.py": "_plugin.py", "dimod_solver.py": "_dimod.py"}


def assemble(folder: Path, compiled: Path | None = None) -> None:
    package = folder / "bittp"
    shutil.rmtree(package, ignore_errors=True)
    shutil.copytree(REPOSITORY / "hosts/python/bittp", package, ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    for source, module in SHARED_MODULES.items():
        shutil.copy(REPOSITORY / "plugins/bridge/python" / source, package / module)
    if compiled:
        shutil.copy(compiled, package / ("_native.pyd" if compiled.suffix == ".dll" else "_native.abi3.so"))


if __name__ == "__main__":
    assemble(*map(Path, sys.argv[1:]))
