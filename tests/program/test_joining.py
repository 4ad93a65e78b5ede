"""Faces that do not match are joined, flat cells dropped, and overlaps found."""

import itertools

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPlane
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeneral import vtkClipDataSet, vtkDataSetTriangleFilter, vtkTableBasedClipDataSet
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from harness import main
from joints import HEXAHEDRON, Placement, box, corner_point_grid, grid, moved, random_cube, together
from meshes import MeshTest, cell_array, point_array
from orders import OrderTest, polynomial
from polyhedra import extruded, renumbered, vtu_of

KINDS = ("voronoi", "tetrahedra", "hexahedra")
PLACES = ((1.0, (0, 0, 0)), (1e-6, (0, 0, 0)), (400.0, (5e5, 6.7e6, -2e3)))


class JoiningTest(MeshTest, OrderTest):
    def look_at(self, mesh, *arguments, single=False):
        """The figures of the mesh, which is left in mesh.vtu; what was said is in `self.said`."""
        text = vtu_of(mesh[0].astype(np.float32 if single else float), mesh[1])
        self.write("mesh.vtu", text.replace("Float64", "Float32") if single else text)
        return self.describe("mesh.vtu", *arguments)

    def assert_whole(self, mesh, volume, area, unit=1, within=1e-9, **options):
        found = self.look_at(mesh, **options)
        self.assertNotIn("warning", self.said)
        self.assertAlmostEqual(found["volume"] / unit**3 / volume, 1, delta=within)
        self.assertAlmostEqual(found["boundary_area"] / unit**2 / area, 1, delta=within)
        return found

    def assert_polynomials(self, coordinates="xyz", unit=1):
        for order in (1, 2):
            run = self.one_run({"file": "mesh.vtu"}, order, {"exact": polynomial(order, *coordinates)})
            self.assertLess(run["errors"]["max"], 1e-7)
            self.assertLess(run["errors"]["h1"] / unit**0.5, 1e-6)


class Faces(JoiningTest):
    def test_two_random_meshes_make_one(self):
        random = np.random.default_rng(1)
        for trial, kinds in enumerate(itertools.combinations_with_replacement(KINDS, 2)):
            for unit, offset in PLACES:
                with self.subTest(kinds=kinds, unit=unit):
                    place = Placement(random, unit, offset)
                    mesh = together(random_cube(random, kinds[0]), moved(random_cube(random, kinds[1]), (1, 0, 0)))
                    self.assert_whole(place(renumbered(*mesh, trial)), 2, 10, unit)
                    if unit == PLACES[trial % 3][0]:
                        self.assert_polynomials(place.coordinates(), unit)

    def test_partial_contact_also_in_single_precision(self):
        random = np.random.default_rng(2)
        for trial, kinds in enumerate(itertools.product(KINDS, repeat=2)):
            y, z = random.uniform(-0.8, 0.8, 2)
            mesh = together(random_cube(random, kinds[0]), moved(random_cube(random, kinds[1]), (1, y, z)))
            area = 12 - 2 * (1 - abs(y)) * (1 - abs(z))
            with self.subTest(kinds=kinds):
                self.assert_whole(Placement(random)(mesh), 2, area, within=(1e-9, 1e-6)[trial % 2], single=trial % 2)

    def test_vertices_and_edges_that_nearly_coincide(self):
        random = np.random.default_rng(3)
        for miss in (1e-13, 1e-9, 1e-6, 4e-6, 1e-5, 1e-4):
            points, cells = grid((1, 4, 4), tetrahedra=True)
            points += random.uniform(-miss, miss, points.shape) * (points % 1 != 0)
            with self.subTest(miss=miss):
                mesh = together(grid((1, 2, 4), tetrahedra=True), moved((points, cells), (2, 1, 0), (-1, -1, 1)))
                self.assert_whole(Placement(random)(mesh), 2, 10)
                self.assert_polynomials()

    def test_staggered_bricks(self):
        bricks = [box((i + k % 2 / 2, j + k % 2 / 3, k), (i + k % 2 / 2 + 1, j + k % 2 / 3 + 1, k + 1))
                  for i, j, k in np.ndindex(3, 3, 3)]
        self.assertEqual(self.assert_whole(together(*bricks), 27, 90 - 4 * 2.5 * 8 / 3)["parts"], 1)
        apart = self.look_at(together(*bricks), "--set", "mesh.weld=false")
        self.assertEqual((apart["parts"], apart["vertices"], self.said.count("warning")), (27, 27 * 8, 0))

    def test_faces_that_are_not_convex_and_meet_in_several_places(self):
        outline = [(0, 0), (5, 0), (5, 5), (4, 5), (4, 1), (3, 1), (3, 5), (2, 5), (2, 1), (1, 1), (1, 5), (0, 5)]
        comb = extruded(outline, [list(range(12))], [0, 1])
        across = comb[0][:, [1, 0, 2]] + (-1.5, 1.5, 1), comb[1]  # Two teeth cross two, and end in the gap.
        self.assert_whole(together(comb, across), 34, 2 * (34 + 36) - 2 * 4)
        self.assert_polynomials(["(x/5)", "(y/5)", "z"])

    def test_nothing_is_joined_through_a_thin_layer(self):
        random = np.random.default_rng(9)
        for thickness in (1e-7, 1e-6, 1e-5):
            mesh = together(moved(grid((1, 2, 4)), (-1, 0, 0)), moved(grid((2, 3, 1)), scale=(thickness, 1, 1)),
                            moved(grid((1, 4, 3)), (thickness, 0, 0)))
            self.assert_whole(Placement(random)(mesh), 2 + thickness, 10 + 4 * thickness, within=1e-8)

    def test_a_gap_stays_a_gap(self):
        for gap, thickness in ((1e-4, 1), (1e-6, 1e-6)):
            mesh = together(moved(grid((2, 2, 1)), scale=(1, 1, thickness)),
                            moved(grid((3, 3, 1)), (0.1, 0.1, thickness + gap), (1, 1, thickness)))
            self.assertEqual(self.look_at(mesh)["parts"], 2)

    def test_a_curved_interface_that_was_meshed_apart_is_warned_of(self):
        points, cells = together(grid((1, 5, 2)), moved(grid((1, 7, 3)), (1, 0, 0)))
        radius, angle = 1 + points[:, 0], points[:, 1]
        found = self.look_at((np.column_stack([radius * np.cos(angle), radius * np.sin(angle), points[:, 2]]), cells))
        self.assertIn("lie against others", self.said)
        self.assertGreater(found["quality"]["overlapping_faces"], 0)

    def test_added_vertices_have_new_numbers_on_any_number_of_threads(self):
        mesh = together(grid((1, 24, 24)), moved(grid((1, 25, 25)), (1, 0, 0)))
        written = []
        for threads in (1, 3):
            found = self.look_at(mesh, "--to", "joined.vtu", "--threads", threads)
            written.append((self.folder / "joined.vtu").read_bytes())
        self.assertEqual(written[0], written[1])
        self.assertEqual(found["quality"]["repairs"]["added_vertices"], 2 * 23 * 24)
        numbers = point_array(self.read_with_vtk(self.folder / "joined.vtu"), "vertex_number")
        self.assertEqual(sorted(numbers[numbers >= len(mesh[0])] - len(mesh[0])), list(range(2 * 23 * 24)))


