"""What the config chooses decides the solution, the fluxes and the exported matrix, or the run is refused."""

from scipy.io import mmread

from hard import HardTest, fixed, fluxes_of, robin, warnings_of
from harness import SOURCE, SWAPS, main
from orders import SMOOTH, polynomial

HEATED = {"source": 1, "boundary": [fixed("xmin", 0)]}
FAR_END = [1, 0.5, 0.5]


class Swaps(HardTest):
    def runs(self, *arguments, **others):
        return super().runs(*arguments, plugins=SWAPS, **others)

    def test_a_doubled_matrix_halves_the_solution_in_every_solver(self):
        for order, cells in [(1, 400), (2, 100)]:
            plain = self.trusted({"cells": cells}, order, HEATED, probe=FAR_END)
            for swap, solvers in [({"assembly": "doubled"}, ["auto", "cg", "direct", "smoothing"]),
                                  ({"cell_matrices": {"use": "altered", "times": 2}}, ["auto", "boomeramg", "direct"])]:
                for run in self.runs({"cells": cells}, order, HEATED, swap, FAR_END,
                                     sweep={"pipeline.solve.use": solvers}):
                    self.assert_near(run["probes"][0]["value"], plain["probes"][0]["value"] / 2, 1e-7)
                    self.assert_near(fluxes_of(run)[0], 1, 1e-7)
                    self.assertEqual(warnings_of(run), [])

    def test_a_stiff_robin_face_in_a_swapped_assembly(self):
        problem = {"source": 1, "boundary": [robin("xmin", 1e11, 300), fixed("xmax", 300)]}
        run = self.trusted({"generator": "hex", "cells": 216}, 1, problem, {"assembly": "doubled"})
        self.assertEqual(run["balance"]["absorbed"], 0)
        for flux in fluxes_of(run)[:2]:
            self.assert_near(flux, 0.5, 1e-4)

    def test_the_export_and_the_diagnostics_see_the_swap(self):
        def export(pipeline):
            run, = self.solve(f"plugins: {SWAPS}\nmesh: {{cells: 20}}\n"
                              f"problem: {{exact: x}}\noutput: {{matrix: true}}\n"
                              f"pipeline: {{condition_number: true, {pipeline}}}\n")
            return mmread(self.output / "stiffness.mtx").toarray(), run["condition_number"]["largest_eigenvalue"]

        matrix, largest = export("")
        for swap in ["assembly: doubled", "cell_matrices: {use: altered, times: 2}"]:
            doubled, doubled_largest = export(swap)
            self.assertLess(abs(doubled - 2 * matrix).max(), 1e-13)
            self.assert_near(doubled_largest, 2 * largest, 1e-6)

    def test_what_would_pass_a_swap_over_is_refused(self):
        for pipeline, says in [({"solve": "matrix_free"}, "the solver matrix_free"),
                               ({"solve": "by_cells"}, "the solver 'by_cells'"),
                               ({"cell_eigenvalues": True}, "the stage cell_eigenvalues"),
                               ({"stabilization_energy": True}, "the stage stabilization_energy")]:
            run, = self.runs({"cells": 20}, 1, HEATED, {"assembly": "doubled", **pipeline}, status=2)
            self.assertIn(says, run["message"])
        config = self.write("a.yaml", f"plugins: {SWAPS}\n"
                                      "pipeline: {assembly: bare, stabilization: trace}\n")
        self.assertIn("stabilization", self.polyvem("run", config, status=2).stderr)

    def test_a_solver_that_does_not_solve_is_named(self):
        run, = self.runs({"cells": 20}, 1, HEATED, {"solve": "idle"})
        self.assertIn("the solver 'idle' has not solved the equations", "".join(warnings_of(run)))
        self.trusted({"cells": 20}, 1, HEATED, {"solve": "by_cells"})

    def test_a_solver_is_checked_on_an_insulated_body_too(self):
        problem = {"source": "x"}
        run, = self.runs({"cells": 20}, 1, problem, {"solve": "by_cells"})
        self.assertNotIn("has not solved", "".join(run["notes"]))
        self.runs({"cells": 20}, 1, problem, {"solve": "by_cells", "assembly": "doubled"}, status=2)

    def test_a_general_matrix(self):
        """u = x solves -div grad u + 20 du/dx = 20."""
        for self.ranks, solvers in [(0, ["auto", "cg", "boomeramg", "direct"]), (3, ["auto", "direct"])]:
            for run in self.runs({"cells": 400}, 1, {"exact": "x", "source": 20},
                                 {"cell_matrices": {"use": "altered", "velocity": 20}},
                                 sweep={"pipeline.solve.use": solvers}):
                self.assertLess(run["errors"]["max"], 1e-7)
                self.assertEqual(warnings_of(run), [])

    def test_a_mass_term_of_ones_own_holds_an_insulated_body(self):
        run = self.trusted({"cells": 50}, 1, {"source": 6}, {"cell_matrices": {"use": "altered", "mass": 2}}, FAR_END)
        self.assert_near(run["probes"][0]["value"], 3, 1e-9)

    def test_the_dense_stabilization_of_the_plugin_reference(self):
        """At order 1, u - Pu has mean zero, so it is dofi."""
        self.assertLess(len((SOURCE / "docs/plugin-example/centred.cpp").read_text().splitlines()), 30)
        for use in ("direct", "matrix_free"):
            dofi, centred = self.runs({"cells": 100}, 1, {"exact": SMOOTH}, {"solve": use},
                                      sweep={"pipeline.stabilization.use": ["dofi", "centred"]})
            self.assert_near(centred["errors"]["l2"], dofi["errors"]["l2"], 1e-7)
            for order in (2, 3):
                run, = self.runs({"cells": 20}, order, {"exact": polynomial(order)},
                                 {"solve": use, "stabilization": "centred"})
                self.assertLess(run["errors"]["h1"], 1e-7)

    def test_the_plugin_reference_shows_the_examples_as_they_are(self):
        page = (SOURCE / "docs/plugins.md").read_text()
        for name in ("centred", "smoothing"):
            self.assertIn((SOURCE / f"docs/plugin-example/{name}.cpp").read_text(), page)


if __name__ == "__main__":
    main()
