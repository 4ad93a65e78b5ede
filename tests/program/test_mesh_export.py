"""`polyvem mesh --to`, judged by VTK and by reading the file back."""

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from harness import main
from meshes import FIXTURES, MeshTest, block_of, cell_array, labels_of, point_array, set_array, signed_volumes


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
        names = vtk_to_numpy(grid.GetFieldData().GetArray("label_names"))
        self.assertEqual(bytes(names).split(b"\0")[0], name.encode())

    def test_labels_without_numbers(self):
        mesh, _ = self.export(FIXTURES / "foam")
        self.assertEqual(labels_of(mesh)[1], {("floor", None): 1, ("rest", None): 8, ("wall", None): 1})

    def test_a_crack_stays_open(self):
        text = (FIXTURES / "house_51.vtk").read_text().replace("POINTS 9", "POINTS 13")
        text = text.replace("\n4 5 6 7 8", "\n9 10 11 12 8")
        cracked = self.write("a.vtk", text.replace("0.5 0.5 1.5", "0.5 0.5 1.5\n0 0 1\n1 0 1\n1 1 1\n0 1 1"))
        self.assertEqual(self.export(cracked)[0]["parts"], 1)
        self.assertEqual(self.export(cracked, "--set", "mesh.weld=false")[0]["parts"], 2)

    def test_arrays_keep_their_values_even_if_their_name_is_taken(self):
        block = block_of(12)
        set_array(block.GetCellData(), "material", np.arange(8) % 2)
        set_array(block.GetCellData(), "label", np.arange(8) + 0.5)
        _, grid = self.export(self.save(block, "a.vtu"))
        self.assertEqual([cell_array(grid, name)[3] for name in ("material", "label", "label_data")], [1, 1, 3.5])

    def test_meshio_reads_all_standard_cells_and_the_solution(self):
        for cell_type, name in [(10, "tetra"), (12, "hexahedron"), (13, "wedge"), (14, "pyramid")]:
            with self.subTest(name):
                block = block_of(cell_type)
                set_array(block.GetCellData(), "material", np.arange(block.GetNumberOfCells()) % 2)
                mesh, grid = self.export(self.save(block, "a.vtu"))
                volumes = signed_volumes(grid)
                self.assertGreater(volumes.min(), 0)
                self.assertAlmostEqual(volumes.sum(), 8, 12)
                read = meshio.read(self.folder / "first.vtu")
                self.assertEqual([(cells.type, len(cells.data)) for cells in read.cells], [(name, mesh["cells"])])
                self.solve("mesh: {file: a.vtu}\nproblem: {exact: x + 2*y}\norder: 2")
                read = meshio.read(self.output / "solution.vtu")
                np.testing.assert_allclose(read.point_data["u"], read.points @ [1, 2, 0], atol=1e-8)
                self.assertEqual(list(read.cell_data["region"][0]), [cell % 2 for cell in range(mesh["cells"])])
                self.assertIn("u", meshio.read(self.output / "high_order.vtu").point_data)

    def test_meshio_reads_labelled_faces(self):
        self.export(FIXTURES / "house_41.msh")
        read = meshio.read(self.folder / "first.vtu")
        self.assertEqual([cells.type for cells in read.cells], ["hexahedron", "pyramid", "quad"])
        self.assertEqual(np.concatenate(read.cell_data["label"]).tolist(), [1, 2, 7])

    def test_other_formats_are_refused(self):
        self.assertIn(".vtu", self.polyvem("mesh", FIXTURES / "house.vtu", "--to", "a.msh", status=2).stderr)
        self.assertFalse((self.folder / "a.msh").exists())


if __name__ == "__main__":
    main()
