"""Sweeps: reuse, failures, interruptions, resuming, and what becomes of earlier results."""

import json
import os
import resource
import signal
import subprocess
import unittest
from pathlib import Path

from harness import BUILD, PROGRAM, ProgramTest, main

BASE = f"""
plugins: ["{BUILD}/lib/libpolyvem_test_tripwire.so"]
mesh: {{generator: hex, cells: 27}}
problem: {{exact: x^2 + y*z^2}}
pipeline: {{tripwire: true}}
"""
MESHES = BASE + "sweep: {mesh.cells: [8, 27, 64, 125]}"
RUN = ["run", "a.yaml", "--output", "out"]


class SweepTest(ProgramTest):
    def runs(self, folder="out"):
        return json.loads((self.folder / folder / "results.json").read_text())["runs"]

    def names(self, pattern):
        return sorted(path.name for path in (self.folder / "out").glob(pattern))

    def start_and_stop_on_64_cells(self):
        process = subprocess.Popen([PROGRAM, *RUN], cwd=self.folder, env=dict(os.environ, STOP_AT_POINTS=str(5**3)),
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        self.assertTrue(os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]))
        return process


class KeysWithoutEffect(SweepTest):
    def said(self, *settings):
        self.write("a.yaml", "mesh: {generator: hex, cells: 8}\n"
                             "problem: {constants: {a: 1, k: 2*a}, diffusion: 1 + k*x, exact: exp(x)}")
        return self.polyvem(*RUN, *(word for setting in settings for word in ("--set", setting))).stderr

    def test_a_constant_that_no_formula_names(self):
        self.assertNotIn("not used", self.said("problem.constants.k=3*a"))
        for name in ("kk", "xp"):
            self.assertIn(f"problem.constants.{name} is not used", self.said(f"sweep.problem.constants.{name}=[1, 2]"))

    def test_a_constant_in_another_letter_case(self):
        for setting in ("problem.constants.K=3", "sweep.problem.constants.K=[3, 4]"):
            self.assertIn("'K' changes the config's 'k'", self.said(setting))

    def test_a_seed_of_a_regular_grid(self):
        self.assertIn("mesh.seed is not used", self.said("sweep.mesh.seed=[1, 2]"))
        self.assertNotIn("not used", self.said("sweep.mesh.seed=[1, 2]", "mesh.perturb=0.1"))


class Running(SweepTest):
    def test_five_solver_settings_share_the_mesh_and_the_kernels(self):
        runs = self.solve(BASE + "sweep: {pipeline.solve.tolerance: [1e-6, 1e-7, 1e-8, 1e-9, 1e-10]}",
                          "--set", "pipeline.solve.use=cg", "--trace", "trace.json")
        for stage in ["mesh", "element_kernels"]:
            self.assertEqual([run["stages"][stage].get("reused") for run in runs], [None] + 4 * [True])
            self.assertEqual([run["stages"][stage]["seconds"] > 0 for run in runs], [True] + 4 * [False])
        self.assertEqual({run["mesh"]["cells"] for run in runs}, {27})
        spans = [event for event in json.loads((self.folder / "trace.json").read_text())["traceEvents"]
                 if event["ph"] == "X"]
        names = [span["name"] for span in spans]
        self.assertEqual((names.count("mesh"), names.count("element_kernels"), names.count("solve")), (1, 1, 5))
        mesh, topology = spans[names.index("mesh")], spans[names.index("topology")]
        self.assertLessEqual(mesh["ts"] + mesh["dur"], topology["ts"])

    def test_a_failed_run_is_recorded_and_sets_the_exit_status(self):
        for error, status, message in [("run", 1, "tripped"), ("memory", 1, "out of memory"), ("input", 2, "tripped")]:
            with self.subTest(error):
                self.write("a.yaml", BASE + f"sweep: {{pipeline.tripwire.error: [{error}, none]}}")
                self.assertIn("1 of 2 runs failed", self.polyvem(*RUN, status=status).stderr)
                failed, done = self.runs()
                self.assertEqual((failed["status"], done["status"]), ("failed", "ok"))
                self.assertEqual(failed["message"], "the stage 'tripwire' (counting) failed: " + message)
                self.assertNotIn("errors", failed)
                self.assertGreater(done["errors"]["l2"], 0)

    def test_a_reused_stage_says_what_it_took_when_it_ran(self):
        runs = self.solve(BASE + "sweep: {pipeline.stabilization.use: [dofi, trace], mesh.cells: [8, 27]}")
        self.assertEqual([run["stages"]["topology"]["seconds_when_run"] for run in runs[2:]],
                         [run["stages"]["topology"]["seconds"] for run in runs[:2]])


