"""`mesh.shape` and `mesh.cut`."""

import json
import math

import numpy as np

from data_meshes import bar, centres_of, with_arrays
from grids import Grid
from harness import SOURCE, SWAPS, main
from meshes import cell_array, counts_of, faces_of, labels_of, point_array, points_of, signed_volumes
from shapes import (GENERATED, ShapeTest, cups, linear, nested_corners, plane_through_vertices, random_plane,
                    random_surface)

BALL = {"box": [-1.1, 1.1] * 3, "shape": "hypot(x, y, z) - 1"}
HEX = {"generator": "hex", "cells": 125}


def fixed(label, value):
    return {"label": label, "type": "dirichlet", "value": value}


def volume_below(normal, point):
    """Of the unit cube, where normal . (x - point) < 0: the sum over its corners of the simplices that they span."""
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    depths = np.maximum(0, (point - corners) @ normal)
    return np.sum((-1) ** corners.sum(axis=1) * depths**3) / (6 * np.prod(normal))


class RandomSurfaces(ShapeTest):
    def non_convex(self):
        return [{"file": self.write(f"{make.__name__}.vtu", make()).name} for make in (nested_corners, cups)]

    def check_cuts(self, meshes):
        for mesh, run in zip(meshes, self.check_patch_tests(meshes)):
            self.assertAlmostEqual(run["mesh"]["volume"], 1, 12, mesh)
            self.assertAlmostEqual(run["mesh"]["boundary_area"], 6, 12, mesh)

    def test_cut_cells_fill_the_cube(self):
        random = np.random.default_rng(1)
        self.check_cuts([{**mesh, "cut": random_surface(random)} for mesh in 2 * GENERATED])

    def test_planes_through_vertices_and_cells_that_are_not_convex(self):
        random = np.random.default_rng(2)
        corners, hollow = self.non_convex()
        grids = [(HEX, 5), (GENERATED[2], 4), (corners, 4), (hollow, 6)]
        rings = [{**hollow, "cut": cut} for cut in ["z - 0.3", "z - 1/3", "z - 1/6", "x - 1/6", "x + y - 1/3"]]
        self.check_cuts(rings + [{**mesh, "cut": plane_through_vertices(random, n)} for mesh, n in 4 * grids]
                        + [{**mesh, "cut": random_plane(random)} for mesh in 2 * [corners, hollow]])
        self.assertNotIn("warning", self.done.stderr)

    def test_shapes_alone_and_with_cuts(self):
        random = np.random.default_rng(3)
        self.check_patch_tests([{**mesh, "shape": "hypot(x, y, z) - 1.2", "cut": random_plane(random)}
                                for mesh in GENERATED]
                               + [{**mesh, "shape": "0.6 - hypot(x - 1, y - 0.8, z - 1)"} for mesh in GENERATED])

    def test_a_plane_leaves_the_exact_volume(self):
        random = np.random.default_rng(4)
        bases = GENERATED + self.non_convex()
        planes = [(random.uniform(0.2, 1, 3), random.uniform(0.3, 0.7, 3)) for _ in bases]
        meshes = [{**mesh, "shape": linear(*plane)} for mesh, plane in zip(bases, planes)]
        for mesh, plane, run in zip(meshes, planes, self.runs({}, sweep={"mesh": meshes})):
            self.assertAlmostEqual(run["mesh"]["volume"], volume_below(*plane), 11, mesh)

    def test_the_same_mesh_on_any_number_of_threads(self):
        mesh = {"generator": "voronoi", "cells": 2000, "lloyd": 1, **BALL, "cut": "sin(3*x) + y*z",
                "refine": {"where": "x > 0.8"}}
        for threads in (1, 3):
            self.figures(mesh, "--threads", threads, "--to", f"{threads}.vtu")
        self.assertEqual((self.folder / "1.vtu").read_bytes(), (self.folder / "3.vtu").read_bytes())


