"""bittp.h against the structs in Rust, as cbindgen writes those in C."""

import re
import subprocess
from pathlib import Path

import pytest
from program import REPOSITORY, tool

pytestmark = pytest.mark.full
RUST, HEADER = REPOSITORY / "core/src/abi/layout.rs", REPOSITORY / "core/include/bittp.h"


def name_in_c(name):
    words = re.findall(r"[A-Z][a-z]+|\d", "RemoteWork" if name == "Estimate" else name)
    return "_".join(["bittp", *words]).lower()


def written_by_cbindgen(rust):
    names = [name for name in re.findall(r"pub struct (\w+)", rust) if name != "WholeHost"]
    renamed = "".join(f'{name} = "{name_in_c(name)}"\n' for name in names)
    settings = f'usize_is_size_t = true\nstyle = "both"\n[export]\ninclude = {names}\n[export.rename]\n{renamed}'
    Path("cbindgen.toml").write_text(settings)
    Path("layout.rs").write_text(rust)
    return subprocess.check_output([tool("cbindgen"), "--lang=c", "--config=cbindgen.toml", "layout.rs"], text=True)


def structs(text):
    """The name and type of each field of each struct, without the names of parameters."""
    from pycparser import CParser, c_ast

    def spelt(node):
        match node:
            case c_ast.IdentifierType():
                return " ".join(node.names)
            case c_ast.Struct():
                return node.name
            case c_ast.FuncDecl():
                return spelt(node.type), [spelt(parameter.type) for parameter in node.args.params]
            case c_ast.ArrayDecl():
                return spelt(node.type), node.dim.value
        return "*" if isinstance(node, c_ast.PtrDecl) else "", node.quals, spelt(node.type)

    known = "".join(f"typedef int {name};" for name in ["bool", "size_t", "uint8_t", "uint32_t", "uint64_t"])
    text = re.sub(r"^#include.*", "", text, flags=re.M)
    text = subprocess.check_output(["cc", "-E", "-P", "-D__attribute__(x)=", "-"], input=text, text=True)
    found = {}
    for node in CParser().parse(known + text).ext:
        struct = getattr(node, "type", None)
        struct = struct.type if isinstance(struct, c_ast.TypeDecl) else struct
        if isinstance(struct, c_ast.Struct) and struct.decls:
            found[node.name or struct.name] = [(field.name, spelt(field.type)) for field in struct.decls]
    return found


def structs_of(rust):
    # C has the x and y of all cities in one flat array.
    return structs(written_by_cbindgen(rust.replace("*const [f64; 2]", "*const f64")))


def test_the_header_has_the_structs_and_the_version_of_the_rust():
    rust, header = RUST.read_text(), HEADER.read_text()
    assert structs_of(rust) == structs(header) and len(structs(header)) > 20
    assert re.search(r"VERSION: u32 = (\d+)", rust)[1] == re.search(r"BITTP_ABI_VERSION (\d+)", header)[1]


@pytest.mark.parametrize(("old", "new"), [("pub first: u32", "pub first: u64"), ("Call, u64)", "Call, u32)")])
def test_a_field_or_a_parameter_of_another_type_is_seen(old, new):
    assert structs_of(RUST.read_text().replace(old, new)) != structs(HEADER.read_text())
