"""Clients against a scripted node, for sequences of answers that real nodes give only by chance."""

import http.server
import json
import threading
import time
import urllib.parse

from support import InFolder

import homonym

# It reads both as a grant and as a lock's holders.
BODY = json.dumps({"slot": 0, "fence": 7, "ttl_ms": 2000, "slots": 1, "holders": []}).encode()


class WithScriptedNode(InFolder):
    cluster = "1"  # If it is empty, the cluster is founded just after the first request.

    def serve(self, answer_a_claim):
        """Returns the address. Every request succeeds but one for a lease, whose query goes to the function."""
        test = self

        class Handler(http.server.BaseHTTPRequestHandler):
            def answer(self):
                self.rfile.read(int(self.headers.get("Content-Length", 0)))
                query = dict(urllib.parse.parse_qsl(urllib.parse.urlsplit(self.path).query))
                if not test.cluster:
                    status = 200 if self.path.startswith("/v1/status") else 503
                elif self.headers.get("Homonym-Cluster", test.cluster) != test.cluster:
                    status = 421
                else:
                    status = answer_a_claim(query) if self.command == "PUT" and "fence" not in query else 200
                self.send_response(status)
                self.send_header("Homonym-Cluster", test.cluster)
                self.send_header("Content-Length", len(BODY))
                test.cluster = test.cluster or "1"
                self.end_headers()
                self.wfile.write(BODY)

            do_GET = do_PUT = do_DELETE = answer

            def log_message(self, *_):
                pass

        server = self.enterContext(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(server.shutdown)
        return f"127.0.0.1:{server.server_port}"


class Waiters(WithScriptedNode):
    def test_the_command_waits_longer_for_a_node_that_is_too_far_to_join_the_line_in_a_second(self):
        def far_away(query):
            wait = query["timeout"]
            return 200 if float(wait.rstrip("ms")) / (1000 if wait.endswith("ms") else 1) > 1.5 else 503

        ran = self.homonym("lock", "job", "--api", self.serve(far_away), "--timeout", "30s", "--",
                           "printenv", "HOMONYM_FENCE")
        self.assertEqual(ran.stdout, "7\n", ran.stderr)

    def test_python_lets_a_ttl_pass_when_a_cluster_is_founded_and_lost_during_its_wait(self):
        self.cluster, lost_at = "", []

        def lost_meanwhile(_):
            if lost_at:
                return 200
            lost_at.append(time.monotonic())
            self.cluster = "2"
            return 503

        with homonym.Client(self.serve(lost_meanwhile)).lock("job", ttl=2):
            self.assertGreater(time.monotonic(), lost_at[0] + 2)
