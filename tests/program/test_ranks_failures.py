"""A failure on any rank ends the run on all, with one message and the right status. A hang runs into a time limit."""

import json
import os

from harness import PROGRAM, main
from meshes import FIXTURES
from ranks import PLUGIN, RanksTest, lines_with

BASE = PLUGIN + "mesh: {generator: hex, cells: 64}\nproblem: {exact: x^2 + y*z^2}\npipeline: {picture: false}\n"
RUN = ["run", "a.yaml", "--output", "out"]


class Failures(RanksTest):
    def assert_sweep_fails(self, key, cases, status):
        """`cases` are values with a part of their message. A last run with the value None has to succeed."""
        values = [value for value, _ in cases]
        runs = self.solve_on(3, BASE + f"sweep: {{{key}: {json.dumps(values)}}}", status=status)
        errors = lines_with(self.done, "error")
        for run, (value, message) in zip(runs, cases, strict=True):
            with self.subTest(value):
                self.assertEqual(run["status"], "failed" if message else "ok")
                if message:
                    self.assertIn(message, run["message"])
                    self.assertEqual(errors.count("error: " + run["message"].splitlines()[0]), 1)
        return runs

    def test_a_run_fails_on_the_last_rank_and_the_sweep_goes_on(self):
        self.assert_sweep_fails("pipeline.mischief.by", [("run", "the last rank failed"), ("memory", "out of memory"),
                                                         ("step", "out of step"), ("nothing", None)], status=1)

    def test_bad_input_on_the_last_rank(self):
        self.assert_sweep_fails("pipeline.mischief.by", [("input", "the last rank refused"), ("nothing", None)], 2)

    def test_bad_meshes(self):
        self.write("broken.vtu", (FIXTURES / "house.vtu").read_bytes()[:600])
        self.assert_sweep_fails("mesh", [({"file": "missing.vtu"}, "there is no such file"),
                                         ({"file": "broken.vtu"}, "broken.vtu"),
                                         ({"file": str(FIXTURES / "roof.ele")}, "too few for 3 ranks"),
                                         ({"generator": "voronoi", "cells": 2}, "2 cells, too few for 3 ranks"),
                                         ({"generator": "tet", "cells": 6}, "1 cube, too few for 3 ranks"),
                                         ({"generator": "prism", "cells": 1}, "1 cell, too few for 3 ranks"),
                                         ({"generator": "voronoi", "cells": 3}, None)], status=2)

    def test_a_problem_is_judged_on_the_whole_mesh(self):
        corners = [{"where": f"x == {x} and y > 0.75 and z < 0.25", "type": "neumann"} for x in (0, 1)]
        self.assert_sweep_fails("problem", [
            ({"exact": "x", "boundary": [{"where": "x == 2", "type": "neumann"}]}, "matches no boundary face"),
            ({"exact": "x", "boundary": [{"label": "inlet", "type": "neumann"}]}, "no boundary label 'inlet'"),
            *(({"source": f"sqrt({x} + y + z - 0.3)"}, "problem.source is not finite") for x in ("x", "1 - x")),
            ({"exact": "x", "boundary": corners}, None)], status=2)

    def test_solvers_that_cannot(self):
        self.assert_sweep_fails("pipeline.solve", [({"use": "boomeramg", "max_iterations": 1}, "did not converge"),
                                                   ({"use": "direct"}, None)], status=1)

    def test_refusals_before_any_work(self):
        self.write("a.yaml", BASE)
        for setting, message in [("mesh.cels=8", "did you mean 'cells'"), ("output.matrix=true", "one rank only")]:
            [error] = lines_with(self.mpirun(3, *RUN, "--set", setting, status=2), "error")
            self.assertIn(message, error)
        self.assertFalse((self.folder / "out").exists())

    def test_ranks_with_different_configs(self):
        self.write("a.yaml", BASE)
        done = self.launch("-n", 1, PROGRAM, *RUN, ":", "-n", 1, PROGRAM, *RUN, "--set", "problem.exact=x", status=2)
        [error] = lines_with(done, "error")
        self.assertIn("different configs", error)

    def test_the_first_rank_cannot_write(self):
        self.write("a.yaml", BASE + "sweep: {mesh.cells: [27, 64]}")
        self.write("file", "")
        for words in [["--output", "file/out"], ["--trace", "file/trace.json"]]:
            [error] = lines_with(self.mpirun(3, *RUN, *words, status=1), "error")
            self.assertIn("cannot write file/", error)

    def test_no_piece_appears_if_one_cannot_be_written(self):
        self.write("a.yaml", BASE)
        (self.folder / "out/solution.rank-2.vtu").mkdir(parents=True)
        [error] = lines_with(self.mpirun(3, *RUN, status=1), "error")
        self.assertIn("cannot write out/solution.rank-2.vtu", error)
        self.assertEqual([path.name for path in (self.folder / "out").glob("solution*")], ["solution.rank-2.vtu"])

    def test_a_sweep_resumes_after_a_rank_was_killed(self):
        self.write("a.yaml", BASE + "sweep: {pipeline.mischief.by: [nothing, death, warning]}")
        self.mpirun(3, *RUN, status=None, env=dict(os.environ, DEATH_IS_REAL="1"))
        [first] = json.loads((self.folder / "out/results.json").read_text())["runs"]
        self.assertIn("resuming: 1 of 3", self.mpirun(3, *RUN, "--resume").stderr)
        runs = json.loads((self.folder / "out/results.json").read_text())["runs"]
        self.assertEqual((runs[0], [run["status"] for run in runs]), (first, 3 * ["ok"]))
        self.assertEqual(self.read_pieces_with_vtk(self.folder / "out/solution-1.pvtu").GetNumberOfCells(), 64)


if __name__ == "__main__":
    main()
