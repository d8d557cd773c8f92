"""A plugin's `sitecustomize`, which Python runs before the plugin. It decides what `import bittp` gives.

That is the package where it is installed, and otherwise the bittp.py in this folder. A copy of bittp.py beside the
plugin is taken only if it differs from that one.
"""

import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

HERE = os.path.dirname(__file__)


def content(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read().replace(b"\r\n", b"\n")


class Chooser:
    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if name != "bittp":
            return None
        first, ours = PathFinder.find_spec(name), content(os.path.join(HERE, "bittp.py"))
        if first and first.origin and first.origin.endswith("bittp.py") and content(first.origin) != ours:
            return first
        with_package = [folder for folder in sys.path if os.path.exists(os.path.join(folder, "bittp", "_plugin.py"))]
        return PathFinder.find_spec(name, [*with_package, HERE])


sys.meta_path.insert(0, Chooser)
# This file hides any other of its name, which must still run.
sys.path[:] = [folder for folder in sys.path if folder != HERE]
hidden = PathFinder.find_spec("sitecustomize")
if hidden and hidden.loader:
    hidden.loader.exec_module(importlib.util.module_from_spec(hidden))
