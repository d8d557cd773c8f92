"""These read the source, and fail when a trait or a message gains something that does not reach loaded plugins.

Carry it across, and then try it in test_equals.py.
"""

import re

import pytest
from program import REPOSITORY


def source(path):
    return (REPOSITORY / path).read_text()


def body(text, opening):
    """From `opening` to the brace that closes its block."""
    indent, block = re.search(rf"^( *){opening}\b(.*)", text, re.M | re.S).groups()
    return block[: block.index(f"\n{indent}}}")]


@pytest.mark.parametrize("trait", ["Scalarizer", "Sampler", "Refiner", "ParetoArchive", "QuboSolver"])
def test_every_method_of_a_trait_crosses(trait):
    def methods(block):
        return set(re.findall(r"^ +fn (\w+)", block, re.M))

    wanted, link = (
        methods(body(source("core/src/plugin/traits.rs"), f"pub trait {trait}")),
        source("plugins/bridge/src/link.rs"),
    )
    assert len(wanted) > 4
    # It names a refiner of the host, which a loaded plugin cannot know of.
    wanted -= {"filling"}
    assert wanted == methods(body(link, f"impl {trait} for") + body(link, "macro_rules! common_methods"))
    in_library = source("core/src/abi/guest.rs") + source("core/src/abi/declare.rs")
    receiver = {"ParetoArchive": "archive", "QuboSolver": "solver"}.get(trait, trait.lower())
    # A library gets a bundle as one QUBO.
    wanted -= {"solve_bundle", "bundle_size", "estimate_bundle"}
    # The first two are called for all kinds alike, and a label is the host's.
    assert wanted - set(re.findall(rf"\b{receiver}\.(\w+)\(", in_library)) == {"check", "prepare", "label"}


@pytest.mark.parametrize("struct", ["Subproblem", "Samples", "RunState", "Round", "Plan"])
def test_every_field_of_a_message_crosses(struct):
    rust = source("core/src/plugin/messages.rs") + source("core/src/problem/subproblem.rs")
    fields = set(re.findall(r"pub (\w+):", body(rust, f"pub struct {struct}")))
    assert len(fields) > 1
    # It tells the bridge when to start a plugin's processes.
    fields -= {"head_start"}
    in_c = {"band": "has_band", "frozen": "frozen_speeds", "subproblems": "put_subproblem", "time_share": "next_round"}
    in_c["auxiliary"] = "mark_auxiliary"
    header = re.sub(r"/\*.*?\*/", "", source("core/include/bittp.h"), flags=re.S)
    assert {in_c.get(field, field) for field in fields} <= set(re.findall(r"\w+", header))

    # A subprocess is given the instance apart, and runs in the config's folder.
    fields -= {"instance", "config_folder"}
    in_python = re.search(rf"^class {struct}\b.*?\n\n\n", source("plugins/bridge/python/bittp.py"), re.M | re.S)[0]
    assert fields <= set(re.findall(r"(\w+): ", in_python))
    for sides in [
        ["plugins/bridge/src/link.rs", "plugins/bridge/src/external/protocol.rs"],
        ["plugins/bridge/src/link.rs", "hosts/python/src/values.rs", "hosts/python/src/function.rs"],
        ["core/src/abi/guest.rs", "core/src/abi/convert.rs", "core/src/abi/additions.rs", "core/src/abi/relay.rs"],
    ]:
        assert fields <= set(re.findall(r"\w+", re.sub("//.*", "", "".join(map(source, sides)))))