class Geometry(ShapeTest):
    def test_the_volume_of_a_ball_converges_as_h_squared(self):
        for generator in ("hex", "voronoi"):
            volumes = [self.figures({"generator": generator, "cells": n, **BALL})["volume"] for n in (1000, 8000)]
            coarse, fine = 1 - np.array(volumes) / (4 * math.pi / 3)
            self.assertTrue(0 < fine < 0.015, fine)
            self.assertGreater(coarse / fine, 2**1.8)

    def test_order_1_keeps_its_rates_and_iterations(self):
        problem = {"exact": "sin(2*x + y) * exp(z)"}
        for generator, sizes in {"hex": [1000, 8000], "voronoi": [500, 4000], "tet": [3072, 24576]}.items():
            mesh = {"generator": generator, "box": BALL["box"]}
            others = {"sweep": {"mesh.cells": sizes}, "pipeline": {"picture": False, "output": False,
                                                                   "solve": "matrix_free"}}
            box = self.runs(mesh, problem, **others)[1]
            for key in ("shape", "cut"):
                coarse, fine = self.runs({**mesh, key: BALL["shape"]}, problem, **others)
                refinement = coarse["mesh"]["h"] / fine["mesh"]["h"]
                self.assertGreater(coarse["errors"]["l2"] / fine["errors"]["l2"], refinement**1.8, (generator, key))
                self.assertGreater(coarse["errors"]["h1"] / fine["errors"]["h1"], refinement**0.9, (generator, key))
                self.assertLessEqual(fine["solve"]["iterations"], 2 * box["solve"]["iterations"], (generator, key))

    def test_the_shipped_configs(self):
        def probe(name):
            done = self.polyvem("run", SOURCE / "configs" / name, "--output", name, "--set", "pipeline.picture=false")
            self.assertNotIn("warning", done.stderr)
            return json.loads((self.folder / name / "results.json").read_text())["runs"][0]["probes"][0]

        self.assertAlmostEqual(probe("inclusion.yaml")["gradient"][0], 0.25, delta=0.01)
        self.assertAlmostEqual(probe("ball.yaml")["value"], 1, delta=0.02)

    def test_vertices_lie_on_their_surfaces(self):
        self.figures({**HEX, "shape": "hypot(x, y, z) - 0.93", "cut": "hypot(x - 1, y, z) - 0.7"}, "--to", "cut.vtu")
        grid = self.read_with_vtk(self.folder / "cut.vtu")
        points = points_of(grid)
        sides = [tuple(sorted(face)) for cell in np.flatnonzero(signed_volumes(grid)) for face in faces_of(grid, cell)]
        outer = [side for side in sides if sides.count(side) == 1 and not (points[list(side)] == 0).all(axis=0).any()]
        self.assertGreater(len(outer), 50)
        np.testing.assert_allclose(np.linalg.norm(points[sum(map(list, outer), [])], axis=1), 0.93, atol=1e-12)

    def test_a_surface_near_vertices_leaves_no_slivers(self):
        for gap in (0, 1e-15, 1e-9, 1e-5, 1e-2):
            mesh = self.figures({**HEX, "cut": f"x - 0.4 - {gap}"})
            self.assertEqual((mesh["cells"], mesh["vertices"], counts_of(mesh)["cut"]), (125, 216, (0, 25)))
            quality = self.figures({**HEX, "cut": f"x + y + z - 1.4 - {gap}"})["quality"]
            self.assertGreater(quality["smallest_edge"]["value"], 0.1)

    def test_a_jump_is_found_like_a_zero(self):
        self.assertAlmostEqual(self.figures({**HEX, "shape": "if(x < 0.31, -1, 100)"})["volume"], 0.31, 12)

    def test_cells_that_touch_along_an_edge_are_parted(self):
        mesh = self.figures({**HEX, "shape": "(x - 0.4) * (y - 0.6)"})
        self.assertEqual(mesh["parts"], 2)
        self.assertAlmostEqual(mesh["volume"], 0.4 * 0.4 + 0.6 * 0.6, 12)


