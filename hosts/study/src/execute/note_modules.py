"""The `sitecustomize` of a study's runs. It lists each file of code that Python loads, for modules.rs to read."""

import contextlib
import importlib.machinery
import importlib.util
import os
import sys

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
