"""The exhaustive search of a plug-in, which is too slow for every run of the tests."""

from support import InFolder, example


class Search(InFolder):
    def test_figure_4_holds_among_three_processes_through_round_2(self):
        searched = self.result("explore", *example("figure_4.py"), "--consensus", "figure-4", "--ids", "a,a,b",
                               "--exhaustive", "--rounds", "2")
        self.assertTrue(searched["complete"])
        self.assertIn("rec-mixed", searched["branches"])
