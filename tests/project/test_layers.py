"""The direction of the Rust code: each layer of core uses only those below it, and no files use each other in a circle.

A name is followed through `pub use` to the file that defines it. A `pub use` is itself no use, which lets a released
path stay where it was.
"""

import graphlib
import re
import shutil
from pathlib import Path

import pytest
from program import REPOSITORY

CORE_LAYERS = ["problem", "quality", "files", "search", "quadratic", "plugin", "toolkit", "run"]
CORE_LAYERS += ["generator", "conformance", "abi"]
CRATES = sorted(
    path.parent for pattern in ["core", "plugins/*", "hosts/*"] for path in REPOSITORY.glob(f"{pattern}/src")
)

TEXT = re.compile(r'//[^\n]*|r(#+)".*?"\1|b?\'(?:\\.|[^\\\'])\'|"(?:\\.|[^"\\])*"', re.S)
USE = re.compile(r"(pub(?:\([\w :]+\))? )?\buse ([^;]+);")
PATH = re.compile(r"(?<![\w:$])\w+(?:::\w+)+")


def expand(tree):
    """Each path of a `use` tree, with the name that it binds."""
    while braces := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        leaves = (braces[1] + leaf.strip() for leaf in braces[2].split(",") if leaf.strip())
        tree = tree[: braces.start()] + ",".join(leaves) + tree[braces.end() :]
    for leaf in tree.split(","):
        path, _, alias = leaf.strip().partition(" as ")
        parts = tuple(path.removesuffix("::self").split("::"))
        yield parts, alias or parts[-1]


class Crate:
    def __init__(self, folder):
        self.files, self.names, self.paths = {}, {}, {}
        for file in (folder / "src").rglob("*.rs"):
            parts = file.relative_to(folder / "src").with_suffix("").parts
            module = parts[:-1] if parts[-1] in ["mod", "lib"] else parts
            code = TEXT.sub("", file.read_text()).split("#[cfg(test)]\nmod tests")[0]
            uses = [(bool(public), *leaf) for public, tree in USE.findall(code) for leaf in expand(tree)]
            self.files[module] = file.relative_to(folder).as_posix()
            self.names[module] = {name: path for _, path, name in uses}
            self.paths[module] = [path for is_public, path, _ in uses if not is_public]
            self.paths[module] += [tuple(path.split("::")) for path in PATH.findall(USE.sub("", code))]

    def home(self, module, path):
        """The module that defines what `path` means in `module`. None if it is in another crate."""
        first, rest = path[0], path[1:]
        if first in ["crate", "super", "self"] or (*module, first) in self.files:
            inner = {"crate": (), "super": module[:-1], "self": module}.get(first, (*module, first))
            return (self.home(inner, rest) or inner) if rest else inner
        imported = self.names[module].get(first, (first,))
        return self.home(module, imported + rest) if imported[0] != first or (*module, first) in self.files else None

    def uses(self):
        homes = {module: {self.home(module, path) for path in paths} for module, paths in self.paths.items()}
        return {module: found - {None, module} for module, found in homes.items()}

    def upward_uses(self):
        def height(module):
            return CORE_LAYERS.index(module[0]) if module else len(CORE_LAYERS)

        pairs = ((user, used) for user, found in self.uses().items() for used in found)
        return sorted((self.files[user], self.files[used]) for user, used in pairs if height(used) > height(user))

    def circle(self):
        try:
            graphlib.TopologicalSorter(self.uses()).prepare()
        except graphlib.CycleError as error:
            return [self.files[module] for module in error.args[1]]
        return None


def test_no_layer_of_core_uses_one_above_it():
    assert Crate(REPOSITORY / "core").upward_uses() == []


@pytest.mark.parametrize("folder", CRATES, ids=lambda folder: folder.name)
def test_no_files_use_each_other_in_a_circle(folder):
    assert Crate(folder).circle() is None


@pytest.mark.parametrize(
    "line",
    ["use crate::{quality::Front, plugin::Context};", "fn f(_: crate::plugin::Context) {}", "use super::Generator;"],
)
def test_the_checks_see_an_upward_use_even_through_a_released_path(line):
    shutil.copytree(REPOSITORY / "core" / "src", "core/src")
    with open("core/src/problem/solution.rs", "a") as file:
        file.write(line)
    spoilt = Crate(Path("core"))
    assert {user for user, _ in spoilt.upward_uses()} == {"src/problem/solution.rs"}
    assert "src/problem/solution.rs" in spoilt.circle()
