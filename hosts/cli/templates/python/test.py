import shutil
import subprocess
import unittest
from pathlib import Path

BITTP = ["bittp"] if shutil.which("bittp") else ["PROGRAM"]


class Conformance(unittest.TestCase):
    def test_it_keeps_the_promises_of_its_kind(self) -> None:
        config = Path(__file__).with_name("config.toml")
        check = subprocess.run([*BITTP, "check", config], capture_output=True, text=True)
        self.assertEqual(check.returncode, 0, check.stdout + check.stderr)
