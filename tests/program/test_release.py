"""What was written for release 0.1, or by it, against the installed tree. See tests/release/README.md."""

import csv
import gzip
import json
import math
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from declared import names_in
from harness import BUILD, SOURCE, ProgramTest, main

FROZEN = SOURCE / "tests" / "release" / "0.1"
WRITTEN = FROZEN / "written"
CUBES = "mesh: {generator: hex, cells: 27}\nproblem: {exact: sin(x) * exp(y + z)}\n"


def call(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True, timeout=900)
    if done.returncode != 0:
        raise AssertionError(f"{command}: status {done.returncode}\n{done.stdout}{done.stderr}")
    return done


def setUpModule():
    global scratch, prefix
    scratch = tempfile.TemporaryDirectory(prefix="polyvem-test-")
    prefix = Path(os.environ.get("POLYVEM_PREFIX", Path(scratch.name) / "prefix"))
    if "POLYVEM_PREFIX" not in os.environ:
        call("cmake", "--install", BUILD, "--prefix", prefix)


def tearDownModule():
    scratch.cleanup()


class Installed(ProgramTest):
    def installed(self, *arguments):
        return call(prefix / "bin/polyvem", *arguments, cwd=self.folder)

    def runs_of(self, config, *arguments):
        """`config` is a file, or the text of one."""
        output = Path(tempfile.mkdtemp(dir=self.folder))
        path = config if isinstance(config, Path) else self.write("config.yaml", config)
        self.done = self.installed("run", path, "--output", output, *arguments)
        return json.loads((output / "results.json").read_text())["runs"]

    def assert_same_errors(self, run, expected, tolerance=1e-7):
        for norm in ("l2", "h1", "max"):
            self.assertAlmostEqual(run["errors"][norm] / expected["errors"][norm], 1, delta=tolerance, msg=norm)


class Headers(Installed):
    def setUp(self):
        super().setUp()
        root = prefix / "include/polyvem"
        self.texts = {str(path.relative_to(root)): path.read_text() for path in root.rglob("*.hpp")}
        lines = [line.split() for line in (FROZEN / "headers.txt").read_text().splitlines()]
        self.released = {header: names for header, *names in lines}

    def test_all_of_the_release_are_installed(self):
        self.assertEqual(len(self.released), 166)
        self.assertEqual(self.released.keys() - self.texts.keys(), set())

    def test_what_they_include_is_installed(self):
        includes = [(header, name) for header, text in self.texts.items()
                    for name in re.findall(r'^#\s*include\s*["<]((?:framework|stages)/[^">]+)', text, re.MULTILINE)]
        self.assertGreater(len(includes), 166)
        self.assertEqual([pair for pair in includes if pair[1] not in self.texts], [], "see cmake/headers.cmake")

    def test_the_namespace_polyvem_has_the_names_of_the_release_and_no_others(self):
        released = {name for names in self.released.values() for name in names}
        now = {name: header for header, text in self.texts.items() for name in names_in(text)}
        self.assertEqual(released - now.keys(), set())
        self.assertEqual({name: now[name] for name in now.keys() - released}, {}, "put these into a nested namespace")

    def test_the_search_for_names(self):
        text = ("namespace polyvem {\nstruct A {\n    int member;\n};\ntemplate <class T>\nstd::vector<T> b(T t) {\n}\n"
                "namespace inner {\nint hidden();\n} // namespace inner\ninline constexpr int c = 1;\n"
                "enum class D { e };\nusing F = A;\ninline int A::g() {\n}\n} // namespace polyvem\nint outside();\n")
        self.assertEqual(names_in(text), {"A", "b", "c", "D", "F"})


