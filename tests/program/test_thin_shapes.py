"""Thin walls and layers, and formulas that jump or vanish, in `mesh.shape`, `mesh.cut` and `mesh.refine`."""

import math

from harness import main
from meshes import counts_of
from shapes import GENERATED, ShapeTest

HEX = {"generator": "hex", "cells": 512}
RADIUS = "hypot(x, y, z)"


class ThinShapeTest(ShapeTest):
    def measures(self, meshes):
        """For each, the volume inside its `cut` and the area of that."""
        problem = {"reaction": 1, "regions": [{"label": "inside", "source": 1}],
                   "boundary": [{"label": "cut", "type": "neumann", "value": 1}]}
        runs = self.runs({}, problem, sweep={"mesh": meshes})
        return [(run["balance"]["source"], -run["fluxes"][0]["flux"]) for run in runs]

    def check_exact(self, meshes, volume, area):
        for mesh, found in zip(meshes, self.measures(meshes)):
            self.assertAlmostEqual(found[0], volume, 11, mesh)
            self.assertAlmostEqual(found[1], area, 9, mesh)
        self.assertNotIn("warning: mesh.", self.done.stderr)


class FlatLayers(ThinShapeTest):
    def test_a_layer_that_holds_vertices_has_no_holes(self):
        meshes = [*GENERATED, {"generator": "voronoi", "cells": 1000}]
        self.check_exact([{**mesh, "cut": "abs(z - 0.53) - 0.02"} for mesh in meshes], 0.04, 2)

    def test_a_film_is_found_or_warned_of(self):
        self.check_exact([{**mesh, "cut": "min(z - 0.25, abs(z - 0.73) - 1e-6)"} for mesh in (HEX, GENERATED[2])],
                         0.25 + 2e-6, 3)
        self.figures({**HEX, "cut": "min(z - 0.25, abs(z - 0.73) - 1e-9)"})
        self.assertIn("too thin for the cells", self.said)

    def test_several_layers_in_one_cell(self):
        self.check_exact([{**mesh, "cut": "abs(abs(z - 0.56) - 0.02) - 0.005"} for mesh in GENERATED], 0.02, 4)
        self.check_exact([{**mesh, "cut": "cos(20*pi*z)"} for mesh in GENERATED[:5]], 0.5, 20)
        self.check_exact([{**GENERATED[0], "cut": "(x - 0.45) * (x - 0.5) * (x - 0.56)"}], 0.51, 3)

    def test_slabs_that_touch_are_one(self):
        slabs = "min(abs(z - 0.4) - 0.1, abs(z - 0.6) - 0.1)"
        self.check_exact([{**mesh, "cut": slabs} for mesh in GENERATED], 0.4, 2)

    def test_layers_whose_sides_pass_through_vertices(self):
        self.check_exact([{**HEX, "cells": cells, "cut": "sin(8*pi*z)"} for cells in (512, 64, 8)], 0.5, 7)
        self.check_exact([{**HEX, "cut": "abs(x + y - 1.0625) - 0.0625"}], (1 - 0.875**2) / 2, 1.875 * math.sqrt(2))
        mesh = self.figures({**HEX, "cut": "sin(8*pi*z)"})
        self.assertEqual((mesh["cells"], mesh["vertices"], counts_of(mesh)["cut"]), (512, 729, (0, 7 * 64)))


