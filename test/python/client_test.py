"""The Python client against real nodes."""

import concurrent.futures
import contextlib
import itertools
import shutil
import signal
import subprocess
import sys
import textwrap
import threading
import time

from nodes import WithNodes

import homonym


class WithClient(WithNodes):
    def setUp(self):
        super().setUp()
        self.cluster = self.start_cluster()
        self.client = homonym.Client([self.address(each) for each in self.cluster], token=self.token, timeout=60)
        self.threads = self.enterContext(concurrent.futures.ThreadPoolExecutor())

    def node_in_use(self):
        return self.client._nodes.chosen.port - 22000

    def await_waiters(self, node, count):
        self.await_that(lambda: self.status(node)["lock_waiters"] == count)


class Decisions(WithClient):
    token = "sesame"

    def test_the_first_value_wins_whatever_the_key_and_the_bytes(self):
        for key in ("plain", "a/b?c=d&e #%41+", "..", "ключ"):
            self.assertIsNone(self.client.get(key))
            self.assertEqual(self.client.propose(key, b"\xff" + key.encode()), "\udcff" + key)
            self.assertEqual(self.client.propose(key, "later"), "\udcff" + key)
            self.assertEqual([(each.key, each.value) for each in self.client.list(key)], [(key, "\udcff" + key)])

    def test_a_list_goes_through_every_page(self):
        for each in range(40):
            self.client.propose(f"large/{each}", "x" * 60_000)
        self.assertEqual([each.key for each in self.client.list()], [f"large/{each}" for each in range(40)])

    def test_each_kind_of_failure_has_its_exception(self):
        with self.assertRaisesRegex(homonym.Refused, "token that was given is wrong"):
            homonym.Client(self.address(self.cluster[0]), token="wrong").get("k")
        without_scheme = self.call(self.cluster[0], "GET", "/v1/status", headers={"Authorization": "Token sesame"})
        self.assertIn(b"Bearer TOKEN", without_scheme[2])
        with self.assertRaisesRegex(homonym.Refused, "a key is 1 to"):
            self.client.propose("", "v")
        for slip in (None, 42, ["v"]):
            self.assertRaisesRegex(TypeError, "a value is a str or bytes", self.client.propose, "k", slip)
        with self.assertRaisesRegex(ValueError, "no address"):
            homonym.Client("nowhere")
        self.kill(self.cluster[1])
        self.kill(self.cluster[2])
        with self.assertRaisesRegex(homonym.Unavailable, "voters"):
            homonym.Client(self.address(self.cluster[0]), token=self.token, timeout=0.3).get("k")

    def test_a_watch_skips_and_repeats_nothing_when_its_node_dies_or_freezes(self):
        self.client.propose("job/before", "v")
        watched, keys = self.client.watch("job/"), (f"job/{each}" for each in itertools.count())
        for fault in (signal.SIGKILL, signal.SIGSTOP):
            sent = list(itertools.islice(keys, 6))
            for key in sent[:3]:
                self.client.propose(key, "v")
                self.client.propose(f"other/{key}", "v")
            seen = [next(watched).key]
            node = self.node_in_use()
            self.nodes[node].send_signal(fault)
            for key in sent[3:]:
                self.client.propose(key, "v")
            self.assertEqual(seen + [next(watched).key for _ in range(5)], sent)
            self.restart(node)
            self.await_ready(node)

    def test_a_timeout_of_0_still_tries_once_and_passes_over_a_node_that_died_long_ago(self):
        self.client.propose("k", "v")
        self.assertEqual(next(self.client.watch(after=0, timeout=0)).key, "k")
        self.kill(self.node_in_use())
        with self.client.lock("job", timeout=0) as lease:
            self.assertGreater(lease.fence, 0)

    def test_https_checks_the_certificate(self):
        self.make_certificate()
        address = "https://" + self.address(self.start("--api-cert", "cert", "--api-key", "key"))
        trusting = homonym.Client(address, token=self.token, ca=str(self.folder / "cert"), timeout=60)
        self.assertEqual(trusting.propose("k", "v"), "v")
        with self.assertRaisesRegex(homonym.Refused, "certificate"):
            homonym.Client(address, token=self.token).get("k")