class Files(Installed):
    def setUp(self):
        super().setUp()
        self.results = gzip.decompress((WRITTEN / "results.json.gz").read_bytes())
        self.runs = json.loads(self.results)["runs"]

    def test_the_configs_run(self):
        configs = sorted((FROZEN / "configs").glob("*.yaml"))
        self.assertEqual(len(configs), 7)
        for config in configs:
            with self.subTest(config.name):
                if config.stem == "bracket":
                    mesh = SOURCE / "configs/bracket/bracket.msh.gz"
                    [run] = self.runs_of(config, "--set", f"mesh.file={mesh}", "--set", "pipeline.picture=false")
                    self.assertAlmostEqual(run["fluxes"][0]["flux"], -15.59, delta=0.005)  # As DOLFINx finds.
                    continue
                self.installed("check", config)
                runs = self.runs_of(config, "--set", "sweep.mesh.cells=[27, 216]", "--set", "pipeline.picture=false")
                coarse, fine = ([run["errors"]["l2"] for run in runs if run["parameters"]["mesh.cells"] == cells]
                                for cells in (27, 216))
                self.assertTrue(coarse)
                for before, after in zip(coarse, fine, strict=True):
                    self.assertLess(after, before / 2)  # Half of h.

    def test_a_resolved_config_repeats_its_run(self):
        for old in self.runs:
            with self.subTest(old["parameters"]):
                [run] = self.runs_of(self.write("resolved.json", json.dumps(old["config"])))
                self.assert_same_errors(run, old)
                for new_flux, old_flux in zip(run["fluxes"], old["fluxes"], strict=True):
                    self.assertAlmostEqual(new_flux["flux"], old_flux["flux"], delta=1e-7)
                for key in old.keys() - {"parameters"}:
                    self.assertIn(key, run)
                    if isinstance(old[key], dict):
                        self.assertLessEqual(old[key].keys(), run[key].keys(), key)

    def test_the_report_of_old_results_is_whole(self):
        folder = self.write("old/results.json", self.results).parent
        self.installed("report", folder)
        self.assertEqual([name for name in (WRITTEN / "report-files.txt").read_text().split()
                          if not (folder / name).is_file()], [])
        page = (folder / "report.html").read_text()
        for heading in (WRITTEN / "report-headings.txt").read_text().splitlines():
            self.assertIn(f">{heading}</h2>", page)
        for table in ("summary.csv", "fluxes.csv", "probes.csv", "figures.csv"):
            old, new = (csv.DictReader((place / table).read_text().splitlines()) for place in (WRITTEN, folder))
            for old_row, row in zip(old, new, strict=True):
                self.assertLessEqual(old_row.items(), row.items(), table)

    def test_written_meshes_open(self):
        old = self.runs[0]
        for name in ("mesh.vtu", "solution.vtu"):
            mesh = json.loads(self.installed("mesh", WRITTEN / name, "--json").stdout)
            for key in ("vertices", "faces", "cells"):
                self.assertEqual(mesh[key], old["mesh"][key])
            self.assertAlmostEqual(mesh["volume"], 1, delta=1e-14)
        # The problem names the labels of the walls.
        config = {**old["config"], "mesh": {"file": str(WRITTEN / "mesh.vtu")}}
        self.assert_same_errors(*self.runs_of(self.write("from_file.json", json.dumps(config))), old)


