"""The solver above order 1, with each of its three coarse solves."""

import json

from hard import HardTest, fixed, fluxes_of, robin, warnings_of
from harness import main
from orders import SMOOTH, polynomial

GRAPH = ({"generator": "voronoi", "cells": 200}, 2)
AGGREGATION = ({"generator": "tet", "cells": 750}, 2)
BOOMERAMG = ({"generator": "prism", "cells": 250, "box": [0, 1, 0, 1, 0, 0.01]}, 2)
TWO_LEVEL = {"solve": {"use": "two_level", "tolerance": 1e-8}}


def iterations_of(run):
    return run["solve"]["iterations"]


class TwoLevel(HardTest):
    def test_tetrahedra_need_about_as_many_iterations_as_boomeramg(self):
        for order, cells in [(2, 1296), (3, 384)]:
            ours, theirs = self.runs({"generator": "tet", "cells": cells}, order, {"exact": SMOOTH},
                                     {"solve": {"tolerance": 1e-8}},
                                     sweep={"pipeline.solve.use": ["two_level", "boomeramg"]})
            self.assertLessEqual(iterations_of(ours), 1.25 * iterations_of(theirs))

    def test_flat_tetrahedra_need_few_more_than_round_ones(self):
        mesh = {"generator": "tet", "cells": 1296}
        round_cells, flat_cells = (self.plate(mesh, 2, thickness, 1, TWO_LEVEL)[0] for thickness in (1, 1e-4))
        self.assertLess(iterations_of(flat_cells), 2.5 * iterations_of(round_cells))

    def test_the_product_of_plain_cells_is_exact_on_polynomials(self):
        """At order 5 the polynomials do not come in fives."""
        for order, basis in [(2, "monomial"), (3, "monomial"), (4, "orthonormal"), (5, "orthonormal")]:
            with self.subTest(order=order):
                run = self.trusted({"cells": 12}, order, {"exact": polynomial(order), "diffusion": 7},
                                   {"solve": {"use": "two_level", "tolerance": 1e-13}}, basis=basis)
                self.assertLess(run["errors"]["h1"], 1e-7)

    def test_contrast_offsets_and_units_give_the_fluxes_of_factors(self):
        ends = [fixed("xmin", 3.01e7), fixed("xmax", 3e7)]
        for mesh, order in (GRAPH, AGGREGATION, ({"cells": 60}, 3)):
            for inside, others in [(1, {}), (1e-24, {}), (1e-12, {"reaction": 1e-15})]:
                with self.subTest(mesh=mesh, inside=inside, others=others):
                    problem = {"diffusion": 1e-12, "regions": [{"where": "0.3 < x < 0.7", "diffusion": inside}],
                               "boundary": ends, **others}
                    ours, direct = self.runs(mesh, order, problem,
                                             sweep={"pipeline.solve.use": ["two_level", "direct"]})
                    self.assertEqual(warnings_of(ours), [])
                    self.assertLess(iterations_of(ours), 300)
                    self.assert_near(fluxes_of(ours)[0], fluxes_of(direct)[0], 1e-6)

    def test_a_weak_robin_face_rules_the_flux_through_a_floating_conductor(self):
        problem = {"diffusion": 1e-12, "regions": [{"where": "0.3 < x < 0.7", "diffusion": 1}],
                   "boundary": [robin("xmin", 1e-20, 3.01e7), robin("xmax", 1e8, 3e7)]}
        for mesh, order, use in ((*GRAPH, "two_level"), (*AGGREGATION, "two_level"), (GRAPH[0], 1, "multigrid")):
            run = self.trusted(mesh, order, problem, {"solve": use})
            self.assert_near(fluxes_of(run)[0], -1e-20 * 1e5, 1e-6)
            self.assert_near(fluxes_of(run)[1], 1e-20 * 1e5, 1e-6)

    def test_the_options_of_boomeramg_take_effect(self):
        for mesh, order in (GRAPH, AGGREGATION, BOOMERAMG):
            runs = self.runs(mesh, order, {"exact": SMOOTH}, TWO_LEVEL, sweep={"pipeline.solve.sweeps": [1, 2, 3]})
            self.assertEqual(len({run["solve"]["residual"] for run in runs}), 3)

    def test_threads_do_not_change_a_bit(self):
        for mesh, order in (GRAPH, AGGREGATION, BOOMERAMG):
            config = json.dumps({"mesh": mesh, "order": order, "problem": {"exact": SMOOTH},
                                 "pipeline": {**TWO_LEVEL, "output": False, "picture": False}})
            [one], [three] = (self.solve_on(0, config, "--threads", threads) for threads in ("1", "3"))
            self.assertEqual(one["errors"], three["errors"])
            self.assertEqual(one["solve"]["residual"], three["solve"]["residual"])


if __name__ == "__main__":
    main()
