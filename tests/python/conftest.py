import sys

import pytest
from program import Program, package

sys.path.insert(0, str(package()))


@pytest.fixture
def command():
    """The program that Cargo builds, with an instance of 30 cities as made.ttp."""
    program = Program()
    program.generate(30, 2)
    return program


@pytest.fixture
def instance(command):
    import bittp

    return bittp.read_instance("made.ttp")
