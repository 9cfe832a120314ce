"""The status page in Chromium."""

import os
import shutil
import signal
import urllib.parse

from nodes import HOST, WithNodes
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

import homonym

HOSTILE = "</td></script><img src=x onerror=alert(1)><b>\"'&amp;\u202e"
SHOWN = HOSTILE.replace("\u202e", "\\u202e")


def chromium(profile):
    options = webdriver.ChromeOptions()
    for flag in ["--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update",
                 "--no-proxy-server", f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}",
                 f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class InBrowser(WithNodes):
    token = "s3same"

    def setUp(self):
        super().setUp()
        self.browser = chromium(self.folder / "profile")
        self.addCleanup(self.browser.quit)

    def open(self, node):
        self.browser.get(f"http://{self.address(node)}/")
        self.await_text("headline", "needs its token")
        self.type("token", self.token + "\n")

    def type(self, id, text):
        self.browser.find_element("id", id).send_keys(text)

    def text(self, id):
        return self.browser.execute_script("return document.getElementById(arguments[0]).innerText", id)

    def await_text(self, id, part, is_there=True):
        self.await_that(lambda: (part in self.text(id)) == is_there, lambda: f"{part!r} in {self.text(id)!r}")


class StatusPage(InBrowser):
    def test_it_follows_a_handover_a_kill_and_a_swap_and_keeps_text_as_text(self):
        own, doomed, last = nodes = [self.start("--cluster", HOSTILE, id=HOSTILE + each) for each in "aab"]
        self.await_ready(own)
        client = homonym.Client(list(map(self.address, nodes)), token=self.token, timeout=60)
        self.open(own)
        self.await_text("headline", "Healthy: it can take 1 failure")
        self.await_text("leaders", f"The leader group is {SHOWN}a ×2")
        self.assertRegex(self.text("nodes"), r"(?s)a ×2, leads.*seat \d\talive\tnone.*b ×1")

        client.propose("other", "v")
        client.propose(HOSTILE, HOSTILE)
        self.await_text("decisions", f"{SHOWN}\t{SHOWN}")
        self.type("key-prefix", "oth")
        self.await_text("decisions", SHOWN, False)
        self.assertIn("other", self.text("decisions"))

        with client.lock(HOSTILE, note=HOSTILE + "first", ttl=60):
            self.spawn([self.commands[own][0], "lock", HOSTILE, "--quiet", "--ttl", "1h", "--note", HOSTILE + "second",
                        "--api", self.address(own), "--api-token", self.token, "--", "sleep", "600"])
            self.await_text("locks", f"\t{SHOWN}second")
            self.assertIn(f"{SHOWN}\t1 of 1\t{SHOWN}first, fence", self.text("locks"))
        self.await_text("locks", f"{SHOWN}second, fence")

        self.kill(doomed)
        self.await_text("headline", "can take no failure")
        self.await_text("nodes", "silent")
        spare = self.start("--cluster", HOSTILE, id=HOSTILE + "new")
        self.await_text("swaps", f"went to {SHOWN}new")
        self.await_text("headline", "Healthy")

        self.kill(spare)
        self.kill(last)
        self.await_text("headline", "No majority")
        self.browser.refresh()
        self.await_text("locks", f"{SHOWN}second, fence")
        self.await_text("decisions", "other")

        self.assertEqual(self.browser.execute_script("return document.querySelectorAll('img, b').length"), 0)
        fetched = self.browser.execute_script("return performance.getEntries().map((each) => each.name)")
        self.assertEqual({urllib.parse.urlsplit(each).netloc for each in fetched} - {""}, {self.address(own)})
        self.assertNotIn(self.token, str(fetched))
        self.assertEqual([each for each in self.browser.get_log("browser") if "401" not in each["message"]], [])

        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False})
        self.assertLessEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), 360)

        self.nodes[own].send_signal(signal.SIGSTOP)
        self.await_text("headline", "This page has lost its node")
        self.nodes[own].send_signal(signal.SIGCONT)
        self.await_text("headline", "No majority")

    def test_the_title_of_a_hidden_tab_follows_the_cluster(self):
        own, other = self.start_cluster(["web"] * 2)
        self.open(own)
        self.await_text("headline", "can take no failure")
        self.browser.minimize_window()
        self.await_that(lambda: self.browser.execute_script("return document.hidden"))
        self.kill(other)
        self.await_that(lambda: "No majority" in self.browser.title, lambda: self.browser.title)

    def test_a_wrong_token_is_said_and_the_policy_stops_any_other_script(self):
        node, = self.start_cluster(["web"])
        self.browser.get(f"http://{self.address(node)}/")
        self.await_text("headline", "needs its token")
        self.type("token", "wröng\n")
        self.await_text("headline", "That token is wrong")
        policy = self.call(node, "GET", "/")[1]["Content-Security-Policy"]
        self.assertRegex(policy, "default-src 'none'; script-src 'sha256-[^ ]*';")
        self.assertIn("TrustedHTML", self.browser.execute_script(
            "try { document.body.innerHTML = '<b>'; } catch (refusal) { return refusal.message; }"))
