"""A cut leaves the problem's data where they were."""

import math

import numpy as np

from data_meshes import centres_of, with_arrays
from harness import main
from polyhedra import extruded
from shapes import ShapeTest

GRID = {"generator": "hex", "cells": 1000}
ENDS = [{"where": f"z == {z}", "type": "dirichlet", "value": z} for z in (0, 1)]
SEALED = 1 / (0.9 + 0.1 / 1e-6)  # Through a layer of diffusion 1e-6 from z = 0.5 to 0.6.
CUTS = [{"cut": "z - 0.4 - 0.3*x"}, {"cut": "z - 0.515"}, {"cut": "z - 0.499 - 0.002*x", "snap": 0},
        {"cut": "hypot(x - 0.5, y - 0.5, z - 0.3) - 0.31"}]


class Borders(ShapeTest):
    def check_seal(self, mesh, problem, cuts=CUTS, **others):
        meshes = [{**mesh, **cut} for cut in cuts]
        for cut, run in zip(cuts, self.runs({}, {**problem, "boundary": ENDS}, sweep={"mesh": meshes}, **others)):
            self.assertAlmostEqual(abs(run["fluxes"][0]["flux"]) / SEALED, 1, 6, (cut, problem))

    def test_a_seal_of_formulas(self):
        for problem in [{"diffusion": "if(0.5 < z < 0.6, 1e-6, 1)"},
                        {"constants": {"top": 0.6}, "regions": [{"where": "z > 0.5 and z < top", "diffusion": 1e-6}]},
                        {"diffusion": "if(floor(10*z) == 5, 1e-6, 1)"}]:
            self.check_seal(GRID, problem)
        self.check_seal({"generator": "tet", "cells": [4, 4, 10]}, problem)

    def test_a_seal_of_data(self):
        plane = [(x / 4, y / 4) for y in range(5) for x in range(5)]
        squares = [[5 * y + x, 5 * y + x + 1, 5 * y + x + 6, 5 * y + x + 5] for y in range(4) for x in range(4)]
        points, cells = extruded(plane, squares, np.linspace(0, 1, 11))
        k = np.where(abs(centres_of(points, cells)[:, 2] - 0.55) < 0.05, 1e-6, 1)
        self.write("seal.vtu", with_arrays(points, cells, {"k": k, "Perm": np.column_stack([0 * k, k])}))
        np.savetxt(self.folder / "k.txt", k)
        for problem in [{"diffusion": "k"}, {"diffusion": "Perm_1"},
                        {"diffusion": "d", "fields": {"d": {"array": "k"}}},
                        {"diffusion": "d", "fields": {"d": {"file": "k.txt"}}}]:
            self.check_seal({"file": "seal.vtu"}, problem)

    def test_a_seal_through_refinement(self):
        mesh = {**GRID, "cells": [5, 5, 10], "refine": 1}
        self.check_seal(mesh, {"diffusion": "if(0.5 < z < 0.6, 1e-6, 1)"}, CUTS[3:])

    def test_a_load_keeps_its_area(self):
        load = {"label": "zmax", "where": "x < 0.1", "type": "neumann", "value": 1}
        (run,) = self.runs({**GRID, "cut": "x - 0.119"}, {"boundary": [ENDS[0], load]})
        self.assertAlmostEqual(abs(run["fluxes"][0]["flux"]), 0.1, 10)

    def test_a_sweep_cuts_again_if_a_border_moves(self):
        diffusions = ["if(z < 0.5, 2, 1)", "if(z < 0.5, 4, 1)", "if(z < 0.6, 4, 1)"]
        runs = self.runs({**GRID, "cut": "z - 0.59"}, {"boundary": ENDS}, sweep={"problem.diffusion": diffusions})
        self.assertEqual([run["stages"]["cut"].get("reused", False) for run in runs], [False, True, False])
        np.testing.assert_allclose([abs(run["fluxes"][0]["flux"]) for run in runs], [1 / 0.75, 1 / 0.625, 1 / 0.55])

    def test_the_exact_solution_has_borders_too(self):
        """It is quadratic on both sides of z = 0.5, so order 2 is exact if no cell lies across that."""
        (run,) = self.runs({**GRID, "cells": 64, "cut": "z - 0.52"}, {"exact": "if(z < 0.5, (z - 0.5)^2, 0)"}, order=2)
        self.assertLess(run["errors"]["h1"], 1e-9)

    def test_a_stabilization_has_no_borders(self):
        weights = ["h", "if(h < 0.6, h, 2*h)"]
        runs = self.runs({**GRID, "cut": "x - 0.59"}, pipeline={"stabilization": "formula"},
                         sweep={"pipeline.stabilization.weight": weights})
        self.assertEqual([run["mesh"]["cells"] for run in runs], [1000, 1000])


class Films(ShapeTest):
    def test_a_film_has_a_cell_for_each_of_the_grid(self):
        for thickness in (1e-3, 1e-5):
            self.assertEqual(self.figures({**GRID, "shape": f"z - {thickness}"})["cells"], 100)

    def test_a_plate_keeps_the_resolution_of_its_cells(self):
        """With ten cells across, the error of a method of second order is a few per cent."""
        rim = {"label": ["xmin", "xmax", "ymin", "ymax"], "type": "dirichlet", "value": 0}
        for generator in ("prism", "voronoi"):
            (run,) = self.runs({"generator": generator, "cells": 1000, "shape": "abs(z - 0.53) - 0.002"},
                               {"boundary": [rim]}, eigenvalues={"count": 1})
            self.assertAlmostEqual(run["eigenvalues"][0] / (2 * math.pi**2), 1, delta=0.05)


if __name__ == "__main__":
    main()
