"""Plug-ins that work, in every command."""

import csv
import json

from support import InFolder, example

FIGURE_4 = [*example("figure_4.py"), "--ids", "a,a,b", "--consensus", "figure-4"]
BEACON = [*example("beacon.py"), "--ids", "a,b,c", "--detectors", "beacon,omega-to-h-omega"]
HASTY = """
    class Hasty(homonym.Consensus):
        name, knows_n = "hasty", True
        def __init__(self): self.heard = []
        def on_proposal(self, value): self.broadcast("OFFER", value=value)
        def on_offer(self, value):
            self.heard.append(value)
            if len(self.heard) > self.n / 2: self.decide(min(self.heard))
    """


class Algorithms(InFolder):
    def test_figure_4_decides_the_same_values_in_the_same_rounds_as_ours(self):
        self.result("sweep", *FIGURE_4, "--detectors", "oracle:h-omega", "--runs", "500", "--vary", "crashes=0,1",
                    "--vary", "consensus=majority,figure-4")
        rows = list(csv.DictReader((self.folder / "sweep.csv").read_text().splitlines()))
        ours, theirs = ([{**row, "consensus": ""} for row in rows if row["consensus"] == name]
                        for name in ("majority", "figure-4"))
        self.assertEqual(len(ours), 1000)
        self.assertEqual(ours, theirs)
        self.assertGreater(len({row["rounds"] for row in ours}), 2)
        self.assertEqual(len({row["decided"] for row in ours}), 3)

    def test_explore_reaches_every_branch_of_figure_4(self):
        searched = self.result("explore", *FIGURE_4, "--detectors", "oracle:h-omega", "--runs", "1000")
        self.assertEqual(searched["never_reached"], [])
        self.assertGreater(searched["branches"]["rec-mixed"], 0)

    def test_every_mode_runs_a_plugin(self):
        for mode in ("simulated", "threads", "nodes"):
            for stack in (FIGURE_4, BEACON):
                with self.subTest(mode=mode, stack=stack):
                    ran = self.result("run", *stack, "--mode", mode, "--propose", "x")
                    self.assertEqual([each["decided"] for each in ran["processes"]], ["x"] * 3)

    def test_a_plugin_needs_no_helper(self):
        ran = self.result("run", *example("roll_call.pl"), "--ids", "a,a,a", "--crash", "1@150ms",
                          "--detectors", "roll-call,ap-to-hp,hp-to-h-omega")
        self.assertEqual(ran["processes"][2]["outputs"]["ap"], {"count": 2})

    def test_messages_and_states_appear_by_name(self):
        hasty = [*self.plugin(HASTY + "homonym.serve(Hasty)"), "--ids", "a,b,c", "--consensus", "hasty"]
        stepped = self.homonym("step", *hasty, "--save", "saved.toml", typed="deliver OFFER from c to a\n").stdout
        self.assertIn('OFFER(value "v3")', stepped)
        self.assertRegex(stepped, r'1 +hasty +\{"heard":\["v3"\]\}')
        self.assertIn('message = "OFFER"', (self.folder / "saved.toml").read_text())
        ran = self.homonym("run", *hasty[:2], "saved.toml", "--trace", "trace", "--report", "report.html")
        self.assertIn('"type":"OFFER"', (self.folder / "report.html").read_text())
        self.assertEqual(self.homonym("check", "trace").stdout.split("Replay")[0], ran.stdout.split("Replay")[0])
        for name in ("saved.toml", "trace"):
            self.assertNotIn("plugin.py", (self.folder / name).read_text())

    def test_both_searches_find_a_fault_and_their_line_replays_it(self):
        hasty = self.plugin(HASTY + "homonym.serve(Hasty)")
        for way in ([], ["--exhaustive"]):
            found = self.homonym("explore", *hasty, "--ids", "a,a,b", "--consensus", "hasty", *way).stdout
            self.assertRegex(found, "agreement: .*\n.*\nReplay: homonym run counterexample.toml --plugin ")
            self.assertRegex(self.homonym("run", *hasty, "counterexample.toml").stdout, "agreement +violated")

    def test_the_search_takes_less_for_granted_if_early_messages_matter(self):
        for on_early, relied_on in {
            "self.early += 1": "only on samples",
            "self.early += 1; self.early == 2 and self.decide('v2')": "relies on one fact",
        }.items():
            rounds = self.plugin(f"""
                class Rounds(homonym.Consensus):
                    name = "rounds"
                    def __init__(self): self.round, self.early = 1, 0
                    def on_proposal(self, value): self.broadcast("GO", round=1)
                    def on_go(self, round):
                        if round == self.round == 1:
                            self.round = 2
                            self.broadcast("GO", round=2)
                            if self.early: self.decide("v1")
                        elif round > self.round: {on_early}
                        elif round == 2: self.decide("v1")
                homonym.serve(Rounds)""")
            searched = self.homonym("explore", *rounds, "--ids", "a,b,c", "--consensus", "rounds", "--exhaustive")
            self.assertIn(relied_on, searched.stdout)
            self.assertEqual(searched.returncode, int("v2" in on_early), searched.stdout)

    def test_every_message_of_a_burst_arrives_within_its_step(self):
        burst = self.plugin("""
            class Burst(homonym.Consensus):
                name, timing = "burst", "synchrony"
                def __init__(self): self.heard = 0
                def on_proposal(self, value): [self.broadcast("ONE") for _ in range(200)]
                def on_one(self): self.heard += 1
                def on_step_end(self): self.decide("v1" if self.heard == 600 else "too few")
            homonym.serve(Burst)""")
        self.result("run", *burst, "--ids", "a,b,c", "--consensus", "burst")

    def test_both_searches_find_a_fault_that_needs_a_late_proposal_or_a_leader(self):
        for needs, way in (([], "--runs=2000"), (["omega"], "--exhaustive")):
            trusting = self.plugin(f"""
                class Trusting(homonym.Consensus):
                    name, needs = "trusting", {needs}
                    def __init__(self): self.value = "nothing yet"
                    def on_proposal(self, value): self.value = value; self.broadcast("GO")
                    def on_go(self): self.decide(self.value)
                    if needs:
                        def on_omega(self, leader): self.value = self.value if leader != "b" else "misled"
                homonym.serve(Trusting)""")
            found = self.result("explore", *trusting, "--ids", "a,b", "--propose", "x", "--consensus", "trusting", way,
                                code=1)
            self.assertIn("misled" if needs else "nothing yet", found["reason"])

    def test_outputs_are_told_and_read_in_the_keys_of_a_script(self):
        echo = self.plugin("""
            class Echo(homonym.Detector):
                name, needs, gives = "echo", ["hp", "h-sigma"], ["hp", "h-sigma"]
                def on_hp(self, **keys): self.output("hp", **keys)
                def on_h_sigma(self, **keys): self.output("h-sigma", **keys)
            homonym.serve(Echo)""")
        for below in ("polling,ident", "oracle:hp,oracle:h-sigma", "polling,oracle:sigma,sigma-to-h-sigma"):
            self.result("run", *echo, "--ids", "a,b,c", "--crash", "2@150ms", "--consensus", "none",
                        "--detectors", below + ",echo")

    def test_an_output_is_what_its_keys_held_at_the_call(self):
        forgetful = self.plugin("""
            class Forgetful(homonym.Detector):
                name, gives = "forgetful", ["hp"]
                def on_start(self): heard = [self.id]; self.output(trusted=heard); heard.clear()
            homonym.serve(Forgetful)""")
        self.result("run", *forgetful, "--ids", "a", "--consensus", "none", "--detectors", "forgetful")

    def test_sets_tuples_and_dicts_come_back_as_they_were_and_printing_is_harmless(self):
        keeper = self.plugin("""
            KEPT = {1: {"b", "a"}, (2, None): frozenset([1.5]), "$set": {"$tuple": [()]}}
            class Keeper(homonym.Consensus):
                name = "keeper"
                def __init__(self): self.kept = KEPT
                def on_proposal(self, value): self.broadcast("ALL", kept=self.kept)
                def on_all(self, kept):
                    print("compared")
                    self.decide("v1" if kept == self.kept == KEPT else "changed")
            homonym.serve(Keeper)""")
        ran = self.homonym("run", *keeper, "--ids", "a", "--consensus", "keeper")
        self.assertEqual(ran.returncode, 0, ran.stdout + ran.stderr)
        self.assertIn("compared", ran.stderr)