class ThinFeatures(ShapeTest):
    ENDS = [fixed("xmin", 1), fixed("xmax", 0)]

    def test_a_layer_is_a_resistance_in_series(self):
        """It lies between the vertices, holds some of them, or is near enough to them for snapping."""
        layers = [("voronoi", 512, 0.51, 0.07), ("voronoi", 512, 0.51, 0.005), ("hex", 64, 0.5, 0.002),
                  ("hex", 64, 0.6, 0.01), ("tet", 384, 0.6, 0.01), ("hex", 64, 0.515625, 0.015625)]
        meshes = [{"generator": name, "cells": cells, "cut": f"abs(x - {at}) - {half}"}
                  for name, cells, at, half in layers]
        runs = self.runs({}, {"regions": [{"label": "inside", "diffusion": 1e-3}], "boundary": self.ENDS},
                         sweep={"mesh": meshes})
        self.assertNotIn("warning", self.done.stderr)
        for (*_, half), mesh, run in zip(layers, meshes, runs):
            self.assertAlmostEqual(run["fluxes"][1]["flux"] * (1 - 2 * half + 2000 * half), 1, 7, mesh)

    def test_a_random_layer_is_whole_or_warned_of(self):
        random = np.random.default_rng(5)
        whole = 0
        for mesh in 2 * GENERATED:
            normal, point = random.uniform(0.2, 1, 3), random.uniform(0.3, 0.7, 3)
            half = random.uniform(0.005, 0.1)
            volume = self.figures({**mesh, "shape": f"{half} - abs({linear(normal, point)})"})["volume"]
            if "warning" not in self.said:
                shift = half * normal / (normal @ normal)
                layer = volume_below(normal, point + shift) - volume_below(normal, point - shift)
                self.assertAlmostEqual(1 - volume, layer, delta=0.01 * layer, msg=mesh)
                whole += 1
        self.assertGreaterEqual(whole, len(GENERATED))

    def test_a_slot_severs_a_rod(self):
        rod = "max(0.02 - abs(x - 0.5), hypot(y - 0.5, z - 0.5) - 0.45)"
        (run,) = self.runs({"generator": "hex", "cells": 512, "shape": rod}, {"boundary": self.ENDS})
        self.assertAlmostEqual(run["fluxes"][1]["flux"], 0, 12)

    def test_a_small_ball_round_a_vertex_stays_and_is_warned_of(self):
        """It becomes an octahedron."""
        mesh = self.figures({**HEX, "shape": "0.02 - hypot(x - 0.4, y - 0.4, z - 0.4)"})
        self.assertAlmostEqual(1 - mesh["volume"], 4 / 3 * 0.02**3, 12)
        self.assertIn("the answer is for another shape", self.said)

    def test_what_is_too_thin_is_said(self):
        self.assertIn("too thin for the cells", self.refusal({**HEX, "cut": "abs(x - 0.4) - 1e-8"}))
        self.figures({**HEX, "cut": "sin(300 * x)"})
        self.assertIn("too thin for the cells", self.said)


