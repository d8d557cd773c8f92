"""The figures of a study, against an XML parser."""

import json
from pathlib import Path
from xml.etree import ElementTree

from program import Program


def test_any_name_leaves_each_figure_well_formed():
    names = ["a\uffffb", "c\ufffed <&>\"'", "e\ufdd0f ]]>"]
    program, study = Program(), "instances = ['one.ttp', 'two.ttp']\n"
    for number, name in enumerate(names, 1):
        Path(f"{number}.f").write_text(f"{100 + number} 5\n200 {9 + number}\n")
        study += f"[[contenders]]\nname = {json.dumps(name)}\nfront = '{number}.f'\n"
    program.generate(5, out="one.ttp")
    program.generate(6, out="two.ttp")
    Path("study.toml").write_text(study)
    program.run("compare study.toml --out out")
    texts = ["".join(ElementTree.parse(figure).getroot().itertext()) for figure in Path("out").rglob("*.svg")]
    assert any("a b" in text and "c d <&>" in text for text in texts)
