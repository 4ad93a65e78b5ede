"""Orders above 1: exactness, rates, solvers and output."""

import itertools
import json
import math

import polyhedra
from harness import main
from meshes import MeshTest, point_array, points_of
from orders import SMOOTH, OrderTest, polynomial

MIXED = [{"where": "x == 0", "type": "neumann"}, {"where": "y == 1", "type": "robin", "alpha": 2}]
TENSOR = [[3, 1, 0.5], [1, 2, 0], [0.5, 0, 1]]
VORONOI = {"generator": "voronoi", "cells": 20, "lloyd": 0}
DIRECT = {"solve": {"use": "direct"}}
TIGHT = {"solve": {"use": "two_level", "tolerance": 1e-13}}


def patch_problem(order, **others):
    return {"exact": polynomial(order), "reaction": 3, "boundary": MIXED, **others}


class Exactness(OrderTest):
    def mesh_file(self, mesh):
        return {"file": str(self.write("mesh.vtu", polyhedra.vtu_of(*mesh)))}

    def test_on_the_generators(self):
        meshes = [VORONOI, {"generator": "hex", "cells": 27, "perturb": 0.3}, {"generator": "hex", "cells": 1},
                  {"generator": "tet", "cells": 48, "perturb": 0.2}, {"generator": "prism", "cells": 18}]
        for mesh, order in itertools.product(meshes, (2, 3, 4)):
            with self.subTest(mesh=mesh, order=order):
                self.assert_exact(self.one_run(mesh, order, patch_problem(order), TIGHT), 1e-8)

    def test_at_orders_5_and_6(self):
        for order in (5, 6):
            with self.subTest(order=order):
                self.assert_exact(self.one_run({**VORONOI, "cells": 4}, order, patch_problem(order), DIRECT), 1e-8)

    def test_not_for_the_next_degree(self):
        self.assertGreater(self.one_run(VORONOI, 3, patch_problem(4))["errors"]["h1"], 1e-4)

    def test_on_awkward_cells(self):
        meshes = {"non-convex": polyhedra.interlocked(), "short edge": polyhedra.with_short_edge(1e-7),
                  "thin": polyhedra.with_thin_layer(1e-4), "face without area": polyhedra.with_flat_triangle()}
        for (name, mesh), order in itertools.product(meshes.items(), (2, 3, 4)):
            with self.subTest(mesh=name, order=order):
                self.assert_exact(self.one_run(self.mesh_file(mesh), order, patch_problem(order), DIRECT), 1e-8)

    def test_with_every_kind_of_coefficient(self):
        flux_of_degree_2 = {"exact": polynomial(2), "diffusion": [["3 + x", "y/2", 0], ["y/2", 2, 0], [0, 0, "1 + z"]]}
        for change in ({"diffusion": 7}, {"diffusion": TENSOR}, {"diffusion": [1, 10, 100]}, flux_of_degree_2,
                       {"exact": polynomial(2), "diffusion": "1 + x + y"}, {"reaction": "1 + sin(x*y)"},
                       {"regions": [{"where": "x < 0.5", "reaction": 0}]},
                       {"boundary": [{"type": "robin", "alpha": "exp(x)"}], "reaction": 0},
                       {"boundary": [{"type": "neumann"}], "reaction": 0}):
            for pipeline in (DIRECT, TIGHT):
                with self.subTest(change=change, pipeline=pipeline):
                    run = self.one_run({**VORONOI, "cells": 8}, 3, patch_problem(3, **change), pipeline)
                    self.assert_exact(run, 1e-8)

    def test_across_a_jump(self):
        problem = {"exact": "if(x < 0.5, 10, 1) * (x - 0.5) * (1 + y)", "diffusion": 1,
                   "regions": [{"where": "x > 0.5", "diffusion": [10, 2, 3]}]}
        self.assert_exact(self.one_run({"generator": "hex", "cells": 8}, 2, problem), 1e-8)

    def test_with_every_stabilization_and_basis(self):
        sweep = {"pipeline.stabilization.use": ["dofi", "diagonal", "trace", "formula"],
                 "basis": ["orthonormal", "monomial"]}
        runs = self.runs({"generator": "hex", "cells": 8, "perturb": 0.2}, 3, patch_problem(3), DIRECT, sweep=sweep)
        self.assertEqual(len(runs), 8)
        for run in runs:
            with self.subTest(run["parameters"]):
                self.assert_exact(run, 1e-8)

    def test_the_numbering_does_not_matter(self):
        problem = {"exact": SMOOTH, "boundary": MIXED}
        accurate = {stage: {"quadrature_degree": 21} for stage in ("load", "neumann", "dirichlet", "error_norms")}
        first, second = (self.one_run(self.mesh_file(polyhedra.renumbered(*polyhedra.interlocked(), seed)), 4, problem,
                                      accurate)["errors"] for seed in (1, 2))
        for norm in first:
            self.assertAlmostEqual(first[norm] / second[norm], 1, delta=1e-7)