class CurvedWalls(ThinShapeTest):
    def test_a_tube_has_its_volume_or_is_warned_of(self):
        for cells, halves in {512: (0.001, 0.008, 0.06), 4096: (0.001, 0.002, 0.016)}.items():
            for half in halves:
                mesh = self.figures({**HEX, "cells": cells, "shape": f"abs(hypot(x - 0.5, y - 0.5) - 0.25) - {half}"})
                if half == halves[-1]:
                    self.assertNotIn("warning", self.said)
                    self.assertAlmostEqual(mesh["volume"] / (math.pi * half), 1, delta=0.03)
                else:
                    self.assertIn("too thin for the cells", self.said)

    def test_stout_shapes_are_not_warned_of(self):
        for generator in ("hex", "voronoi"):
            for shape in ("hypot(x - 0.5, y - 0.48, z - 0.5) - 0.15", "abs(hypot(x - 0.5, y - 0.5) - 0.32) - 0.09",
                          "if(hypot(x - 0.5, y - 0.5, z - 0.5) < 0.3, -1, 1)"):
                self.figures({"generator": generator, "cells": 1000, "shape": shape})
                self.assertNotIn("warning", self.said, (generator, shape))

    def test_refining_a_shell_keeps_its_sides_apart(self):
        mesh = self.figures({**HEX, "shape": f"abs({RADIUS} - 0.8) - 0.003", "refine": 1})
        self.assertAlmostEqual(mesh["volume"] / (math.pi / 6 * (0.803**3 - 0.797**3)), 1, delta=0.01)
        self.assertNotIn("could not be moved", self.said)

    def test_a_shape_that_is_not_met_leaves_a_valid_mesh(self):
        cuts = [(GENERATED[4], "0.0019 - abs(hypot(x - 0.553, y - 0.482, z - 0.516) - 0.411)"),
                (GENERATED[6], "sin(12.052*x) * cos(19.023*y) + sin(19.416*z)"),
                ({"generator": "voronoi", "cells": 400}, "abs(hypot(x - 0.53, y - 0.51, z - 0.55) - 0.25) - 0.02"),
                ({"generator": "tet", "cells": 1296}, "abs(hypot(x - 0.45, y - 0.52, z - 0.44) - 0.25) - 0.01")]
        for mesh, cut in cuts:
            refine = {"where": "abs(hypot(x - 0.5, y - 0.5, z - 0.5) - 0.25) < 0.1"}
            figures = self.figures({**mesh, "cut": cut, "refine": refine})
            self.assertIn("too thin for the cells", self.said)
            self.assertNotIn("tangled cell", self.said)
            self.assertAlmostEqual(figures["volume"], 1, 12)

    def test_caps_keep_clear_of_faces_that_sliding_has_warped(self):
        self.check_patch_tests([{"generator": "voronoi", "cells": 400, "lloyd": 0,
                                 "cut": "hypot(x - 0.47, y - 0.46, z - 0.52) - 0.375"}])

    def test_a_shell_with_holes_can_be_refined(self):
        radius = "hypot(x - 0.47, y - 0.52, z - 0.53)"
        mesh = self.figures({"generator": "tet", "cells": 1296, "shape": f"abs({radius} - 0.41) - 0.01", "refine": 1})
        self.assertAlmostEqual(mesh["volume"] / (4 * math.pi / 3 * (0.42**3 - 0.4**3)), 1, delta=0.05)

    def test_no_refinement_moves_nothing(self):
        mesh = {**GENERATED[2], "shape": "abs(hypot(x - 0.47, y - 0.52, z - 0.53) - 0.41) - 0.003"}
        self.assertEqual(self.figures(mesh)["volume"], self.figures({**mesh, "refine": 0})["volume"])
        self.assertNotIn("mesh.refine:", self.said)


class OddFormulas(ThinShapeTest):
    def test_only_the_sign_matters(self):
        """Faces with edges of about 0.1 lie some 0.1^2 / 8 / 0.7 inside the ball, which takes 0.8% off its volume."""
        balls = [f"if({RADIUS} < 0.7, -1, 1)", f"sign({RADIUS} - 0.7)", f"tanh(200 * ({RADIUS} - 0.7))",
                 f"({RADIUS} - 0.7)^3", f"if({RADIUS} < 0.7, -1, 0)", f"min({RADIUS} - 0.7, 0)",
                 f"if({RADIUS} < 0.7, -1, if({RADIUS} < 0.71, 0, 1))"]
        grid = {**HEX, "cells": [5, 6, 7], "refine": 1}  # On cubes, rounding decides between equal triangles.
        volumes = [volume for volume, _ in self.measures([{**grid, "cut": ball} for ball in balls])]
        self.assertNotIn("warning", self.done.stderr)
        for ball in balls:
            volumes.append(self.figures({**GENERATED[4], "shape": ball, "refine": 1})["volume"])
            self.assertNotIn("warning", self.said)
        for ball, volume in zip(2 * balls, volumes):
            self.assertTrue(0 < 1 - volume / (math.pi / 6 * 0.7**3) < 0.008, (ball, volume))

    def test_a_plateau_between_the_vertices_is_outside(self):
        self.check_exact([{**HEX, "cut": "if(z < 0.52, -1, if(z < 0.53, 0, 1))"}], 0.52, 1)
        self.check_exact([{**HEX, "cut": "if(abs(z - 0.53) < 1e-4, 0, -1)"}], 1 - 2e-4, 2)


if __name__ == "__main__":
    main()