class Properties(InFolder):
    MAJORITY = ["--ids", "a,a,b,b,c", "--detectors", "oracle:h-omega"]

    def stating(self, kind, body):
        return self.plugin(f"@homonym.{kind}\ndef my_rule(all_): return {body}\nhomonym.serve(my_rule)")

    def test_an_always_over_our_algorithm_is_violated_and_shrunk(self):
        rule = self.stating("always", "all(each.round <= 1 for each in all_)")
        found = self.result("explore", *rule, *self.MAJORITY, code=1)
        self.assertEqual(found["property"], "my-rule")
        self.assertLessEqual(found["processes"], 3)
        self.result("run", *rule, "counterexample.toml", "--trace", "trace", code=1)
        self.result("check", *rule, "trace", code=1)
        for without_it in (["check", "trace"], ["run", "--replay", "trace"]):
            self.assertIn("this verdict leaves out my-rule", self.homonym(*without_it).stderr)
        self.assertEqual(self.homonym("check", *rule, "trace").stderr, "")
        self.assertEqual(self.result("explore", *rule, "--ids", "a,a,b", "--exhaustive", code=1)["property"], "my-rule")

    def test_two_properties_of_one_name_are_refused(self):
        twins = self.plugin("def my_rule(_): return True\n"
                            "homonym.serve(homonym.always(my_rule), homonym.eventually(my_rule))")
        self.assertIn('"my-rule" is not free', self.homonym("run", *twins, "--ids", "a").stderr)

    def test_an_eventually_has_to_last(self):
        self.result("explore", *self.stating("eventually", "all(each.decided or each.crashed for each in all_)"),
                    *self.MAJORITY, "--runs", "50")
        stuck = self.result("explore", *self.stating("eventually", "not any(each.decided for each in all_)"),
                            *self.MAJORITY, "--runs", "50", code=3)
        self.assertEqual(stuck["property"], "my-rule")

    def test_a_sometimes_needs_one_run(self):
        rare = self.stating("sometimes", "any(each.crashed and each.round > 1 for each in all_)")
        self.assertEqual(self.result("run", *rare, *self.MAJORITY)["properties"][-1]["status"], "inconclusive")
        self.result("explore", *rare, *self.MAJORITY, "--runs", "300")
        self.assertTrue(self.result("explore", *rare, *self.MAJORITY, "--reach", "my-rule")["reached"])
        self.assertEqual(self.result("run", *rare, "counterexample.toml")["properties"][-1]["status"], "holds")
        never = self.result("explore", *self.stating("sometimes", "False"), *self.MAJORITY, "--runs", "20", code=3)
        self.assertIn("my-rule", never["never_reached"])

    def test_a_sometimes_counts_in_the_run_as_written(self):
        late = self.plugin("""
            class Sleeper(homonym.Detector):
                name = "sleeper"
                def __init__(self): self.is_awake = False
                def on_start(self): self.set_timer(500_000)
                def on_timeout(self): self.is_awake = True
            @homonym.sometimes
            def woke(all_): return any(each.states.get("sleeper", {}).get("is_awake") for each in all_)
            homonym.serve(Sleeper, woke)""")
        self.result("explore", *late, "--ids", "a", "--detectors", "sleeper", "--consensus", "none", "--until", "600s",
                    "--set", "to_limit=true", "--runs", "5")

    def test_a_violation_does_not_pass_for_what_was_to_be_reached(self):
        hasty = self.plugin(HASTY + """
    @homonym.always
    def my_rule(all_): return False
    homonym.serve(Hasty, my_rule)""")
        for name in ("agreement", "my-rule", "h-omega.election"):
            ran = self.homonym("explore", *hasty, "--ids", "a,a,b", "--consensus", "hasty", "--reach", name)
            self.assertEqual(ran.returncode, 2)
            self.assertIn("leave --reach out", ran.stderr)

    def test_the_exhaustive_search_sees_a_state_that_a_later_silent_step_would_also_reach(self):
        both = self.plugin("""
            class Both(homonym.Consensus):
                name = "both"
                def __init__(self): self.heard = []
                def on_proposal(self, value): self.broadcast("A"); self.broadcast("B")
                def on_a(self): self.heard = sorted(self.heard + ["A"]); self.broadcast("C")
                def on_b(self): self.heard = sorted(self.heard + ["B"])
                def on_c(self): self.heard = []; self.decide("v1")
            @homonym.always
            def not_both(all_): return all(len(each.states.get("both", {}).get("heard", [])) < 2 for each in all_)
            homonym.serve(Both, not_both)""")
        (self.folder / "slow_b.toml").write_text('process = [{id = "a", propose = "v1"}]\n'
                                                 'link = [{message = "B", delay = "1s"}]')
        found = self.result("explore", "slow_b.toml", *both, "--consensus", "both", "--exhaustive", code=1)
        self.assertEqual(found["property"], "not-both")

    def test_a_step_of_a_plugin_is_seen_as_a_whole(self):
        rule = self.plugin(HASTY + """
    @homonym.always
    def in_step(all_):
        counts = [len(each.states.get("hasty", {"heard": []})["heard"]) for each in all_]
        return all((count == 1) == bool(each.decided) for count, each in zip(counts, all_))
    homonym.serve(Hasty, in_step)""")
        self.result("run", *rule, "--ids", "a", "--consensus", "hasty")

    def test_the_properties_of_the_example_hold(self):
        self.assertGreater(self.result("explore", *BEACON, "--runs", "200")["branches"]["somebody-was-wrong"], 0)


