"""Building and naming shared libraries."""

import subprocess
from pathlib import Path

from program import BINARIES, REPOSITORY

BUILT_INS = BINARIES / "bittp_test_library"
EXCHANGE = BINARIES / "bittp_exchange"


def compile_c(source, out, *flags, compiler="cc", header=REPOSITORY / "core" / "include"):
    strict = ["-Wall", "-Werror", "-O1", "-shared", "-fPIC", f"-I{header}"]
    subprocess.run([compiler, *strict, *flags, source, "-o", out], check=True)


def front_bytes():
    return Path("out/front.f").read_bytes() + Path("out/front.x").read_bytes()
