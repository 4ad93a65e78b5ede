"""`polyvem mesh --to`, judged by VTK and by reading the file back."""

import numpy as np

from harness import main
from meshes import FIXTURES, MeshTest, cell_array, labels_of, point_array, signed_volumes


class MeshExport(MeshTest):
    def export(self, source, *arguments):
        """Checks that the file reads back the same."""
        before = self.describe(source, "--to", "first.vtu", *arguments)
        after = self.describe("first.vtu")
        for key in ("cells", "faces", "vertices", "parts", "bounds", "labels"):
            self.assertEqual(after[key], before[key], key)
        for key in ("volume", "boundary_area"):
            self.assertAlmostEqual(after[key], before[key], 12)
        return before, self.read_with_vtk(self.folder / "first.vtu")

    def test_generated_meshes(self):
        for settings, cell_type in [("voronoi, cells: 30", 42), ("tet, cells: 48", 10), ("hex, cells: 27", 12),
                                    ("hex, cells: 27, perturb: 0.2", 42)]:
            with self.subTest(settings):
                config = self.write("a.yaml", f"mesh: {{generator: {settings}, box: [0, 2, 0, 1, 1, 4]}}")
                mesh, grid = self.export(config)
                cells = mesh["cells"]
                self.assertEqual({grid.GetCellType(cell) for cell in range(cells)}, {cell_type})
                self.assertEqual(grid.GetNumberOfCells() - cells, sum(labels_of(mesh)[1].values()))
                volumes = signed_volumes(grid)[:cells]
                self.assertGreater(volumes.min(), 0)
                self.assertAlmostEqual(volumes.sum(), 6, 11)

    def test_numbers_and_overlapping_labels_with_awkward_names(self):
        name = "<é> & 'a' ]]>"
        text = (FIXTURES / "house_41.msh").read_text().replace("room", name)
        text = text.replace("1 0 0 0 1 1 1 1 1 0", "1 0 0 0 1 1 1 2 1 2 0").replace("\n11 10 20", "\n13 10 20")
        mesh, grid = self.export(self.write("a.msh", text))
        self.assertEqual(labels_of(mesh), ({(name, 1): 1, ("attic", 2): 2}, {("floor", 7): 1}))
        self.assertEqual(list(cell_array(grid, "cell_number")), [12, 13, -1])
        self.assertEqual(list(cell_array(grid, "label")), [2, 1, 7])
        self.assertEqual(list(point_array(grid, "vertex_number")), [*range(10, 90, 10), 9_000_000_000])
        np.testing.assert_allclose(signed_volumes(grid), [1 / 6, 1, 0], atol=1e-14)
        self.assertEqual(grid.GetFieldData().GetAbstractArray("label_names").GetValue(0), name)

    def test_labels_without_numbers(self):
        mesh, _ = self.export(FIXTURES / "foam")
        self.assertEqual(labels_of(mesh)[1], {("floor", None): 1, ("rest", None): 8})

    def test_a_crack_stays_open(self):
        text = (FIXTURES / "house_51.vtk").read_text().replace("POINTS 9", "POINTS 13")
        text = text.replace("\n4 5 6 7 8", "\n9 10 11 12 8")
        cracked = self.write("a.vtk", text.replace("0.5 0.5 1.5", "0.5 0.5 1.5\n0 0 1\n1 0 1\n1 1 1\n0 1 1"))
        self.assertEqual(self.export(cracked)[0]["parts"], 1)
        self.assertEqual(self.export(cracked, "--set", "mesh.weld=false")[0]["parts"], 2)

    def test_other_formats_are_refused(self):
        self.assertIn(".vtu", self.polyvem("mesh", FIXTURES / "house.vtu", "--to", "a.msh", status=2).stderr)
        self.assertFalse((self.folder / "a.msh").exists())


if __name__ == "__main__":
    main()