class Patterns(SweepTest):
    def write_tetrahedron(self, name, height):
        self.write(f"{name}.node", f"4 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 {height}\n")
        self.write(f"{name}.ele", "1 4 0\n1 1 2 3 4\n")

    def heights(self, *arguments):
        self.polyvem("run", *arguments, "--output", "out", "--set", "pipeline.picture=false")
        return [round(6 * run["mesh"]["volume"], 9) for run in self.runs()]

    def test_files_come_in_natural_order_relative_to_the_config(self):
        for name, height in [("m10", 10), ("m2", 2), ("M03", 3), ("m1", 1), (".m4", 4), ("other[1]", 7)]:
            self.write_tetrahedron(f"study [a]/meshes/{name}", height)
        config = self.write("study [a]/a.yaml", """
            problem: {exact: x}
            sweep: {mesh.file: ["meshes/other[1].ele", "meshes/[mM]*.ele"]}""")
        self.assertEqual(self.heights(config), [7, 1, 2, 3, 10])
        self.assertEqual(self.runs()[-1]["parameters"], {"mesh.file": "meshes/m10.ele"})
        self.assertEqual(self.heights(config, "--set", "sweep.mesh.file=study*/meshes/m?.ele"), [1, 2])
        self.polyvem("check", config, "--set", "sweep.mesh.file=study*/meshes/*4.ele", status=2)  # It is hidden.

    def test_files_of_one_name_are_told_apart_by_their_folders(self):
        for height in (1, 2):
            self.write_tetrahedron(f"level{height}/mesh", height)
        self.heights(self.write("a.yaml", "problem: {exact: x}\nsweep: {mesh.file: [level*/mesh.ele]}"))
        self.assertIn("level2/mesh.ele", (self.folder / "out/summary.csv").read_text())

    def test_a_pattern_without_a_match_is_refused_at_its_place(self):
        done = self.polyvem("run", self.write("a.yaml", "sweep:\n  mesh.file: [meshes/*.vtu]"), status=2)
        self.assertRegex(done.stderr, r"a.yaml:2:15: .*no file matches .*meshes/\*.vtu")