class Convergence(OrderTest):
    def check_rates(self, problem):
        for order in (2, 3, 4):
            with self.subTest(order=order):
                coarse, fine = self.runs({"generator": "voronoi", "lloyd": 10}, order, problem,
                                         sweep={"mesh.cells": [64, 400]})
                for norm, least in (("l2", order + 0.8), ("h1", order - 0.2)):
                    gain = coarse["errors"][norm] / fine["errors"][norm]
                    self.assertGreaterEqual(math.log(gain, coarse["mesh"]["h"] / fine["mesh"]["h"]), least, norm)

    def test_rates(self):
        self.check_rates({"exact": SMOOTH, "boundary": MIXED})

    def test_rates_with_variable_coefficients(self):
        self.check_rates({"exact": SMOOTH, "diffusion": "1 + x*x + sin(3*y)/2", "reaction": "1 + z"})


class Solvers(OrderTest):
    def test_all_agree(self):
        solvers = ["direct", "cg", "boomeramg", "two_level", "matrix_free"]
        runs = self.runs(VORONOI, 3, {"exact": SMOOTH, "boundary": MIXED}, sweep={"pipeline.solve.use": solvers})
        for run in runs[1:]:
            self.assertAlmostEqual(run["errors"]["l2"] / runs[0]["errors"]["l2"], 1, delta=1e-6)

    def test_iterations_hardly_grow(self):
        for order in (2, 3):
            small, large = self.runs({"generator": "voronoi"}, order, {"exact": SMOOTH}, {"solve": {"tolerance": 1e-8}},
                                     sweep={"mesh.cells": [100, 1000]})
            self.assertEqual(large["solve"]["use"], "two_level")
            self.assertNotIn("assembly", large["stages"])
            self.assertLess(large["solve"]["iterations"], min(150, 1.5 * small["solve"]["iterations"]))


class Results(OrderTest, MeshTest):
    def test_counts_probes_and_fluxes(self):
        problem = {"exact": "x^3 + y^2*z", "reaction": 2,
                   "boundary": [{"where": side, "type": "dirichlet"} for side in ("x == 1", "y == 1")]}
        run = self.one_run({"generator": "hex", "cells": 8}, 3, problem, output={"probes": [[0.3, 0.6, 0.9]]})
        self.assertEqual(run["dofs"], 27 + 54 * 2 + 36 * 3 + 8 * 4)
        self.assertAlmostEqual(run["probes"][0]["value"], 0.3 ** 3 + 0.36 * 0.9, delta=1e-12)
        for found, expected in zip(run["probes"][0]["gradient"], (0.27, 1.08, 0.36)):
            self.assertAlmostEqual(found, expected, delta=1e-11)
        for entry, expected in zip(run["fluxes"], (-3, -1, 0), strict=True):
            self.assertAlmostEqual(entry["flux"], expected, delta=1e-11)
        self.assertAlmostEqual(run["balance"]["absorbed"], 2 * (1 / 4 + 1 / 6), delta=1e-11)

    def test_the_vtu_holds_the_polynomial(self):
        self.one_run(VORONOI, 3, {"exact": "x^3 + y^2*z"}, output={"vtu": True})
        grid = self.read_with_vtk(self.output / "high_order.vtu")
        x, y, z = points_of(grid).T
        self.assertEqual(grid.GetCell(0).GetNumberOfPoints(), 20)
        self.assertLess(abs(point_array(grid, "u") - (x ** 3 + y ** 2 * z)).max(), 1e-10)

    def test_the_resolved_config_repeats_the_run(self):
        run = self.one_run(VORONOI, 3, {"exact": SMOOTH}, basis="monomial")
        self.assertEqual(self.solve(json.dumps(run["config"]))[0]["errors"], run["errors"])

    def message_of(self, *settings, status):
        config = self.write("a.yaml", "mesh: {generator: hex, cells: 8}\norder: 3\nproblem: {exact: sin(x)}")
        flags = [word for setting in settings for word in ("--set", setting)]
        return self.polyvem("run", config, *flags, status=status).stderr

    def test_messages(self):
        for key in ("pipeline.element_kernels.basis", "pipeline.dofs.basis", "pipeline.basis"):
            self.assertIn("'basis' belongs at the top level", self.message_of(f"{key}=monomial", status=2))
        self.assertIn("order 2000000000 is too high", self.message_of("order=2000000000", status=2))
        self.assertIn("order 3 needs at least 5", self.message_of("pipeline.load.quadrature_degree=3", status=0))
        self.assertIn("not positive definite", self.message_of("problem.diffusion=x - 0.5", status=2))
        self.assertIn("use the direct solver",
                      self.message_of("problem.reaction=-1e4", "pipeline.solve.use=two_level", status=1))


if __name__ == "__main__":
    main()
