"""The `sitecustomize` of a study's runs. For modules.rs, it lists the code that Python loads, and times its start."""

import contextlib
import importlib.machinery
import importlib.util
import os
import sys
import time

LONGEST_GAP_SECS = 0.05
HERE = os.path.dirname(__file__)
STANDARD_FOLDERS = (os.path.join(os.path.dirname(os.__file__), ""), os.path.join(sys.base_prefix, "DLLs", ""))


def write(line: str) -> None:
    with open(os.path.join(HERE, "loaded.txt"), "a", encoding="utf-8") as log:
        log.write(line + "\n")


def note(module: str, file: str) -> None:
    path = os.path.abspath(file)
    is_standard = path.startswith(STANDARD_FOLDERS) and "-packages" not in path
    # The program's own build is known already.
    is_ours = module.partition(".")[0] == "bittp" or path.endswith(os.path.join("bittp", "__main__.py"))
    if not is_standard and not is_ours:
        with contextlib.suppress(OSError, ValueError):
            write(f"{os.stat(path).st_mtime_ns} {path}")


def note_calls(loader: type, method: str) -> None:
    """An audit hook would see more, but it slows every `id()` down, and runs are compared by the clock."""
    original = getattr(loader, method)

    def noting(self: importlib.machinery.SourceFileLoader, *arguments: object, **keywords: object) -> object:
        note(self.name, self.path)
        return original(self, *arguments, **keywords)

    setattr(loader, method, noting)


class ImportClock:
    """Counts the interpreter's start, and each import until the program does something else."""

    def __init__(self) -> None:
        self.bootstrap = vars(sys.modules["_frozen_importlib"])
        self.original, self.depth = self.bootstrap["_find_and_load"], 0
        self.seconds = self.last_cpu = time.process_time()
        # It fails in all but the first Python of a run.
        self.save("x")
        self.bootstrap["_find_and_load"] = self.load

    def save(self, mode: str) -> None:
        with open(os.path.join(HERE, "startup.txt"), mode, encoding="utf-8") as file:
            file.write(f"{self.seconds} {self.last_cpu}")

    def load(self, *arguments: object) -> object:
        if self.depth == 0 and time.process_time() - self.last_cpu > LONGEST_GAP_SECS:
            self.bootstrap["_find_and_load"] = self.original
            return self.original(*arguments)
        began, self.depth = time.monotonic(), self.depth + 1
        try:
            return self.original(*arguments)
        finally:
            self.depth -= 1
            # An import that leaves a front behind was the search itself.
            if self.depth == 0 and not os.path.exists(os.path.join(HERE, "out", "front.x")):
                self.seconds, self.last_cpu = self.seconds + time.monotonic() - began, time.process_time()
                with contextlib.suppress(OSError):
                    self.save("w")


# This file hides any other of its name, which must still run.
sys.path[:] = [folder for folder in sys.path if folder != HERE]
hidden = importlib.machinery.PathFinder.find_spec("sitecustomize")
if hidden and hidden.loader:
    hidden.loader.exec_module(importlib.util.module_from_spec(hidden))

with contextlib.suppress(OSError):
    write(f"python {sys.version.split()[0]}")
if os.path.isfile(script := getattr(sys, "argv", [""])[0]):
    note("__main__", script)
note_calls(importlib.machinery.SourceFileLoader, "get_code")
note_calls(importlib.machinery.ExtensionFileLoader, "create_module")
with contextlib.suppress(OSError, KeyError):
    ImportClock()
