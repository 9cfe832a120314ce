"""As exclusion_test.cpp does for the command: each holder takes the kernel's lock on a file for its slot, so
two at once notice each other. The package is installed as a user would, from git into a fresh environment."""

import os
import random
import shutil
import signal
import subprocess
import sys

from nodes import WithNodes
from support import SOURCE

CONTENDER = """
import fcntl, homonym, random, sys, time
assert "site-packages" in homonym.__file__
client, draw = homonym.Client(sys.argv[1]), random.Random(sys.argv[2])
while True:
    try:
        with client.lock("job", slots=2, ttl=1) as lease, open(f"slot{lease.slot}", "w") as slot:
            try:
                fcntl.flock(slot, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                print(lease.fence, file=open("overlaps", "a"), flush=True)
            print(lease.fence, file=open(f"fences{lease.slot}", "a"), flush=True)
            if sys.argv[2] == "for good":
                print(flush=True)
                time.sleep(600)
            time.sleep(1.5 if draw.random() < 0.15 else 0.03)
    except homonym.LeaseLost:
        print("lost", file=open("losses", "a"), flush=True)
"""


class Exclusion(WithNodes):
    def install(self):
        shutil.copytree(SOURCE / "runtime/python", self.folder / "repository/runtime/python")
        self.environment = {"PATH": os.environ["PATH"], "HOME": self.folder, "PIP_NO_INDEX": "1"}
        subprocess.run(["sh", "-ec", f"""
            cd repository; git init -q; git add .; git -c user.name=t -c user.email=t@example.org commit -qm tree
            cd ..; '{sys.executable}' -m venv venv
            venv/bin/pip install -q "git+file://$PWD/repository#subdirectory=runtime/python"
            """], cwd=self.folder, env=self.environment, check=True)

    def lines_of(self, name):
        return (self.folder / name).read_text().split() if (self.folder / name).exists() else []

    def contend_for(self, more_turns):
        def turns():
            for place, each in enumerate(self.contenders):
                if each is None or each.poll() is not None:
                    self.assertIn(each and each.returncode, (None, -signal.SIGKILL))
                    addresses = ",".join(map(self.address, self.nodes))
                    self.contenders[place] = self.spawn(
                        ["venv/bin/python", "-c", CONTENDER, addresses, str(self.draw.random())], env=self.environment)
            return len(self.lines_of("fences0") + self.lines_of("fences1"))

        wanted = turns() + more_turns
        self.await_that(lambda: turns() >= wanted)

    def test_holders_exclude_each_other_while_nodes_and_holders_die_and_nodes_freeze(self):
        self.install()
        self.start_cluster()
        self.draw, self.contenders = random.Random(1), [None] * 6
        for round in range(12):
            self.contend_for(8)
            for each in self.draw.sample(self.contenders, 2):
                each.kill()
            self.contend_for(2)
            node = self.draw.choice(list(self.nodes))
            if round % 4 == 0:
                self.restart(node)
                self.await_ready(node)
            elif round % 4 == 1:
                self.nodes[node].send_signal(signal.SIGSTOP)
                self.contend_for(8)
                self.nodes[node].send_signal(signal.SIGCONT)
                self.await_ready(node)
            elif round % 4 == 2:
                self.kill(node)
                self.await_ready(self.start())
                for each in self.contenders:  # They know only the addresses of their start.
                    each.kill()
            else:
                self.cut_off_a_holder()
        self.contend_for(8)
        self.assertEqual(self.lines_of("overlaps"), [])
        for slot in range(2):
            fences = list(map(int, self.lines_of(f"fences{slot}")))
            self.assertEqual(fences, sorted(set(fences)))
        self.assertGreaterEqual(len(self.lines_of("losses")), 3)

    def cut_off_a_holder(self):
        """It knows only one node, which freezes. The others go on, so it has to stop before they get its slot."""
        node = self.start("--observer")
        self.await_ready(node)
        holder = self.spawn(["venv/bin/python", "-c", CONTENDER, self.address(node), "for good"],
                            env=self.environment, stdout=subprocess.PIPE)
        holder.stdout.readline()
        losses = len(self.lines_of("losses"))
        self.nodes[node].send_signal(signal.SIGSTOP)
        self.await_that(lambda: len(self.lines_of("losses")) > losses)
        self.contend_for(20)
        holder.kill()
        self.kill(node)