class Faults(JoiningTest):
    def test_faults_on_pillars_that_are_not_in_one_plane(self):
        random = np.random.default_rng(4)
        for trial in range(8):
            size = np.array((1, 1, 1) if trial % 2 else (2000, 1500, 200))
            offset = (0, 0, 0) if trial % 2 else (5e5, 6.7e6, 2e3)
            mesh = corner_point_grid(random, (4, 3, 6), lean=0.3 if trial % 2 else 0.05, throw=0.3)
            with self.subTest(trial=trial):
                found = self.assert_whole(moved(mesh, offset, size), size.prod(), 2 * (size.prod() / size).sum())
                self.assertGreater(found["quality"]["repairs"]["added_vertices"], 0)
                if trial < 2:
                    self.assert_polynomials([f"(({n} - {o}) / {s})" for n, o, s in zip("xyz", offset, size)], size[0])

    def test_uneven_thin_layers_do_not_cross(self):
        random = np.random.default_rng(10)
        points, cells = grid((5, 5, 6))
        heights = np.cumsum(10**random.uniform(-4, -1.5, (6, 6, 7)), axis=2) + random.uniform(0, 0.05, (6, 6, 1))
        points[:, 2] = heights.ravel()
        self.look_at((points, cells))
        self.assertNotIn("warning", self.said)
        self.assert_polynomials()