class LongSweeps(SweepTest):
    def write_sweep(self, length):
        """The runs on the finer mesh come last, though their numbers alternate with the others."""
        self.write("a.yaml", BASE.replace("tripwire: true", "tripwire: true, picture: false") + "output: {vtu: false}\n"
                   f"sweep: {{problem.reaction: {list(range(length // 2))}, mesh.cells: [1, 64]}}")

    def bytes_written(self, length):
        self.write_sweep(length)
        process = subprocess.Popen([PROGRAM, *RUN, "--threads", "1", "--trace", "trace.json"], cwd=self.folder,
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        counts = dict(line.split(": ") for line in Path(f"/proc/{process.pid}/io").read_text().splitlines())
        self.assertEqual(process.wait(), 0)
        return int(counts["wchar"])

    @unittest.skipUnless(Path("/proc/self/io").exists(), "the system does not count what a process writes")
    def test_the_bytes_written_grow_with_the_length_and_not_with_its_square(self):
        short = self.bytes_written(160)
        self.assertLess(self.bytes_written(320), 2.2 * short)
        self.assertEqual([run["number"] for run in self.runs()], list(range(1, 321)))
        spans = json.loads((self.folder / "trace.json").read_text())["traceEvents"]
        self.assertEqual(sorted(span["args"]["run"] for span in spans if span["name"] == "solve"), list(range(1, 321)))
        self.assertEqual(list(self.folder.rglob("*.partial")), [])

    def test_a_kill_keeps_every_finished_run(self):
        self.write_sweep(100)
        process = self.start_and_stop_on_64_cells()
        process.kill()
        process.wait()
        before = self.runs()
        self.assertEqual([run["number"] for run in before], list(range(1, 100, 2)))
        room = (self.folder / "out" / "results.json").stat().st_size * 3 // 2
        done = self.polyvem(*RUN, "--resume", status=1,
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
        self.assertIn("cannot write", done.stderr)
        self.assertTrue(70 < len(self.runs()) < 80)
        self.polyvem(*RUN, "--resume")
        self.assertEqual([run["number"] for run in self.runs()], list(range(1, 101)))
        self.assertEqual(self.runs()[::2], before)
        self.assertEqual(self.names("*.partial"), [])


class Resuming(SweepTest):
    def test_an_interrupted_sweep_resumes_to_the_same_errors(self):
        unbroken = [run["errors"] for run in self.solve(MESHES)]
        self.write("a.yaml", MESHES)
        for stop in [signal.SIGKILL, signal.SIGINT]:
            with self.subTest(stop):
                process = self.start_and_stop_on_64_cells()
                self.assertIn("another polyvem is writing", self.polyvem(*RUN, status=1).stderr)
                process.send_signal(stop)
                process.send_signal(signal.SIGCONT)
                if stop == signal.SIGINT and signal.getsignal(stop) == signal.SIG_IGN:
                    process.kill()  # It inherited that, as a job in the background does.
                process.wait()
                before = self.runs()
                self.assertIn(len(before), [2] if stop == signal.SIGKILL else [2, 3, 4])
                self.polyvem(*RUN, "--resume")
                self.assertEqual(self.runs()[:2], before[:2])
                self.assertEqual([run["errors"] for run in self.runs()], unbroken)
                self.assertEqual(self.names("solution*.vtu"), [f"solution-{number}.vtu" for number in [1, 2, 3, 4]])
                self.assertEqual(self.names("*.partial"), [])

    def test_a_full_disk_leaves_whole_results(self):
        self.write("a.yaml", MESHES.replace("tripwire: true", "picture: false") + "\noutput: {vtu: false}")
        self.polyvem(*RUN)
        room = (self.folder / "out" / "results.json").stat().st_size * 2 // 3
        done = self.polyvem(*RUN, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
        self.assertIn("cannot write", done.stderr)
        self.assertEqual([run["status"] for run in self.runs()], ["ok", "ok"])
        self.assertEqual(self.names("*.partial"), [])
        self.polyvem(*RUN, "--resume")
        self.assertEqual([run["errors"] for run in self.runs()], [run["errors"] for run in self.runs("out/earlier-1")])

    def test_another_config_is_refused(self):
        self.write("a.yaml", MESHES)
        self.assertIn("nothing to resume", self.polyvem(*RUN, "--resume").stderr)
        before = self.runs()
        self.assertIn("mesh.seed was 1 and is now 2",
                      self.polyvem(*RUN, "--resume", "--set", "mesh.seed=2", status=2).stderr)
        self.polyvem(*RUN, "--resume", "--set", "sweep.mesh.cells=[8, 27]", status=2)
        self.assertIn("4 of 4 runs done", self.polyvem(*RUN, "--resume").stderr)
        self.assertEqual(self.runs(), before)

    def test_a_change_in_any_file_of_the_mesh_is_refused(self):
        nodes = "4 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 {}\n"
        self.write("one.node", nodes.format(1))
        self.write("one.ele", "1 4 0\n1 1 2 3 4\n")
        self.write("a.yaml", "mesh: {file: one.ele}\nproblem: {exact: x}")
        self.polyvem(*RUN)
        self.write("one.node", nodes.format(1))
        self.polyvem(*RUN, "--resume")
        self.write("one.node", nodes.format(2))
        self.assertIn("one.node has changed", self.polyvem(*RUN, "--resume", status=2).stderr)


class EarlierResults(SweepTest):
    def test_they_move_aside_and_other_files_stay(self):
        self.write("a.yaml", MESHES)
        self.write("out/notes.txt", "mine")
        self.write("out/solution-9.vtu", "mine")
        self.polyvem(*RUN)
        first, files = self.runs(), self.names("*")
        self.assertIn("earlier-1", self.polyvem(*RUN, "--set", "mesh.cells=8").stderr)
        self.assertEqual(self.runs("out/earlier-1"), first)
        self.assertEqual(set(files) - set(self.names("earlier-1/*")), {".polyvem-files", "notes.txt", "solution-9.vtu"})
        self.assertEqual(self.names("solution*.vtu"), ["solution-9.vtu", "solution.vtu"])

    def test_a_file_that_is_in_the_way_is_kept(self):
        self.write("a.yaml", BASE)
        for name in ["solution.vtu", "results.json"]:
            self.write(f"out/{name}", "mine")
        self.polyvem(*RUN)
        for name in ["solution.vtu", "results.json"]:
            self.assertEqual((self.folder / "out" / "earlier-1" / name).read_text(), "mine")

    def test_nothing_moves_for_a_config_that_is_refused(self):
        self.write("a.yaml", BASE)
        self.polyvem(*RUN)
        self.polyvem(*RUN, "--set", "sweep.mesh.cells=[8, -1]", status=2)
        self.assertIn("is an input", self.polyvem(*RUN, "--set", "mesh.file=out/solution.vtu", status=2).stderr)
        self.assertEqual(self.names("earlier-*"), [])

    def test_a_folder_that_cannot_be_made_is_status_1(self):
        self.write("a.yaml", BASE)
        self.write("out", "a file")
        self.assertIn("cannot write out", self.polyvem(*RUN, status=1).stderr)


if __name__ == "__main__":
    main()
