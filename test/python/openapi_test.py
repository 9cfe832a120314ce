"""Holds the real answers of a node against the description that it serves."""

import http.client
import json
import re
import urllib.parse

import jsonschema
from nodes import WithNodes

METHODS = {"GET", "PUT", "DELETE", "POST", "PATCH"}
USUAL_HEADERS = {"Date", "Content-Type", "Content-Length", "Connection", "Cache-Control", "X-Content-Type-Options",
                 "WWW-Authenticate", "Content-Security-Policy", "Referrer-Policy", "X-Accel-Buffering"}


def closed(schema):
    """The description leaves room for later fields. This release must have none that it lacks."""
    if isinstance(schema, list):
        return [closed(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    extra = {"additionalProperties": False} if "properties" in schema else {}
    return {key: closed(each) for key, each in schema.items()} | extra


class Description(WithNodes):
    token = "sesame"

    def setUp(self):
        super().setUp()
        self.node, self.second, self.third = self.start_cluster()
        self.described = closed(json.loads(self.call(self.node, "GET", "/v1/openapi.json")[2]))
        self.seen = set()

    def followed(self, part):
        if "$ref" not in part:
            return part
        _, _, kind, name = part["$ref"].split("/")
        return self.described["components"][kind][name]

    def operations(self):
        return [(path, method.upper(), operation) for path, item in self.described["paths"].items()
                for method, operation in item.items() if method != "parameters"]

    def query_of(self, operation):
        return {each["name"] for each in map(self.followed, operation["parameters"]) if each["in"] == "query"}

    def validate(self, value, schema):
        jsonschema.Draft202012Validator({**schema, "components": self.described["components"]}).validate(value)

    def check(self, method, target, expected, body=b"", headers=None):
        status, given, content = self.call(self.node, method, target, body, headers)
        self.assertEqual(status, expected, content)
        parts = urllib.parse.urlsplit(target)
        (path, operation), = [(path, operation) for path, verb, operation in self.operations()
                              if verb == method and re.fullmatch(re.sub(r"\{\w+\}", ".+", path), parts.path)]
        self.assertLessEqual(set(urllib.parse.parse_qs(parts.query)), self.query_of(operation))
        response = self.followed(operation["responses"][str(status)])
        self.assertLessEqual(set(given) - USUAL_HEADERS, set(response["headers"]), target)
        schema = response["content"][given.get_content_type()]["schema"]
        value = json.loads(content) if given.get_content_type() == "application/json" else content.decode("latin-1")
        self.validate(value, schema)
        self.seen.add((path, method, status))
        return value

    def test_it_has_every_route_method_and_parameter_of_the_node(self):
        listed = self.call(self.node, "GET", "/nowhere")[2].decode().removeprefix("the routes are ").strip()
        self.assertEqual(set(listed.split(", ")), set(self.described["paths"]))
        for path, item in self.described["paths"].items():
            target = re.sub(r"\{\w+\}", "x", path)
            allowed = set(self.call(self.node, "PATCH", target)[1]["Allow"].split(", ")) - {"HEAD"}
            self.assertEqual(allowed, {each.upper() for each in item} & METHODS, path)
        for path, method, operation in self.operations():
            if "timeout" not in self.query_of(operation):
                continue
            named = set()
            for query in ("", "&fence=1") if "fence" in self.query_of(operation) else ("",):
                said = self.call(self.node, method, re.sub(r"\{\w+\}", "x", path) + "?odd=1" + query)[2].decode()
                if found := re.search(r"parameters? (?:are|is) ([^;]*)(?:; or to renew, (\w+))?", said):
                    named |= set(re.findall(r"\w+", " ".join(filter(None, found.groups())))) - {"and", "5s"}
            self.assertEqual(named, self.query_of(operation), f"{method} {path}")

    def test_every_operation_answers_as_described(self):
        self.check("GET", "/v1/decisions/k", 404)
        self.check("PUT", "/v1/decisions/k?timeout=30s", 200, b"v")
        self.check("PUT", "/v1/decisions/bytes", 200, b"\xff")
        self.check("PUT", "/v1/decisions/large", 413, b"x" * 70_000)
        self.check("GET", "/v1/decisions/k", 200)
        self.assertEqual(len(self.check("GET", "/v1/decisions?last=5&stale=true", 200)["decisions"]), 2)
        self.check("GET", "/v1/decisions?limit=0", 400)
        fence = self.check("PUT", "/v1/locks/job?ttl=1h&request=r", 200, b"note")["fence"]
        self.check("PUT", "/v1/locks/job?timeout=0s", 409)
        self.check("PUT", f"/v1/locks/job?fence={fence}", 200)
        self.check("DELETE", f"/v1/locks/job?fence={fence}&revoke=true", 200)
        self.check("PUT", f"/v1/locks/job?fence={fence}", 410)
        for target in ("/v1/locks", "/v1/locks?per_lock=1", "/v1/locks/job", "/v1/openapi.json", "/metrics", "/healthz",
                       "/readyz", "/"):
            self.check("GET", target, 200)
        self.check("DELETE", "/v1/locks/job?fence=1", 410)

        stream = http.client.HTTPConnection(self.address(self.node), timeout=60)
        self.addCleanup(stream.close)
        stream.request("GET", "/v1/events?after=0&heartbeat=10ms", headers={"Authorization": "Bearer sesame"})
        events = stream.getresponse()
        self.start()
        self.check("PUT", "/v1/size", 200, b"4")
        wanted = {each["properties"]["event"]["const"]
                  for each in self.described["components"]["schemas"]["Event"]["oneOf"]}
        self.await_that(lambda: self.take_event(json.loads(events.readline()), wanted), lambda: wanted)
        self.seen.add(("/v1/events", "GET", events.status))
        self.assertEqual(len(self.check("GET", "/v1/status", 200)["recent_swaps"]), 1)

        self.kill(self.second)
        self.kill(self.third)
        self.await_that(lambda: self.status(self.node)["waiting_for"])
        self.check("GET", "/v1/members", 200)
        self.check("GET", "/v1/status", 200)
        self.check("GET", "/healthz", 503)
        self.check("PUT", "/v1/decisions/late?timeout=0s", 503)
        for path, method, operation in self.operations():
            self.assertIn((path, method, 200), self.seen)
            target = re.sub(r"\{\w+\}", "x", path)
            self.check(method, target, 421, headers={"Homonym-Cluster": "another"})
            if operation.get("security") != []:
                self.check(method, target, 401, headers={"Authorization": ""})
            else:
                self.assertNotEqual(self.call(self.node, method, target, headers={"Authorization": ""})[0], 401)

    def take_event(self, event, wanted):
        self.validate(event, {"$ref": "#/components/schemas/Event"})
        wanted.discard(event["event"])
        return not wanted


class Lists(WithNodes):
    def test_the_last_decisions_come_from_memory_and_disk_alike(self):
        node, = self.start_cluster(["web"])
        link = http.client.HTTPConnection(self.address(node))
        keys = ["rare/1", "rare/2", *(f"{'ab'[each % 2]}/{each}" for each in range(21_000)), "rare/3", "a/last"]
        for key in keys:
            if key == "rare/3":  # A stop puts all before it on the disk.
                self.kill(node, 15)
                self.restart(node)
                self.await_ready(node)
                link.close()
            link.request("PUT", f"/v1/decisions/{key}", b"v")
            link.getresponse().read()
        link.close()
        for prefix in ("", "a/", "b/", "rare/", "none/"):
            for last in (1, 2, 3, 50):
                page = json.loads(self.call(node, "GET", f"/v1/decisions?prefix={prefix}&last={last}")[2])
                self.assertEqual([each["key"] for each in page["decisions"]],
                                 [key for key in keys if key.startswith(prefix)][-last:])
                self.assertFalse(page["more"])