class Locks(WithClient):
    def hold(self, name, **terms):
        with self.client.lock(name, **terms) as lease:
            return lease.fence

    def test_a_lease_outlasts_its_ttl_and_a_frozen_node_and_a_waiter_follows(self):
        with self.client.lock("job", ttl=3) as lease:
            self.assertIs(type(lease.fence), int)
            self.assertIsInstance(self.threads.submit(self.hold, "job", timeout=0).exception(60), homonym.Busy)
            self.assertRaisesRegex(homonym.Refused, "wait for itself", self.hold, "job")
            waiter = self.threads.submit(self.hold, "job")
            self.await_waiters(self.cluster[0], 1)
            self.nodes[self.node_in_use()].send_signal(signal.SIGSTOP)
            self.assertFalse(lease.wait_until_lost(4))
            self.assertFalse(waiter.done())
        self.assertGreater(waiter.result(60), lease.fence)
        self.assertRaises(homonym.LeaseLost, lease.check)

    def test_a_block_is_interrupted_while_the_cluster_still_keeps_its_slot(self):
        def asleep():
            time.sleep(60)

        def busy():
            for _ in range(6000):
                with contextlib.suppress(Exception):
                    time.sleep(0.01)

        def interrupted(work, revoking):
            with self.assertRaises(homonym.LeaseLost), self.client.lock("job", ttl=10) as lease:
                try:
                    revoking(lease)
                    work()
                    self.fail("it was not interrupted")
                finally:
                    self.assertIn(str(lease.fence).encode(), self.call(self.cluster[0], "GET", "/v1/locks/job")[2])

        def revoke(lease):
            self.call(self.cluster[0], "DELETE", f"/v1/locks/job?fence={lease.fence}&revoke=true")

        interrupted(asleep, revoke)
        self.threads.submit(interrupted, busy, revoke).result(60)
        self.assertEqual(signal.getsignal(signal.SIGURG), signal.SIG_DFL)

    def test_a_loss_is_told_whatever_other_locks_have_ended_or_been_blamed(self):
        first = contextlib.ExitStack()
        first.enter_context(self.client.lock("first"))
        with self.assertRaises(homonym.LeaseLost), self.client.lock("second", ttl=3) as lease:
            first.close()
            with contextlib.suppress(homonym.LeaseLost):
                self.call(self.cluster[0], "DELETE", f"/v1/locks/second?fence={lease.fence}&revoke=true")
                time.sleep(60)
                self.fail("it was not told")
            time.sleep(60)
            self.fail("it was not told again")

    def test_a_child_of_fork_releases_and_records_nothing_and_an_open_lock_does_not_hold_up_the_end(self):
        ran = subprocess.run([sys.executable, "-c", textwrap.dedent("""
            import homonym, os, sys
            client = homonym.Client(sys.argv[1], timeout=60)
            def holding():
                with client.once("job"):
                    if os.fork() == 0:
                        return
                    os.wait()
                    yield
            suspended = holding()
            next(suspended)"""), self.address(self.cluster[0])], capture_output=True, text=True, timeout=60)
        self.assertEqual(ran.returncode, 0, ran.stderr)
        self.assertIsNone(self.client.get("job"))
        self.assertIn(b"fence", self.call(self.cluster[0], "GET", "/v1/locks/once/job")[2])
        self.assertFalse(callable(self.client.once("job")))

    def test_a_handler_of_a_signal_may_look_at_the_lease_that_it_has_interrupted(self):
        ran = subprocess.run([sys.executable, "-c", textwrap.dedent("""
            import homonym, signal, sys
            with homonym.Client(sys.argv[1], timeout=60).lock("job", ttl=2) as lease:
                looks = []
            signal.signal(signal.SIGALRM, lambda *_: looks.append(lease.wait_until_lost(0)))
            signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)
            while len(looks) < 3000:  # Beyond its ttl.
                lease.wait_until_lost(0)
            signal.setitimer(signal.ITIMER_REAL, 0)
            print(all(looks))"""), self.address(self.cluster[0])], capture_output=True, text=True, timeout=60)
        self.assertEqual(ran.stdout, "True\n", ran.stderr)

    def test_without_any_node_the_program_is_told_and_the_end_of_the_block_raises(self):
        told = threading.Event()
        with self.assertRaises(homonym.LeaseLost), self.client.lock("job", ttl=2, on_lost=told.set) as lease:
            for node in self.cluster:
                self.nodes[node].send_signal(signal.SIGSTOP)
            self.assertTrue(told.wait(60))
            self.assertEqual(lease.seconds_left, 0)

    def test_a_new_cluster_ends_the_lease_and_a_waiter_lets_a_ttl_pass(self):
        def wait():
            with self.client.lock("job", ttl=3):
                return time.monotonic()

        with self.assertRaises(homonym.LeaseLost), self.client.lock("job", ttl=3):
            waiter = self.threads.submit(wait)
            self.await_waiters(self.cluster[0], 1)
            with contextlib.suppress(homonym.LeaseLost):
                for node in self.cluster:
                    self.kill(node)
                    shutil.rmtree(self.folder / f"data{node}")
                lost_at = time.monotonic()
                for node in self.cluster:
                    self.restart(node)
                time.sleep(60)
        self.assertGreater(waiter.result(60), lost_at + 3)

    def test_once_runs_again_after_a_failure_and_never_after_a_success(self):
        def migrate(fails=False):
            with self.client.once("schema") as turn:
                if turn and fails:
                    raise OSError
                return bool(turn)

        self.assertRaises(OSError, migrate, fails=True)
        self.assertEqual(sum(self.threads.map(migrate, [False] * 6)), 1)
        self.assertIn("done already",
                      self.homonym("once", "schema", "--api", self.address(self.cluster[0]), "--", "false").stderr)
