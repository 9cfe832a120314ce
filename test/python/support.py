"""What the tests in this folder share. CTest names the command in HOMONYM_COMMAND."""

import json
import os
import pathlib
import subprocess
import sys
import tempfile
import textwrap
import unittest

SOURCE = pathlib.Path(__file__).resolve().parents[2]
HOMONYM = os.environ.get("HOMONYM_COMMAND", str(SOURCE / "build/homonym"))
EXAMPLES = SOURCE / "examples/plugins"
os.environ.update(PYTHONPATH=str(SOURCE / "runtime/python"), PYTHONDONTWRITEBYTECODE="1")
os.environ.pop("PYTHONUNBUFFERED", None)
sys.path.insert(0, os.environ["PYTHONPATH"])


def example(name):
    return ["--plugin", f"{'perl' if name.endswith('.pl') else sys.executable} '{EXAMPLES / name}'"]


class InFolder(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def homonym(self, *words, typed=""):
        return subprocess.run([HOMONYM, *words], cwd=self.folder, input=typed, capture_output=True, text=True,
                              timeout=500)

    def result(self, *words, code=0):
        ran = self.homonym(*words, "--json")
        self.assertEqual(ran.returncode, code, ran.stdout + ran.stderr)
        return json.loads(ran.stdout)

    def plugin(self, source):
        (self.folder / "plugin.py").write_text("import homonym, json, sys\n" + textwrap.dedent(source))
        return ["--plugin", f"{sys.executable} plugin.py"]
