"""Real nodes, on loopback addresses that no other test uses."""

import http.client
import itertools
import json
import os
import signal
import subprocess
import time

from support import HOMONYM, InFolder

HOST = f"127.{200 + os.getpid() // 65536 % 50}.{os.getpid() // 256 % 256}.{os.getpid() % 256 or 1}"
NUMBERS = itertools.count(1)


class WithNodes(InFolder):
    token = ""

    def setUp(self):
        super().setUp()
        self.nodes, self.commands = {}, {}

    def spawn(self, command, **options):
        process = subprocess.Popen(command, cwd=self.folder, **options)
        self.addCleanup(lambda: (process.kill(), process.communicate()))
        return process

    def start(self, *flags, id="web", size=3):
        """Returns its number."""
        node = next(NUMBERS)
        self.commands[node] = [
            HOMONYM, "node", "--id", id, "--size", str(size), "--data-dir", f"data{node}", "--replace-after", "1s",
            "--listen", f"{HOST}:{21000 + node}", "--api", self.address(node), *flags,
            *(["--api-token", self.token] if self.token else []),
            *(word for other in self.nodes for word in ("--join", f"{HOST}:{21000 + other}"))]
        self.restart(node)
        return node

    def start_cluster(self, ids=("web",) * 3):
        nodes = [self.start(id=each, size=len(ids)) for each in ids]
        for node in nodes:
            self.await_ready(node)
        return nodes

    def restart(self, node):
        if node in self.nodes:
            self.kill(node)
        self.nodes[node] = self.spawn(self.commands[node], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def kill(self, node, how=signal.SIGKILL):
        self.nodes[node].send_signal(how)
        self.nodes.pop(node).wait()

    def make_certificate(self):
        """The files `cert` and `key`. It is its own authority."""
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=node", "-out", "cert",
                        "-keyout", "key", "-addext", f"subjectAltName=IP:{HOST}"], cwd=self.folder, check=True,
                       capture_output=True)

    def address(self, node):
        return f"{HOST}:{22000 + node}"

    def call(self, node, method, target, body=b"", headers=None):
        """The status is 0 if there was no answer."""
        connection = http.client.HTTPConnection(self.address(node), timeout=60)
        try:
            connection.request(method, target, body, {"Authorization": f"Bearer {self.token}", **(headers or {})})
            response = connection.getresponse()
            return response.status, response.headers, response.read()
        except OSError:
            return 0, {}, b""
        finally:
            connection.close()

    def status(self, node):
        return json.loads(self.call(node, "GET", "/v1/status")[2])

    def await_ready(self, node):
        self.await_that(lambda: self.call(node, "GET", "/readyz")[0] == 200)

    def await_that(self, condition, describe=lambda: ""):
        deadline = time.monotonic() + 60
        while not condition():
            self.assertLess(time.monotonic(), deadline, describe())
            time.sleep(0.02)
