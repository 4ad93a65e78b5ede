"""A solve ends when the answer is right, whatever offsets, jumps and stiff faces do to the residual."""

from hard import HardTest, fixed, fluxes_of, robin, warnings_of
from harness import main
from orders import SMOOTH

MESHES = [("hex", 512, 1), ("hex", 4096, 1), ("tet", 24576, 1), ("prism", 4096, 1), ("tet", 3072, 2), ("prism", 512, 2),
          ("hex", 64, 3), ("hex", 512, 3)]


class Stopping(HardTest):
    def test_layers_in_series(self):
        for generator, cells, order in MESHES:
            for contrast in (1e6, 1e12):
                with self.subTest(generator=generator, cells=cells, order=order, contrast=contrast):
                    self.check_layers({"generator": generator, "cells": cells}, order, contrast)

    def test_layers_far_from_the_origin_with_an_offset(self):
        box = [5e5, 5e5 + 64, 6.7e6, 6.7e6 + 64, 0, 64]
        problem = {"diffusion": "if(mod(floor(z / 16), 2) < 0.5, 1e-18, 1e-6)",
                   "boundary": [fixed("zmin", 3e7 + 1), fixed("zmax", 3e7)]}
        for cells, order in [(3072, 2), (384, 3)]:
            with self.subTest(order=order):
                mesh = {"generator": "tet", "cells": cells, "box": box}
                run = self.trusted(mesh, order, problem, {"solve": "direct"})
                self.assert_near(fluxes_of(run)[1], 64 * 64 / (32 / 1e-18 + 32 / 1e-6), 1e-6)

    def test_auto_assembles_for_flat_hexahedra_and_unusual_weights(self):
        problem = {"source": 1, "boundary": [fixed("xmin", 0)]}
        for height, scale, solver in [(1, 1, "matrix_free"), (0.1, 1, "boomeramg"), (1, 0.01, "boomeramg")]:
            run, = self.runs({"generator": "hex", "cells": 2744, "box": [0, 1, 0, 1, 0, height]}, 1, problem,
                             {"stabilization": {"use": "dofi", "scale": scale}})
            self.assertEqual(run["solve"]["method"], solver)

    def test_weak_and_stiff_robin_faces(self):
        for generator, cells, order in [*MESHES, ("voronoi", 1000, 1), ("voronoi", 150, 2)]:
            with self.subTest(generator=generator, cells=cells, order=order):
                self.check_robin({"generator": generator, "cells": cells}, order)

    def test_stiff_robin_faces_share_their_edges_as_dirichlet_faces_do(self):
        for order in (1, 2):
            mesh = {"generator": "hex", "cells": 512}
            for alpha in (1e4, 1e8, 1e20):
                walls = [robin(axis + end, alpha, 300) for axis in "xyz" for end in ("min", "max")]
                for flux in fluxes_of(self.trusted(mesh, order, {"source": 6, "boundary": walls})):
                    self.assert_near(flux, 1, 1e-6)
                for exact, flux, within in [("x", -1, 1e-6), ("x^2 - y^2", -2, 0.02 if order == 1 else 1e-6)]:
                    wall = {"label": "xmax", "type": "robin", "alpha": alpha}
                    run = self.trusted(mesh, order, {"exact": exact, "boundary": [wall]})
                    self.assert_near(fluxes_of(run)[0], flux, within)

    def test_an_offset_changes_nothing_else_at_any_tolerance(self):
        for use in ("cg", "boomeramg", "matrix_free"):
            plain, offset = self.runs({"cells": 400}, 1, {}, {"solve": {"use": use, "tolerance": 1e-6}},
                                      sweep={"problem.exact": [SMOOTH, "1e9 + " + SMOOTH]})
            self.assert_near(offset["errors"]["l2"], plain["errors"]["l2"], 1e-3)

    def test_a_small_leak_beside_a_large_flow(self):
        """A flux of 1/2 runs along x below the seal, and one of 1e-12 along z through both layers."""
        problem = {"exact": "300 + x + if(z < 0.5, 1e-12, 1) * (z - 0.5)", "diffusion": "if(z < 0.5, 1, 1e-12)",
                   "boundary": [{"label": "zmax", "type": "dirichlet"}]}
        run = self.trusted({"generator": "hex", "cells": 4096}, 1, problem)
        self.assert_near(fluxes_of(run)[0], -1e-12, 1e-4)

    def test_an_inclusion_that_floats_needs_no_other_solver(self):
        for order, cells in [(1, 1000), (2, 300)]:
            run = self.trusted({"cells": cells}, order,
                               {"regions": [{"where": "hypot(x - 0.5, y - 0.5, z - 0.5) < 0.3", "diffusion": 1e12}],
                                "source": 1, "boundary": [fixed("xmin", 300)]}, {"solve": "matrix_free"})
            self.assert_near(fluxes_of(run)[0], 1, 1e-6)

    def test_auto_moves_on_and_says_so(self):
        for order, problem, options in [(1, {"reaction": -100}, {}), (2, {"reaction": -100}, {}),
                                        (1, {}, {"max_iterations": 2})]:
            run = self.trusted({"cells": 400}, order, {"exact": "x + 2*y", **problem}, {"solve": options})
            self.assertEqual(run["solve"]["method"], "direct")
            self.assertIn("moved on to direct", self.done.stderr)
            self.assertLess(run["errors"]["max"], 1e-9)
        self.runs({"cells": 400}, 1, {"exact": "x"}, {"solve": {"max_iterations": 2, "fallback": False}}, status=1)

    def test_later_runs_of_a_sweep_say_that_another_solver_has_taken_over(self):
        _, later = self.runs({"cells": 400}, 1, {"reaction": -100, "boundary": [fixed("xmin", 0)]},
                             sweep={"problem.source": [1, 2]})
        self.assertIn("direct has taken over", "".join(later["notes"]))

    def test_a_loose_solve_is_told_of_its_balance(self):
        run, = self.runs({"cells": 400}, 1, {"source": 1, "boundary": [fixed("xmin", 0)]},
                         {"solve": {"use": "cg", "tolerance": 0.3}})
        self.assertIn("the fluxes do not balance", "".join(warnings_of(run)))
        self.assert_near(run["balance"]["error"], abs(fluxes_of(run)[0] - 1) / (fluxes_of(run)[0] + 1), 1e-6)

    def test_where_nothing_flows_nothing_is_out_of_balance(self):
        for order, cells in [(1, 400), (2, 100)]:
            for kind in ({"type": "dirichlet"}, {"type": "robin", "alpha": 3}):
                run = self.trusted({"cells": cells}, order, {"exact": 300.1, "boundary": [{"label": "xmin", **kind}]})
                self.assertLess(run["errors"]["max"], 1e-11)

    def test_the_checks_give_way_when_the_solve_is_turned_off(self):
        run, = self.solve("mesh: {cells: 20}\npipeline: {solve: false, fluxes: false, output: false, picture: false}")
        self.assertEqual(run["mesh"]["cells"], 20)
        self.assertNotIn("load", run["stages"])

    def test_a_singular_system_is_refused(self):
        run, = self.runs({"cells": 30}, 1, {"source": "x", "boundary": [fixed("xmin", 0)]}, {"stabilization": False},
                         status=1)
        self.assertIn("singular", run["message"])

    def test_a_sweep_over_the_source_sets_the_solver_up_once(self):
        for order, use in [(1, "auto"), (1, "boomeramg"), (1, "direct"), (2, "auto")]:
            one, *others = self.runs({"cells": 400}, order, {"boundary": [fixed("xmin", 0)]}, {"solve": use},
                                     probe=[1, 0.5, 0.5], sweep={"problem.source": [1, 2, 3]})
            self.assertGreater(one["solve"]["setup_seconds"], 0)
            for source, run in enumerate(others, 2):
                self.assertEqual(run["solve"]["setup_seconds"], 0)
                self.assertTrue(run["stages"]["stabilization"]["reused"])
                self.assert_near(run["probes"][0]["value"], source * one["probes"][0]["value"], 1e-8)


if __name__ == "__main__":
    main()
