"""Labelled faces inside the mesh, and walls."""

import numpy as np

from grids import Grid
from hard import fixed, fluxes_of, robin, warnings_of
from harness import SWAPS, main
from meshes import counts_of
from surfaces import ENDS, SurfacesTest, heated, middle


class Surfaces(SurfacesTest):
    def test_each_kind_of_condition(self):
        self.check_surface(self.with_labels(Grid(4).shaken(4), mid=middle))

    def test_a_label_on_both_sides_follows_the_faces_that_are_joined(self):
        for left, right in [(2, 2), (1, 2), (2, 3)]:
            self.check_surface(self.with_labels(Grid(left).beside(Grid(right)), mid=middle))

    def test_conditions_from_the_exact_solution_in_each_implementation(self):
        mesh = self.with_labels(Grid(2).shaken(2), mid=middle)
        self.check_derived_surface(mesh, {"solve": "two_level"})
        self.check_derived_surface(mesh, {"face_projection": "reference", "solve": "direct"})
        problem = {"exact": "y + abs(x - 0.5)", "boundary": [robin("mid", 1, 0) | {"value": "y - 2"}]}
        self.check_exact(mesh, [1], problem, [2], {"face_projection": "reference", "solve": "matrix_free"})

    def test_a_quadratic_on_each_side(self):
        problem = {"exact": "abs(x - 0.5) * (0.5 - abs(x - 0.5))", "boundary": [fixed("mid", 0), *ENDS]}
        self.check_exact(self.with_labels(Grid(2), mid=middle), [2, 3], problem, [1, 0.5, 0.5])

    def test_a_surface_alone_holds_a_part(self):
        mesh = self.with_labels(Grid(2), mid=middle)
        for condition, level in [(fixed("mid", 5), 5), (robin("mid", 2, 5), 5.5), (robin("mid", 1e12, 5), 5)]:
            run = self.trusted(mesh, 2, {"source": 1, "boundary": [condition]}, probe=[0, 0.3, 0.3])
            self.assert_near(run["probes"][0]["value"], level + 1 / 8, 1e-7)
            self.assert_near(fluxes_of(run)[0], 1, 1e-7)

    def test_which_faces_an_entry_takes(self):
        mesh = self.with_labels(Grid(4), mid=middle, both=lambda x, y, z: x in (0.25, 1))
        run = self.trusted(mesh, 1, {"boundary": [
            {"where": "x > 0.1 and y < 0.01", "type": "neumann", "value": 0}, heated("mid", 1) | {"where": "y < 0.25"},
            heated("both", 2), fixed("xmin", 0)]})
        self.assertEqual([entry["faces"] for entry in run["fluxes"]], [16, 4, 32, 16, 48])
        np.testing.assert_allclose(fluxes_of(run), [0, -0.25, -4, 4.25, 0], atol=1e-8)
        self.runs(mesh, 1, {"boundary": [{"where": "x == 0.5", "type": "dirichlet", "value": 0}]}, status=2)
        self.assertIn("matches no boundary face", self.done.stderr)

    def test_a_sweep_follows_the_labels_and_keeps_the_unknowns_otherwise(self):
        runs = self.runs(self.with_labels(Grid(4), mid=middle, near=lambda x, y, z: x == 0.25), 1,
                         {"boundary": [fixed("mid", 1), fixed("xmin", 0)]},
                         sweep={"problem.boundary.0.label": ["mid", "near"], "problem.boundary.0.value": [1, 3]})
        np.testing.assert_allclose([fluxes_of(run)[1] for run in runs], [2, 6, 4, 12], rtol=1e-7)
        self.assertEqual([bool(run["stages"]["dofs"].get("reused")) for run in runs], [False, True, False, True])

    def test_labels_are_shown_and_written(self):
        source = self.with_labels(Grid(4).shaken(4), mid=middle, both=lambda x, y, z: x in (0.25, 1))["file"]
        mesh = self.describe(source, "--to", "copy.vtu")
        self.assertAlmostEqual(mesh["boundary_area"], 6)
        self.assertEqual((counts_of(mesh)["mid"], counts_of(mesh)["both"]), ((0, 16), (16, 32)))
        self.assertEqual(counts_of(self.describe("copy.vtu")), counts_of(mesh))
        self.assertIn("48 faces, 32 inside the mesh", self.polyvem("mesh", source).stdout)

    def test_a_stage_for_boundary_faces_alone_is_refused(self):
        mesh = self.with_labels(Grid(2), mid=middle)
        inside = {"boundary": [robin("mid", 2, 3), *ENDS]}
        for swap in [{"dirichlet": "outer"}, {"assembly": "doubled"}]:
            self.runs(mesh, 1, inside, swap, plugins=SWAPS, status=2)
            self.assertIn("would pass over the condition", self.done.stderr)
            self.trusted(mesh, 1, {"source": 1, "boundary": ENDS}, swap, plugins=SWAPS)
        run = self.trusted(mesh, 1, inside, {"solve": "by_cells"}, plugins=SWAPS)
        self.assert_near(fluxes_of(run)[0], -4, 1e-7)