class FlatCells(JoiningTest):
    def test_cohesive_elements_go_and_thin_cells_stay(self):
        for thickness, cells in ((0, 2), (1e-9, 3)):
            mesh = together(box((0, 0, -1), (1, 1, 0)), box((0, 0, 0), (1, 1, thickness)),
                            box((0, 0, thickness), (1, 1, 1)))
            found = self.assert_whole(Placement(np.random.default_rng(5))(mesh), 2, 10)
            self.assertEqual((found["cells"], found["quality"]["repairs"]["flat_cells"]), (cells, 3 - cells))
            self.assertEqual("dropped 1 flat cell" in self.said, cells == 2)

    def test_cells_that_are_an_edge_or_a_point_go_and_the_others_keep_their_numbers(self):
        points, (cell,) = box((0, 0, 0), (1, 1, 1))
        shrunk = [[[[corners[i] for i in face] for face in HEXAHEDRON]] for corners in ([0] * 8, [0, 1] * 4)]
        mesh = together((points, [*shrunk[0], cell, *shrunk[1]]), box((1, 0, 0), (1, 1, 0)), box((1, 0, 0), (2, 1, 1)))
        self.assertEqual(self.look_at(mesh, "--to", "left.vtu")["boundary_area"], 10)
        self.assertEqual(cell_array(self.read_with_vtk(self.folder / "left.vtu"), "cell_number").tolist(), [1, 4])

    def test_a_flat_tetrahedron_between_opposite_diagonals(self):
        points = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0.5, 0.5, 0.5), (0.5, 0.5, -0.5)])
        cells = [[list(face) for face in itertools.combinations(corners, 3)]
                 for corners in ((0, 1, 2, 4), (0, 2, 3, 4), (0, 1, 2, 3), (0, 1, 3, 5), (1, 2, 3, 5))]
        random = np.random.default_rng(6)
        for single in (False, True, True, True):
            found = self.assert_whole(Placement(random)((points, cells)), 1 / 3, 8**0.5, within=1e-6, single=single)
            self.assertEqual((found["cells"], found["vertices"]), (4, 7))

    def test_what_vtk_leaves_of_a_grid_that_it_clips_through_its_vertices(self):
        cuts = {(1, 1, 0): 3 + 2**0.5, (1, 1, 1): 3 + 0.75 * 3**0.5, (1, 2, 1): 3 + 0.5 * 6**0.5}
        clippers = (vtkClipDataSet, vtkTableBasedClipDataSet)
        for normal, clipper, cells in itertools.product(cuts, clippers, (vtkAppendFilter, vtkDataSetTriangleFilter)):
            image, plane, writer = vtkImageData(), vtkPlane(), vtkXMLUnstructuredGridWriter()
            image.SetDimensions(11, 11, 11)
            image.SetSpacing(0.1, 0.1, 0.1)
            plane.SetOrigin(0.5, 0.5, 0.5)
            plane.SetNormal(normal)
            source, clip = cells(), clipper()
            source.AddInputData(image)
            clip.SetInputConnection(source.GetOutputPort())
            clip.SetClipFunction(plane)
            writer.SetInputConnection(clip.GetOutputPort())
            writer.SetFileName(str(self.folder / "clipped.vtu"))
            writer.Write()
            with self.subTest(normal=normal, clipper=clipper, cells=cells):
                self.assertAlmostEqual(self.describe("clipped.vtu")["boundary_area"], cuts[normal], delta=1e-5)

    def test_a_cell_whose_halves_cancel_is_not_taken_for_flat(self):
        points, cells = box((0, 0, 0), (1, 1, 1))
        points[[1, 3, 5, 7]] = points[[5, 7, 1, 3]]
        self.write("mesh.vtu", vtu_of(*together((points, cells), box((3, 0, 0), (4, 1, 1)))))
        self.assertIn("cell 0 has no volume, though", self.polyvem("mesh", "mesh.vtu", status=2).stderr)


class Overlaps(JoiningTest):
    def test_volumes_that_overlap_are_named(self):
        random = np.random.default_rng(7)
        cube = random_cube(random, "voronoi")
        for name, mesh in {
            "inside": together(cube, moved(grid((2, 2, 2), True), 0.4, 0.1)),
            "in part": together(cube, moved(grid((3, 3, 3)), (0.8, 0.3, 0.2))),
            "twice, with other vertices": together(grid((2, 2, 2)), grid((3, 3, 3))),
            "crossed bars": together(box((0, 1, 0), (9, 2, 1)), box((1, 0, 0), (2, 9, 1))),
        }.items():
            for unit, offset in PLACES:
                with self.subTest(name=name, unit=unit):
                    found = self.look_at(Placement(random, unit, offset)(mesh))
                    self.assertGreater(found["quality"]["overlapping_cells"], 1)
                    self.assertRegex(self.said, r"warning: .* cells overlap others, such as cells \d+ and \d+")

    def test_the_cells_that_are_named_are_the_ones(self):
        self.look_at(together(grid((3, 3, 3)), box((0.4, 0.4, 0.4), (0.6, 0.6, 0.6))))
        self.assertIn("at least 2 cells overlap others, such as cells 13 and 27", self.said)

    def test_cavities_and_cracks_are_no_overlaps(self):
        random = np.random.default_rng(8)
        points, cells = grid((3, 3, 3))
        hollow = points, cells[:13] + cells[14:]
        for mesh, weld in itertools.product((hollow, together(hollow, moved(grid((2, 2, 2), True), 0.4, 0.2)),
                                             together(hollow, moved(random_cube(random, "voronoi"), 1 / 3, 1 / 3)),
                                             corner_point_grid(random, (3, 3, 4), 0.02, 0.2, flat_ends=False)),
                                            ("true", "false")):
            self.look_at(Placement(random)(mesh), "--set", f"mesh.weld={weld}")
            self.assertNotIn("overlap", self.said)


if __name__ == "__main__":
    main()