class Faults(InFolder):
    GREETING = json.dumps({"protocol": 1, "algorithms": [{"name": "odd", "kind": "consensus"}]})

    def error_of(self, on_proposal, *flags):
        plugin = self.plugin(f"""
            import random, time
            seen = set()
            def say(state=None, effects=()): print(json.dumps({{"state": state, "effects": effects}}), flush=True)
            print({self.GREETING!r}, flush=True)
            for line in sys.stdin:
                question = json.loads(line)
                if question["event"]["type"] == "proposal": {on_proposal}
                else: say()
            """)
        ran = self.homonym("run", *plugin, "--ids", "a,b", "--consensus", "odd", *flags)
        self.assertEqual((ran.returncode, ran.stdout), (2, ""), ran.stderr)
        self.assertRegex(ran.stderr, r'The question was: \{"algorithm":"odd","id":"[ab]","period_ms":100,"state":null,')
        return ran.stderr

    def test_each_fault_is_named_with_its_question(self):
        for fault, said in {
            "1 / 0": "ended with the exit code 1",
            "print('hello', flush=True)": 'printed "hello", which is no JSON object',
            "print('{}', flush=True)": 'has a "state"',
            "say(random.random())": "answered one question in two ways",
            "seen.add(question['id']); say(len(seen))": "answered one question in two ways",
            "say('x' * 70_000)": "a state has at most 65,536 bytes",
            "print('x' * 2_000_000, flush=True)": "above the limit of 1,048,576 bytes",
            "print('{\"state\":' + '[' * 200_000 + ']' * 200_000 + '}', flush=True)": "nested deeper",
            "say(effects=[{'brodcast': {}}])": "an effect is an object with one key",
            "say(effects=[{'broadcast': {'type': '<b>'}}])": 'whose "type" has 1 to 64 letters',
            "say(effects=[{'broadcast': {'type': 'A', 'round': -1}}])": "a whole number from 0",
            "say(effects=[{'timer_ms': 0}])": "a number from 0.1",
            "say(effects=[{'decide': 1}])": "a decision is a string",
            "say(effects=[{'output': {}}])": "gives",
            "say(effects=[{'note': 'a'}] * 1025)": "at most 1024",
        }.items():
            with self.subTest(fault):
                self.assertIn(said, self.error_of(fault))

    def test_a_slip_in_a_class_is_named(self):
        for members, said in {
            "on_propose = print": "needs a method on_proposal",
            "on_proposal = on_step_end = print": 'timing = "synchrony"',
            "on_proposal = on_omega = print": "in its needs",
            "on_proposal = lambda self, _: setattr(self, 'n', 1)": "self.n is no part of the state",
            "on_proposal, heard = print, []": "would share heard",
            "on_proposal = on_timeout = lambda self, *_: (self.set_timer(1), self.set_timer(1))": "1024 timers",
        }.items():
            slip = self.plugin(f"class Slip(homonym.Consensus): name = 'slip'; {members}\nhomonym.serve(Slip)")
            ran = self.homonym("run", *slip, "--ids", "a", "--consensus", "slip")
            self.assertEqual(ran.returncode, 2)
            self.assertIn(said, ran.stderr)

    def test_a_plugin_that_hangs_is_given_up(self):
        self.assertIn("no whole line within 3s", self.error_of("time.sleep(400)", "--plugin-timeout", "3s"))

    def test_the_error_is_the_same_in_real_time(self):
        for mode in ("threads", "nodes"):
            self.assertIn("ZeroDivisionError", self.error_of("1 / 0", "--mode", mode))

    def test_two_spellings_of_one_answer_are_no_fault(self):
        plugin = self.plugin(f"""
            print({self.GREETING!r}, flush=True)
            for number, line in enumerate(sys.stdin):
                state = '{{"a": 1, "b": 2}}' if number % 2 else '{{"b":2.0,"a":1}}'
                print('{{"state": %s, "effects": [{{"decide": "v1"}}]}}' % state, flush=True)""")
        ran = self.homonym("run", *plugin, "--ids", "a", "--consensus", "odd", "--json")
        self.assertEqual(json.loads(ran.stdout)["processes"][0]["states"], {"odd": {"a": 1, "b": 2}})

    def test_a_bad_first_line_is_refused(self):
        for line, said in {
            '{"protocol": 2}': "speaks only protocol 1",
            '{"protocol": 1, "algorithms": [{"name": "majority", "kind": "consensus"}]}': "is not free",
            '{"protocol": 1, "algorithms": [{"name": "a", "kind": "detector", "gives": ["omeg"]}]}': "did you mean",
            '{"protocol": 1, "properties": [{"name": "agreement", "kind": "always"}]}': "is not free",
            '{"protocol": 1, "properties": [7]}': '"name" is missing',
        }.items():
            ran = self.homonym("detectors", "--plugin", f"echo '{line}'")
            self.assertEqual(ran.returncode, 2)
            self.assertIn(said, ran.stderr)
