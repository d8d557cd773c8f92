"""A plugin's `sitecustomize`, which Python runs before the plugin.

`new-plugin` puts a copy of bittp.py beside a plugin. The first release's copy would hide an installed package, so
today's, which gives way to one, is taken in its place. A copy that was edited is left alone.
"""

import importlib.machinery
import importlib.util
import os
import sys

HERE = os.path.dirname(__file__)
FIRST_RELEASE_SHA256 = "79fae9dc415377a5d1b51dac7724a65e4ca42755fe93e2a9ee171b443fec9e83"


class Upgrade:
    @staticmethod
    def find_spec(name: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        found = importlib.machinery.PathFinder.find_spec(name) if name == "bittp" else None
        if found and found.origin and found.origin.endswith("bittp.py"):
            import hashlib

            with open(found.origin, "rb") as copy:
                if hashlib.sha256(copy.read().replace(b"\r\n", b"\n")).hexdigest() == FIRST_RELEASE_SHA256:
                    return importlib.machinery.PathFinder.find_spec(name, [HERE])
        return None


sys.meta_path.insert(0, Upgrade)
# This file hides the system's own, which must still run.
own = importlib.machinery.PathFinder.find_spec("sitecustomize", [folder for folder in sys.path if folder != HERE])
if own and own.loader:
    own.loader.exec_module(importlib.util.module_from_spec(own))
