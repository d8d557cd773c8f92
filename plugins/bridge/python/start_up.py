"""A plugin's `sitecustomize`, which Python runs before the plugin. It decides what `import bittp` gives.

That is the package where it is installed, and otherwise the bittp.py in this folder. A copy of bittp.py beside the
plugin is taken only if it differs from those that `new-plugin` writes.
"""

import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

HERE = os.path.dirname(__file__)
#: Of the released versions of bittp.py that would hide the package.
RELEASED_SHA256 = {
    "79fae9dc415377a5d1b51dac7724a65e4ca42755fe93e2a9ee171b443fec9e83",
    "67df57e31022e188a8036f366f802c80e62711c6a21e425e7c9d2ea139d3d61a",
}


def content(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read().replace(b"\r\n", b"\n")


def is_edited(copy: str) -> bool:
    if content(copy) == content(os.path.join(HERE, "bittp.py")):
        return False
    import hashlib

    return hashlib.sha256(content(copy)).hexdigest() not in RELEASED_SHA256


class Chooser:
    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        if name != "bittp":
            return None
        first = PathFinder.find_spec(name)
        if first and first.origin and first.origin.endswith("bittp.py") and is_edited(first.origin):
            return first
        with_package = [folder for folder in sys.path if os.path.exists(os.path.join(folder, "bittp", "_plugin.py"))]
        return PathFinder.find_spec(name, [*with_package, HERE])


sys.meta_path.insert(0, Chooser)
# This file hides any other of its name, which must still run.
sys.path[:] = [folder for folder in sys.path if folder != HERE]
hidden = PathFinder.find_spec("sitecustomize")
if hidden and hidden.loader:
    hidden.loader.exec_module(importlib.util.module_from_spec(hidden))
