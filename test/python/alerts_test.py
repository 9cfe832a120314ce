"""The example rules fire when they should, and name only metrics that a node has."""

import re
import ssl
import subprocess
import urllib.request

from nodes import WithNodes
from support import SOURCE


class Alerts(WithNodes):
    def test_they_fire_for_the_ill_cluster_alone(self):
        subprocess.run(["promtool", "test", "rules", SOURCE / "test/python/alerts.test.yaml"], check=True)

    def test_a_node_has_every_metric_that_they_name(self):
        self.make_certificate()
        node = self.start("--api-cert", "cert", "--api-key", "key", "--tls-cert", "cert", "--tls-key", "key",
                          "--tls-ca", "cert", size=1)
        self.await_that(lambda: self.call(node, "GET", "/healthz")[0] == 400)
        opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}),
            urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=self.folder / "cert")))
        with opener.open(f"https://{self.address(node)}/metrics") as response:
            metrics = response.read()
        subprocess.run(["promtool", "check", "metrics"], input=metrics, check=True)
        named = set(re.findall(r"homonym_\w+", (SOURCE / "examples/deploy/alerts.yaml").read_text()))
        self.assertLessEqual(named, set(re.findall(r"^homonym_\w+", metrics.decode(), re.M)))