class WhatFollows(ShapeTest):
    def test_labels_on_the_boundary_and_inside(self):
        self.write("grid.msh", Grid(4).gmsh(mid=lambda x, y, z: x == 0.5,
                                            patch=lambda x, y, z: z == 0 and x < 0.25 and y < 0.25))
        mesh = {"file": "grid.msh", "shape": "y + 0.1*x - 0.8", "cut": "x + 0.03*y + 0.01*z - 0.26"}
        areas = {"mid": 0.75, "patch": 1 / 16, "xmin": 0.8, "shape": math.hypot(1, 0.1)}
        heated = [{"label": label, "type": "neumann", "value": 1} for label in areas]
        (run,) = self.runs(mesh, {"boundary": [*heated, fixed("xmax", 0)]})
        np.testing.assert_allclose([entry["flux"] for entry in run["fluxes"][:4]], -np.array([*areas.values()]),
                                   rtol=1e-10)
        regions, boundaries = labels_of(self.figures(mesh))
        self.assertEqual({name for name, _ in regions}, {"", "inside", "outside"})
        self.assertNotIn("ymax", {name for name, _ in boundaries})

    def test_two_materials_in_series(self):
        problem = {"regions": [{"label": "inside", "diffusion": 4}], "boundary": [fixed("xmin", 1), fixed("xmax", 0)]}
        (run,) = self.runs({"generator": "voronoi", "cells": 100, "cut": "x - 0.37"}, problem)
        self.assertAlmostEqual(run["fluxes"][1]["flux"], 1 / (0.37 / 4 + 0.63), 9)

    def test_a_wall_stays_closed(self):
        for name, text in Grid(4).openfoam(lambda x, y, z: x == 0.5).items():
            self.write(f"case/constant/polyMesh/{name}", text)
        mesh = {"file": "case", "shape": "y + 0.2*z - 0.8", "refine": {"where": "x == 0.5 and z == 0"}}
        (run,) = self.runs(mesh, {"boundary": [fixed("front", 1), fixed("back", 5), fixed(["xmin", "xmax"], 0)]})
        np.testing.assert_allclose([entry["flux"] for entry in run["fluxes"][:2]], [-2 * 0.7, -10 * 0.7], rtol=1e-9)

    def test_arrays_and_files_of_fields(self):
        points, cells = bar()
        layers = 2.0 ** np.floor(centres_of(points, cells)[:, 0])
        slope = points @ [1, 2, 3]
        self.write("bar.vtu", with_arrays(points, cells, {"k": layers}, {"T": slope}))
        np.savetxt(self.folder / "k.txt", layers)
        np.savetxt(self.folder / "T.txt", slope)
        mesh = {"file": "bar.vtu", "shape": "y - 1.1", "cut": "y + z - 1.5", "refine": {"where": "x + z == 0"}}
        ends = [{"where": f"x == {x}", "type": "dirichlet", "value": value} for x, value in [(0, 1), (4, 0)]]
        for fields in [{}, {"k": {"file": "k.txt"}, "T": {"file": "T.txt", "per": "point"}}]:
            (run,) = self.runs(mesh, {"fields": fields, "diffusion": "k + abs(T - x - 2*y - 3*z)", "boundary": ends})
            self.assertAlmostEqual(run["fluxes"][1]["flux"], 2.2 / 1.875, 9)
        self.figures(mesh, "--to", "cut.vtu")
        grid = self.read_with_vtk(self.folder / "cut.vtu")
        np.testing.assert_allclose(point_array(grid, "T"), points_of(grid) @ [1, 2, 3], atol=1e-12)
        self.assertAlmostEqual(np.nansum(cell_array(grid, "k") * signed_volumes(grid)), 2.2 * 15, 10)

    def test_a_sweep_cuts_again_only_if_it_must(self):
        runs = self.runs(HEX, sweep={"mesh.shape": ["x - 0.3", "x - 0.7"], "problem.exact": ["x", "y"]})
        self.assertEqual([run["stages"]["shape"].get("reused", False) for run in runs], [False, True, False, True])
        self.assertEqual([run["stages"]["mesh"].get("reused", False) for run in runs], [False, True, True, True])
        np.testing.assert_allclose([run["mesh"]["volume"] for run in runs], [0.3, 0.3, 0.7, 0.7])
        self.assertNotIn("shape", self.runs(HEX)[0]["stages"])

    def test_the_stage_can_be_timed(self):
        config = self.write("mesh.yaml", json.dumps({"mesh": {**HEX, "shape": "x - 0.3"}}))
        done = self.polyvem("bench", config, "--stage", "shape", "--thread-counts", 1, "--", "--benchmark_min_time=0")
        self.assertIn("shape/reference", done.stdout)

    def test_a_label_that_is_taken_is_renamed(self):
        self.figures({**HEX, "shape": "x - 0.7"}, "--to", "once.vtu")
        counts = counts_of(self.figures({"file": "once.vtu", "shape": "y - 0.5"}))
        self.assertIn("now called 'earlier_shape'", self.said)
        self.assertEqual((counts["earlier_shape"], counts["shape"]), ((15, 0), (20, 0)))