class Walls(SurfacesTest):
    def test_a_baffle_right_across_with_shared_points_or_copies(self):
        for copies in (False, True):
            mesh = self.with_baffle(Grid(2).shaken(2), middle, copies)
            figures = self.describe(mesh["file"], "--to", "copy.vtu")
            self.assertEqual((figures["vertices"], figures["parts"]), (36, 2))
            self.assertEqual(figures["quality"]["repairs"]["welded_vertices"], 0)
            self.assertAlmostEqual(figures["boundary_area"], 8)
            self.check_whole_baffle(mesh)
        self.check_whole_baffle({"file": str(self.folder / "copy.vtu")})

    def test_walls_that_do_not_match_are_not_joined(self):
        for left, right in [(1, 2), (2, 3)]:
            self.check_whole_baffle(self.with_baffle(Grid(left).beside(Grid(right)), lambda *centre: False))

    def test_a_free_rim_stays_joined(self):
        mesh = self.with_baffle(Grid(4), lambda x, y, z: x == 0.5 and y < 0.5)
        figures = self.describe(mesh["file"], "--to", "copy.vtu")
        self.assertEqual((figures["vertices"], figures["parts"]), (125 + 10, 1))
        self.assertEqual(counts_of(self.describe("copy.vtu")), counts_of(figures))
        self.assertEqual((counts_of(figures)["front"], counts_of(figures)["back"]), ((8, 0), (8, 0)))
        self.check_exact(mesh, [1, 2], {"exact": "y + 2*z", "boundary": [heated(["front", "back"], 0)]}, [0])

    def test_nothing_leaks_through_an_edge_whose_ends_are_on_the_rim(self):
        """The sides of the strip are held at values that differ inside it, and agree on its rim."""
        mesh = self.with_baffle(Grid(4), lambda x, y, z: x == 0.5 and 0.25 < y < 0.5)
        self.assertEqual(self.describe(mesh["file"])["vertices"], 125 + 2 * 5)
        bump = "64 * (y - 0.25) * (0.5 - y)"
        for order in (1, 2, 3):
            # By symmetry, as much enters on one side as leaves on the other, and u = 0 on the open part of the plane.
            run = self.trusted(mesh, order, {"boundary": [fixed("front", bump), fixed("back", f"-{bump}")]},
                               probe=[0.1, 0.4, 0.4])
            other = self.trusted(mesh, order, {"boundary": [fixed("back", f"-{bump}"), fixed("front", bump)]},
                                 probe=[0.9, 0.4, 0.4])
            self.assertGreater(run["probes"][0]["value"], 0.1)
            self.assert_near(run["probes"][0]["value"], -other["probes"][0]["value"], 1e-6)
            self.assert_near(fluxes_of(run)[0], fluxes_of(other)[1], 1e-6)

    def test_a_warped_baffle_has_the_same_triangles_on_both_sides(self):
        figures = self.describe(self.with_baffle(Grid(4).shaken(4), lambda x, y, z: y == 0.5 and x < 0.7)["file"])
        self.assertAlmostEqual(figures["volume"], 1, delta=1e-12)
        self.assertEqual((counts_of(figures)["front"], counts_of(figures)["back"]), ((24, 0), (24, 0)))
        self.assertEqual(figures["vertices"], 125 + 15)

    def test_a_wall_of_one_face_is_named(self):
        mesh = self.with_baffle(Grid(4), lambda *centre: centre == (0.5, 0.375, 0.375))
        run, = self.runs(mesh, 1, {"boundary": [fixed("xmin", 1), fixed("xmax", 0)]})
        self.assertIn("single face", warnings_of(run)[0])
        self.assertAlmostEqual(run["mesh"]["boundary_area"], 6 + 2 / 16)


if __name__ == "__main__":
    main()
