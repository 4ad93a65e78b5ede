"""One process on other people's machines: batch systems, launchers, odd folders, and limits on memory and threads."""

import json
import os
import resource
import subprocess

from harness import BUILD, PROGRAM, ProgramTest, main

SLURM_STEP = {"SLURM_NODELIST": "localhost", "SLURM_JOBID": "7", "SLURM_STEP_ID": "0"}
SMALL = "{mesh: {generator: hex, cells: 125}, problem: {exact: x}, pipeline: {picture: false, solve: boomeramg}}"
GREEDY = """
mesh: {generator: hex}
problem: {exact: x}
pipeline: {picture: false, solve: {use: boomeramg, aggressive_levels: 0, interpolation_entries: 0, coarsening: cljp}}
output: {vtu: false}
sweep: {mesh.cells: [27, 64000, 64]}
"""


def limited(kind, megabytes):
    return lambda: resource.setrlimit(kind, (megabytes << 20, megabytes << 20))


class Surroundings(ProgramTest):
    def run_with(self, variables, status=0):
        return self.polyvem("run", self.write("small.yaml", SMALL), "--output", "out", status=status,
                            env={"PATH": os.environ["PATH"], **variables})

    def test_a_serial_run_needs_nothing_of_them(self):
        file = str(self.write("file", ""))
        for variables in ({}, SLURM_STEP, {**SLURM_STEP, "SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "1"},
                          {**SLURM_STEP, "PMI_RANK": "0", "PMI_SIZE": "1"}, {**SLURM_STEP, "PMIX_RANK": "0"},
                          {"ALPS_APP_ID": "3"}, {"OMPI_MCA_pml": "absent", "OMPI_MCA_btl": "^self"},
                          {"TMPDIR": file, "HOME": file}, {"TMPDIR": f"{file}/below", "HOME": f"{file}/below"},
                          {"TMP": file, "TEMP": file}):
            with self.subTest(variables):
                self.assertNotRegex(self.run_with(variables).stderr, "warning|MPI")

    def test_a_serial_run_writes_nothing_to_tmpdir(self):
        self.run_with({"TMPDIR": str(self.folder / "absent")})
        self.assertFalse((self.folder / "absent").exists())

    def test_a_launcher_of_another_mpi_is_named(self):
        for variables, named in (({"PMI_SIZE": "2"}, "PMI_SIZE=2.*MPICH"),
                                 ({"PMI_SIZE": "2", "PMI_RANK": "1"}, "PMI_SIZE=2.*MPICH"),
                                 ({**SLURM_STEP, "PMI_SIZE": "8", "PMI_RANK": "0"}, "PMI_SIZE=8.*Slurm"),
                                 ({"MV2_COMM_WORLD_SIZE": "2"}, "MVAPICH")):
            with self.subTest(variables):
                self.assertRegex(self.run_with(variables, status=2).stderr, f"^error: .*{named}.*built with Open MPI")
                self.assertFalse((self.folder / "out").exists())

    def test_tasks_without_mpi_are_warned_of(self):
        done = self.run_with({**SLURM_STEP, "SLURM_STEP_NUM_TASKS": "3"})
        self.assertIn("warning: srun started 3 tasks", done.stderr)


class Limits(ProgramTest):
    def test_a_sweep_goes_on_after_hypre_ran_out(self):
        for kind, megabytes in ((resource.RLIMIT_AS, 330), (resource.RLIMIT_AS, 400), (resource.RLIMIT_DATA, 250)):
            with self.subTest(kind=kind, megabytes=megabytes):
                done = self.polyvem("run", self.write("greedy.yaml", GREEDY), "--output", "out", "--threads", 2,
                                    status=1, preexec_fn=limited(kind, megabytes))
                self.assertRegex(done.stderr, "error: .*out of memory in HYPRE")
                runs = json.loads((self.folder / "out/results.json").read_text())["runs"]
                self.assertEqual(["errors" in run for run in runs], [True, False, True])

    def test_any_limit_under_which_the_program_loads_ends_with_the_cause(self):
        config = self.write("small.yaml", SMALL)
        statuses = []
        for megabytes in range(60, 400, 6):
            options = {"capture_output": True, "text": True, "timeout": 60, "cwd": self.folder,
                       "preexec_fn": limited(resource.RLIMIT_AS, megabytes)}
            if not statuses and subprocess.run([PROGRAM, "--version"], **options).returncode != 0:
                continue
            done = subprocess.run([PROGRAM, "run", config, "--output", f"out-{megabytes}", "--threads", "3"], **options)
            statuses.append(done.returncode)
            if done.returncode == 0:
                break
            self.assertEqual(done.returncode, 1, f"{megabytes} MB: {done.stderr}")
            self.assertRegex(done.stderr, "error: .*out of memory", f"{megabytes} MB")
        self.assertEqual((statuses[0], statuses[-1]), (1, 0))

    def test_more_threads_than_there_is_room_for(self):
        done = self.polyvem("run", self.write("small.yaml", SMALL), "--threads", 500, status=1,
                            preexec_fn=limited(resource.RLIMIT_AS, 400))
        self.assertRegex(done.stderr, "error: out of memory.*--threads")


class Embedding(ProgramTest):
    def told(self, story, status=0, **variables):
        done = subprocess.run([BUILD / "bin/polyvem_test_host", story], cwd=self.folder, capture_output=True, text=True,
                              timeout=120, env={"PATH": os.environ["PATH"], **variables})
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout.splitlines()

    def own_mpi(self):
        return {"OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self",
                "HWLOC_PLUGINS_PATH": "", "TMPDIR": str(self.folder)}

    def test_a_run_that_needs_no_mpi_does_not_start_it(self):
        self.assertEqual(self.told("no-need"), [])

    def test_mpi_starts_and_ends_on_one_thread_and_leaves_the_environment_as_it_was(self):
        self.assertEqual(self.told("on-a-thread", SLURM_NODELIST="localhost"),
                         ["started", "SLURM_NODELIST=localhost", "ended on the same thread"])

    def test_a_forked_child_does_not_end_mpi(self):
        self.assertEqual(self.told("fork"), ["started", "ended on the same thread"])

    def test_mpi_that_the_program_started_for_one_thread_is_called_on_that_thread(self):
        self.assertEqual(self.told("own-mpi", **self.own_mpi()),
                         ["started", "called on the same thread", "ended on the same thread"])

    def test_mpi_that_has_ended_is_an_error(self):
        self.assertIn("MPI_Finalize", self.told("too-late", status=1, **self.own_mpi())[-1])


if __name__ == "__main__":
    main()
