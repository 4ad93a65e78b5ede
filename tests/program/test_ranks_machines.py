"""The direct solver's factors on several ranks, and ranks that lack memory."""

import json

from harness import BUILD, PROGRAM, main
from ranks import RanksTest
from test_machines import GREEDY, SMALL


class Machines(RanksTest):
    def test_the_unit_tests_of_factors_hold_on_three_ranks(self):
        done = self.launch("-n", 3, BUILD / "bin/polyvem_tests", "--source-file=*/factors_test.cpp", "--no-colors")
        self.assertRegex(done.stdout, r"test cases: +[1-9]")

    def test_one_rank_inside_a_job_of_many_tasks_runs(self):
        done = self.launch("-n", 1, "env", "SLURM_STEP_NUM_TASKS=4", PROGRAM, "run", self.write("small.yaml", SMALL))
        self.assertNotIn("warning", done.stderr)

    def test_a_rank_that_runs_out_inside_hypre_ends_all_with_the_cause(self):
        run = [PROGRAM, "run", self.write("greedy.yaml", GREEDY), "--output", "out", "--threads", 1]
        done = self.launch("-n", 1, *run, ":", "-n", 1, "prlimit", f"--data={130 << 20}", *run, status=1)
        self.assertIn("error: rank 1 is out of memory in HYPRE", done.stderr)
        self.assertIn("errors", json.loads((self.folder / "out/results.json").read_text())["runs"][0])


if __name__ == "__main__":
    main()
