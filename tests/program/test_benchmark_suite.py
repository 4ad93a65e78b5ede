"""The logic of the suite in benchmarks/. Nothing here depends on how fast anything is."""

import json
import subprocess
import sys
from xml.etree import ElementTree

from harness import PROGRAM, SOURCE, ProgramTest, main

sys.path.insert(0, str(SOURCE / "benchmarks"))

import page  # noqa: E402
from compare import compare, has_changed  # noqa: E402
from figures import Figure, Record, at_least, at_most, goal, ratios, show  # noqa: E402
from lab import Job  # noqa: E402
from plots import bar_chart  # noqa: E402
from shuffle import read_arrays, rewrite_vtu  # noqa: E402
from suite import GROUPS, PAGE  # noqa: E402


def times(*samples, row="solve", exact=False):
    return Figure("jobs", row, "time", "s", list(samples), exact=exact)


def record(*figures, hardware="a laptop"):
    return Record("./dev bench", hardware, "1.2.3", {"speed": list(figures)})


class Suite(ProgramTest):
    def suite(self, *arguments, status=0):
        done = subprocess.run([sys.executable, SOURCE / "benchmarks/suite.py", "--program", PROGRAM, *arguments],
                              cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def test_numbers_have_three_digits(self):
        shown = [show(1234.5, "ns"), show(0.012345, "s"), show(61.27, "%"), show(5, ""), show(2e-5, "")]
        self.assertEqual(shown, ["1,234 ns", "0.0123 s", "61.3%", "5", "2.0e-05"])

    def test_ratios_pair_the_repetitions(self):
        self.assertEqual(ratios([12], [2, 3, 4]), [6, 4, 3])
        job = Job([{"stages": {"mesh": {"seconds": 1}, "load": {"seconds": 2}, "solve": {"seconds": 4}}}])
        self.assertEqual((job.seconds("assembly", "solve"), job.seconds_without("mesh")), ([4], [6]))

    def test_targets_are_judged_by_the_median(self):
        goals = [goal("a|b", "×", [4, 4.5, 90], at_least(5)), goal("c", "×", [1], at_most(1))]
        self.assertEqual(page.verdicts(goals), "MISSED  a|b: 4.50×, at least 5×\nmet     c: 1×, at most 1×")
        self.assertEqual(page.tables(goals).splitlines()[2:], ["| a\\|b | 4.50× |", "| c | 1× |"])

    def test_only_changes_beyond_the_noise_count(self):
        self.assertTrue(has_changed(times(1.0, 1.01, 0.99), times(1.2, 1.21, 1.19)))
        self.assertFalse(has_changed(times(1.0, 1.3, 0.7), times(1.2, 1.5, 0.9)))
        self.assertFalse(has_changed(times(1.0, 1.0), times(1.02, 1.02)))
        self.assertFalse(has_changed(times(1.0), times(1.2)))
        self.assertTrue(has_changed(times(1.0), times(2.0)))
        self.assertTrue(has_changed(times(30, exact=True), times(31, exact=True)))

    def test_saved_runs_are_compared(self):
        before = record(times(1, 1), goal("gain", "×", [6, 6], at_least(5)), times(1, row="gone"))
        before.save(self.folder / "a.json")
        self.assertEqual(Record.load(self.folder / "a.json"), before)
        record(times(1, 1), goal("gain", "×", [3, 3], at_least(5))).save(self.folder / "b.json")
        self.assertEqual(self.suite("compare", "a.json", "b.json").stdout.splitlines(),
                         ["speed / comparison / gain / measured: 6× -> 3× (-50%), target now missed",
                          "1 of 2 figures changed beyond the noise",
                          "1 are only in the first run, 0 only in the second"])
        self.assertIn("hardware differs", compare(before, record(hardware="a server")))
        self.assertIn("c.json", self.suite("compare", "a.json", self.write("c.json", "[]"), status=2).stderr)

    def test_only_the_measured_section_is_rewritten(self):
        before = "Text\n<!-- begin peer -->\nkept\n<!-- end peer -->\n<!-- begin speed -->\n"
        after = "<!-- end speed -->\n"
        path = self.write("page.md", before + "stale\n" + after)
        page.write_section(path, record(times(2, row=r"a\1")), "speed", "time")
        text = path.read_text()
        self.assertTrue(text.startswith(before) and text.endswith(after) and "stale" not in text, text)
        self.assertIn(r"| a\1 | 2 s |", text)
        self.assertIn("`./dev bench` (polyvem 1.2.3) on a laptop", text)
        self.assertTrue((self.folder / "images/performance-speed.svg").exists())
        with self.assertRaises(ValueError):
            page.replace_section(before, "speed", "")

    def test_the_page_marks_every_group(self):
        for name in GROUPS:
            self.assertIn(f"<!-- begin {name} -->", PAGE.read_text())

    def test_bars_are_to_scale_and_labels_stay_text(self):
        chart = ElementTree.fromstring(bar_chart([times(1, row="a < b & c"), times(4)]))
        *_, short, long = (float(bar.get("width")) for bar in chart.findall("{*}rect"))
        self.assertEqual(long, 4 * short)
        self.assertIn("a < b & c", list(chart.itertext()))

    def test_a_shuffled_mesh_is_the_same_mesh(self):
        config = "mesh: {cells: 60, lloyd: 0}\nproblem: {exact: x*x + y*z}"
        self.polyvem("mesh", self.write("config.yaml", config), "--to", "mesh.vtu")
        rewrite_vtu(self.folder / "mesh.vtu", self.folder / "shuffled.vtu", True)
        ordered, shuffled = (read_arrays(self.folder / name) for name in ("mesh.vtu", "shuffled.vtu"))
        self.assertGreater((ordered["Points"] != shuffled["Points"]).mean(), 0.5)
        self.assertGreater((ordered["offsets"][:60] != shuffled["offsets"]).mean(), 0.5)
        [first], [second] = (self.solve(config, "--set", f"mesh.file={name}") for name in ("mesh.vtu", "shuffled.vtu"))
        self.assertAlmostEqual(first["errors"]["max"], second["errors"]["max"], delta=1e-10)

    def test_a_quick_run_saves_its_figures_and_leaves_the_docs_alone(self):
        docs = PAGE.read_text()
        self.suite("--quick", "--output", "out", "tuned", "bandwidth")
        [saved] = (self.folder / "out").glob("*.json")
        self.assertEqual(list(json.loads(saved.read_text())["sections"]), ["tuned", "bandwidth"])
        self.assertIn("--quick tuned bandwidth", (self.folder / "out/performance.md").read_text())
        self.assertEqual(PAGE.read_text(), docs)
        self.assertIn("no group 'tunde'", self.suite("tunde", status=2).stderr)

    def test_a_baseline_is_compared_and_stays_off_the_page(self):
        done = self.suite("--quick", "--output", "out", "--baseline", PROGRAM)
        self.assertIn("met     1,728 hexahedra: relative change of the errors: 0,", done.stdout)
        self.assertEqual((self.folder / "out/performance.md").read_text(), PAGE.read_text())


if __name__ == "__main__":
    main()
