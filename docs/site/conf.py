"""Sphinx's settings. The site is made of the repository's own Markdown, and loads nothing from the network."""

from __future__ import annotations

from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

CONTENTS = {
    "Using bittp": ["tutorial", "problem", "solving", "studies", "instances", "extending"],
    "How it works": ["methods", "proofs", "quantum", "paper", "results"],
    "Reference": ["formats", "components", "python-reference"],
    "The project": ["../CONTRIBUTING", "../CHANGELOG"],
}

project = html_title = "bittp"
root_doc = "README"
include_patterns = ["*.md", "docs/*.md"]
# Sphinx walks every folder that is not excluded and follows links, such as Wine's link to / under target.
exclude_patterns = ["*/*/*"]
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False
html_theme = "furo"
html_math_renderer = "mathml"
html_show_copyright = html_show_sphinx = html_copy_source = html_use_index = False
# A page that is opened as a file may not fetch others for the excerpts.
html_show_search_summary = False
html_extra_path = ["index.html"]


def add_contents(_: Any, page: str, source: list[str]) -> None:
    """Sphinx takes its navigation from the first page, where it would show as code in the repository."""
    if page == root_doc:
        for caption, names in CONTENTS.items():
            paths = "\n".join(f"docs/{name}" for name in names)
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{paths}\n```\n"


def write_mathml(writer: Any, node: Any) -> None:
    """Browsers draw MathML themselves, whereas Sphinx's default fetches MathJax."""
    is_block = isinstance(node, nodes.math_block)
    formula = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f'<div style="overflow-x: auto; padding: 0.5em 0">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.connect("source-read", add_contents)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
