"""Sweeps: reuse, failures, interruptions, resuming, and what becomes of earlier results."""

import json
import os
import resource
import signal
import subprocess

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

    def start_and_stop_in_third_run(self):
        process = subprocess.Popen([PROGRAM, *RUN], cwd=self.folder, env=dict(os.environ, STOP_AT_POINTS=str(5**3)),
                                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        self.assertTrue(os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1]))
        return process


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


class Resuming(SweepTest):
    def test_an_interrupted_sweep_resumes_to_the_same_errors(self):
        unbroken = [run["errors"] for run in self.solve(MESHES)]
        self.write("a.yaml", MESHES)
        for stop in [signal.SIGKILL, signal.SIGINT]:
            with self.subTest(stop):
                process = self.start_and_stop_in_third_run()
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