class Messages(ShapeTest):
    def test_all_on_one_side(self):
        self.assertIn("mesh.shape: nothing is left", self.refusal({**HEX, "shape": "x + 1"}))
        self.assertIn("mesh.shape: nothing is left", self.refusal({**HEX, "shape": "x < 0.5"}))
        self.assertIn("looks like a condition", self.refusal({**HEX, "shape": "x < 0.5"}))
        self.assertIn("mesh.shape: nothing is cut", self.refusal({**HEX, "shape": "x - 1"}))
        self.assertIn("mesh.cut: nothing is cut", self.refusal({**HEX, "cut": "x + 1"}))
        self.assertIn("take more cells", self.refusal({**HEX, "shape": "hypot(x - 0.47, y - 0.5, z - 0.52) - 0.01"}))

    def test_features_that_the_cells_miss(self):
        self.figures({**HEX, "shape": "max(x - 0.9, 0.01 - hypot(x - 0.27, y - 0.5, z - 0.52))"})
        self.assertIn("the cells miss features of the formula: in 1 cell", self.said)
        for mesh in GENERATED:
            self.figures({**mesh, "shape": "hypot(x, y, z) - 0.9"})
            self.assertNotIn("warning", self.said)

    def test_a_small_feature_beside_another_part_of_the_surface(self):
        random = np.random.default_rng(5)
        for mesh in GENERATED:
            for radius in (0.01, 1e-4):
                y, z = 0.3 + 0.4 * random.random(2)
                for formula in (f"min(x - 0.43, hypot(x - 0.47, y - {y}, z - {z}) - {radius})",
                                f"max(x - 0.51, {radius} - hypot(x - 0.47, y - {y}, z - {z}))"):
                    with self.subTest(mesh=mesh, formula=formula):
                        self.figures({**mesh, "cut": formula})
                        self.assertRegex(self.said, "the cells miss features|too thin for the cells")

    def test_sharp_edges_and_narrow_gaps_are_no_missed_features(self):
        for mesh in GENERATED:
            if mesh["generator"] == "tet":  # A bevel takes in the middles of tetrahedra, which is warned of.
                continue
            for formula in ("max(abs(x + 0.3*y - 0.65), abs(y - 0.3*x - 0.35), abs(z - 0.5)) - 0.33",
                            "min(hypot(x, y - 0.5, z - 0.5), hypot(x - 1, y - 0.5, z - 0.5)) - 0.6"):
                with self.subTest(mesh=mesh, formula=formula):
                    self.figures({**mesh, "cells": 2000, "cut": formula})
                    self.assertNotIn("miss features", self.said)

    def test_plugins_that_know_nothing_of_shapes(self):
        self.assertAlmostEqual(self.figures({"generator": "own_shape", "shape": 3}, "--plugin", *SWAPS)["volume"], 0.5)
        config = {"plugins": SWAPS, "mesh": {**HEX, "shape": "x - 0.5"}, "pipeline": {"topology": "unaware"}}
        done = self.polyvem("check", self.write("config.yaml", json.dumps(config)), status=2)
        self.assertIn("mesh.shape would have no effect", done.stderr)

    def test_mistakes(self):
        self.assertIn("mesh.cut", self.refusal({**HEX, "cut": "radius - 1"}))
        self.assertIn("mesh.shape", self.refusal({**HEX, "shape": "log(x - 0.5)"}))
        self.assertIn("did you mean 'shape'", self.refusal({**HEX, "shap": "x"}))
        self.figures({**HEX, "snap": 0.1})
        self.assertIn("mesh.snap is not used", self.said)


if __name__ == "__main__":
    main()