class Programs(Installed):
    @classmethod
    def setUpClass(cls):
        cls.build = Path(scratch.name) / "build"
        call("cmake", "-S", FROZEN, "-B", cls.build, f"-DCMAKE_PREFIX_PATH={prefix}",
             "-DCMAKE_BUILD_TYPE=None")  # Unoptimised, which compiles soonest.
        call("cmake", "--build", cls.build, "--parallel", "1")

    def plugin(self, name):
        return "--plugin", self.build / f"lib{name}.so"

    def test_the_embedding_example_also_with_stages_of_later_names(self):
        for program in ("embedding_example", "embedding_with_names"):
            done = call(self.build / program)
            self.assertEqual(done.stdout.split(), ["1", "1", "1", "1", "3", "3"])  # 1 + 2z.
            self.assertNotIn("the plugin's stabilization runs", done.stderr)
        self.assert_notes_of_taken_names(done.stderr)

    def test_the_plugin_example(self):
        self.write("study.yaml", (FROZEN / "plugin-example/study.yaml").read_text())
        (self.folder / "build").mkdir()
        shutil.copy(self.build / "libexample.so", self.folder / "build")
        cubes = [self.folder / "study.yaml", "--set", "mesh.generator=hex", "--set", "mesh.cells=27"]
        dofi = self.runs_of(*cubes)[0]
        # A cube's diameter is sqrt(3) times the cube root of its volume.
        [mine] = self.runs_of(*cubes, "--set", "pipeline.stabilization.use=cube_root",
                              "--set", f"pipeline.stabilization.scale={math.sqrt(3)}")
        self.assert_same_errors(mine, dofi)
        self.assertAlmostEqual(mine["sphericity"]["least"], (math.pi / 6) ** (1 / 3), delta=1e-12)

    def test_stages_and_a_solver_of_the_tests(self):
        [run] = self.runs_of(CUBES + "pipeline: {tripwire: true, census: true, mischief: true, solve: plain}",
                             *self.plugin("stages"))
        self.assertEqual((run["tripwire"]["points"], run["census"]["cells"], run["solve"]["use"]), (64, 27, "plain"))
        self.assert_same_errors(run, *self.runs_of(CUBES))

    def test_solvers_from_the_parts_of_the_release_agree_with_the_direct_one(self):
        solvers = ["direct", "my_amg", "my_matrix_free", "my_cells"]
        runs = self.runs_of(f"""
            mesh: {{generator: prism, cells: 40}}
            problem:
              exact: sin(x) * exp(y + z)
              reaction: 1 + x
              boundary: [{{label: xmin, type: neumann}}, {{label: ymax, type: robin, alpha: 2}}]
            pipeline: {{picture: false}}
            sweep:
              mesh.box: [[0, 1, 0, 1, 0, 1], [0, 1, 0, 1, 0, 0.05]]
              order: [1, 2]
              pipeline.solve.use: {solvers}
            """, *self.plugin("solvers"))
        self.assertEqual([run["solve"]["use"] for run in runs], solvers * 4)
        for index, run in enumerate(runs):
            with self.subTest(run["parameters"]):
                self.assert_same_errors(run, runs[index - index % len(solvers)], 1e-4)

    def assert_notes_of_taken_names(self, messages):
        built_in = json.loads(self.installed("stages", "--json").stdout)
        for name in ("auto", "edge", "none"):
            self.assertEqual(f"implementation 'stabilization/{name}'" in messages, name in built_in["stabilization"])
        for name in ("cell_matrices", "operator"):
            self.assertEqual(f"own stage '{name}'" in messages, name in built_in)

    def test_a_plugin_keeps_names_that_later_releases_use(self):
        [usual] = self.runs_of(CUBES)
        [run] = self.runs_of(CUBES + "time: 5\npipeline: {operator: true}", *self.plugin("names"))
        self.assert_notes_of_taken_names(self.done.stderr)
        self.assert_same_errors(run, usual, 1e-12)
        self.assertEqual(run["mine"]["work"], 5 * 27 * 8 * 8)
        self.assert_same_errors(*self.runs_of(self.write("resolved.json", json.dumps(run["config"]))), usual, 1e-12)

        mine = self.runs_of(CUBES + "sweep: {pipeline.stabilization.use: [auto, edge, none]}", *self.plugin("names"))
        scaled = self.runs_of(CUBES + "pipeline: {stabilization: dofi}\n"
                              "sweep: {pipeline.stabilization.scale: [2, 3, 4]}")
        for one, other in zip(mine, scaled, strict=True):
            self.assert_same_errors(one, other)

    def test_two_plugins_cannot_share_such_a_name(self):
        twin = shutil.copy(self.build / "libnames.so", self.folder / "libtwin.so")
        with self.assertRaisesRegex(AssertionError, r"status 2\s+(.|\n)*libtwin.so: .* is registered twice"):
            self.installed("stages", *self.plugin("names"), "--plugin", twin)


if __name__ == "__main__":
    main()
