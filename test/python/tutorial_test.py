"""Does what docs/tutorial.md says, block by block, with a home folder and a Python of its own."""

import os
import re
import subprocess

from support import HOMONYM, SOURCE, InFolder


class Tutorial(InFolder):
    def shell(self, script, folder, typed=""):
        environment = {"HOME": self.folder, "PATH": f"{os.path.dirname(HOMONYM)}:/usr/bin:/bin", "PIP_NO_INDEX": "1",
                       "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, input=typed, capture_output=True,
                              text=True)

    def test_it_works_as_typed(self):
        blocks = re.findall(r"^```(\w+)\n(.*?)^```", (SOURCE / "docs/tutorial.md").read_text(), re.M | re.S)
        (_, installing), *blocks = blocks
        installed = self.shell(installing, SOURCE)
        self.assertEqual(installed.returncode, 0, installed.stderr)
        mine, printed = self.folder / "mine.py", []
        for language, text in blocks:
            if language == "python":
                mine.write_text(text)
            elif language == "diff":
                before, after = (re.sub(r"^.", "", re.sub(other, "", text, flags=re.M), flags=re.M)
                                 for other in (r"^\+.*\n", r"^-.*\n"))
                self.assertIn(before, mine.read_text())
                mine.write_text(mine.read_text().replace(before, after))
            elif language == "sh":
                ran = self.shell(". ~/homonym-lab/bin/activate\n" + text, self.folder, dict(blocks)["step"])
                self.assertEqual(ran.returncode, int("# exits 1" in text), ran.stdout + ran.stderr)
                printed.append(ran.stdout)
        ran, broken, followed, repaired = printed
        self.assertIn("Verdict: holds", ran)
        self.assertIn("Verdict: violated\nagreement", broken)
        self.assertIn("receives REPORT(round 1, value ⊥)", followed)
        self.assertIn("agreement is violated", followed)
        self.assertEqual(repaired.count("Verdict: holds"), 2)
