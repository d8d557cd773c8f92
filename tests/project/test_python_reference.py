"""docs/python-reference.md is made from the package's signatures and docstrings."""

import ast
import os
import re
import textwrap

from program import REPOSITORY, package

HEAD = """# Python reference

This page lists everything that the package `bittp` offers, with its arguments. [Solving](solving.md#from-python) and
[Extending](extending.md) show how the parts fit together. Cities and items are numbered from 0.

```python
import bittp

result = bittp.solve(bittp.generate(cities=50), time_limit=1)
print(bittp.hypervolume(result))
```

In the signatures, a `FilePath` is a string or a path. `Points` are a front, or rows of time and profit. A `Given`
component is the name of a built-in one, its table as in a config, or a function. `bittp.PROTOCOL` is the version of
[the plugin protocol](formats.md#the-plugin-protocol), and `bittp.Message` is the type of its messages.

The page is made from the docstrings by `BITTP_UPDATE_DOCS=1 tests/run reference`.
"""
SECTIONS = {
    "Solving": "solve dry_run Result Progress Front InputError RunError",
    "Instances and solutions": "read_instance generate instance_from_arrays benchmark_instance fetch suites sample "
    "Instance Item Solution Objectives read_solutions",
    "Choosing components": "components scalarizer sampler refiner archive qubo_solver Component steps step",
    "What a component is given and returns": "Context AlgorithmContext Plan Subproblem FrozenSpeeds Samples "
    "RunState Round Point Qubo",
    "Building blocks of a search": "short_tour best_packing LoadedTour crossover repair non_dominated_ranks "
    "crowding_distances Archive model Model",
    "Comparing results": "compare Comparison hypervolume igd_plus additive_epsilon attainment read_front read_fronts "
    "solve_windows WindowResults",
    "Plugins in a process of their own": "serve_scalarizer serve_sampler serve_refiner serve_archive "
    "serve_qubo_solver reporting_errors",
}


def definitions():
    """By name: the definition, and the lines of its file. A class of the compiled module is described in its stub."""
    found = {}
    for file in [package() / "bittp" / "_native.pyi", *sorted((package() / "bittp").glob("_*.py"))]:
        for node in ast.parse(file.read_text()).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and file.name != "_dimod.py":
                found[node.name] = node, file.read_text().splitlines()
    return found


def prose(node):
    assert ast.get_docstring(node), f"{node.name} has no docstring"
    return ast.get_docstring(node)


def signature(name, function):
    arguments = re.sub(r"^self(, |$)", "", ast.unparse(function.args)).replace("=", " = ")
    returns = "" if function.name == "__init__" else f" -> {ast.unparse(function.returns)}"
    if len(line := f"{name}({arguments}){returns}") <= 100:
        return line
    return f"{name}(\n" + "".join(f"    {one},\n" for one in re.split(r", (?![^\[]*\])", arguments)) + f"){returns}"


def attribute(node, lines):
    """Its name and type, and the `#:` comment above it."""
    target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
    name = ast.unparse(target).removeprefix("self.")
    comment = lines[node.lineno - 2].strip().partition("#: ")[2]
    is_field = isinstance(node, ast.AnnAssign) and isinstance(target, ast.Name)
    if name.startswith("_") or not (comment or is_field):
        return None
    shown = ast.unparse(node).replace("field(default_factory=list)", "[]") if is_field else name
    return f"`{shown}`" + (f": {comment}" if comment else "")


def members(node, lines):
    for member in node.body:
        if isinstance(member, ast.AnnAssign | ast.Assign):
            yield attribute(member, lines)
        elif isinstance(member, ast.FunctionDef) and member.name == "__init__":
            yield from (attribute(one, lines) for one in member.body if isinstance(one, ast.AnnAssign | ast.Assign))
        elif isinstance(member, ast.FunctionDef) and (not member.name.startswith("_") or member.name == "__call__"):
            is_property = any("property" in ast.unparse(decorator) for decorator in member.decorator_list)
            call = " ".join(signature(member.name, member).split()).replace("( ", "(").replace(", )", ")")
            yield f"`{f'{member.name}: {ast.unparse(member.returns)}' if is_property else call}`: {prose(member)}"


def entry(node, lines):
    parts = [f"### `{node.name}`"]
    if isinstance(node, ast.FunctionDef):
        return [*parts, f"```text\n{signature(node.name, node)}\n```", prose(node)]
    made = [one for one in node.body if getattr(one, "name", "") == "__init__"]
    if made and node.name in ["Archive", "Context", "Front", "LoadedTour", "Samples"]:
        parts.append(f"```text\n{signature(node.name, made[0])}\n```")
    listed = [f"- {textwrap.indent(text, '  ').lstrip()}" for text in members(node, lines) if text]
    return [*parts, prose(node), *(["\n".join(listed)] if listed else [])]


def test_the_python_reference_is_current():
    exported = re.findall(
        r'"(\w+)"', (package() / "bittp" / "__init__.py").read_text().split("__all__ = [")[1].split("]")[0]
    )
    assert sorted([*" ".join(SECTIONS.values()).split(), "Message", "PROTOCOL"]) == sorted(exported)
    found, parts = definitions(), [HEAD.strip()]
    for title, names in SECTIONS.items():
        parts += [f"## {title}", *(part for name in names.split() for part in entry(*found[name]))]
    page, path = "\n\n".join(parts) + "\n", REPOSITORY / "docs" / "python-reference.md"
    if "BITTP_UPDATE_DOCS" in os.environ:
        path.write_text(page)
    assert path.read_text() == page, "it is stale: run BITTP_UPDATE_DOCS=1 tests/run reference"
