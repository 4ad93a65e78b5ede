"""Files that VTK itself writes, in every encoding."""

import itertools

import numpy as np
from vtkmodules import vtkCommonCore as core
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter

from harness import main
from meshes import FIXTURES, MeshTest, arrays_of, block_of, labels_of

HOUSE_LABELS = ({("", 1): 1, ("", 2): 1}, {("", 7): 1})


def named(array, name):
    array.SetName(name)
    return array


class VtkFiles(MeshTest):
    def cluttered_house(self):
        """With every kind of array that a reader has to find its way past."""
        grid = self.read_with_vtk(FIXTURES / "house.vtu")
        points, cells = grid.GetPointData(), grid.GetCellData()
        points.SetScalars(named(numpy_to_vtk(np.full((9, 3), 10, np.uint8), deep=True), "rgb"))
        points.SetVectors(named(numpy_to_vtk(np.ones((9, 3)), deep=True), "wind speed"))
        points.GetVectors().SetComponentName(1, "north")
        points.SetNormals(named(numpy_to_vtk(np.ones((9, 3), np.float32), deep=True), "n"))
        points.SetTCoords(named(numpy_to_vtk(np.ones((9, 2), np.float32), deep=True), "uv"))
        points.SetTensors(named(numpy_to_vtk(np.ones((9, 9)), deep=True), "stress"))
        grid.GetPoints().GetData().GetRange(-1)
        ids, texts, bits = core.vtkIdTypeArray(), core.vtkStringArray(), core.vtkBitArray()
        for cell in range(3):
            ids.InsertNextValue(100 + cell)
            texts.InsertNextValue("CELLS 1\n" * 20 * cell)
            bits.InsertNextValue(cell % 2)
        cells.SetGlobalIds(named(ids, "GlobalIds"))
        cells.AddArray(named(texts, "remarks"))
        cells.AddArray(named(bits, "flags"))
        cells.AddArray(named(numpy_to_vtk(np.ones((3, 3)), deep=True), "partly named"))
        cells.GetArray("partly named").SetComponentName(0, "first of three")
        cells.AddArray(named(numpy_to_vtk(np.array([1, 7, 2], np.int64), deep=True), "region"))
        cells.RemoveArray("Material")
        grid.GetFieldData().AddArray(named(numpy_to_vtk(np.array([0.5]), deep=True), "TIME"))
        return grid

    def check_house(self, path):
        mesh = self.describe(path)
        self.assertEqual((mesh["cells"], mesh["vertices"], labels_of(mesh)), (2, 9, HOUSE_LABELS))
        self.assertAlmostEqual(mesh["volume"], 7 / 6, 14)
        cells, points = arrays_of(mesh)
        self.assertEqual((cells["region"], cells["partly named"]), ((1, 1, 2, 0), (3, 1, 1, 0)))
        self.assertEqual(points, {"rgb": (3, 10, 10, 0), "wind speed": (3, 1, 1, 0), "n": (3, 1, 1, 0),
                                  "uv": (2, 1, 1, 0), "stress": (9, 1, 1, 0)})

    def test_every_xml_encoding(self):
        grid = self.cluttered_house()
        grid.GetCellData().RemoveArray("flags")
        text, inline, appended = range(3)
        self.check_house(self.save(grid, "a.vtu", DataMode=text))
        for (mode, base64), codec, (order, header) in itertools.product(
                [(inline, True), (appended, True), (appended, False)], range(4), [(0, 32), (1, 64), (0, 64), (1, 32)]):
            with self.subTest(mode=mode, base64=base64, codec=codec, order=order, header=header):
                self.check_house(self.save(grid, "a.vtu", DataMode=mode, EncodeAppendedData=base64, BlockSize=72,
                                           CompressorType=codec, ByteOrder=order, HeaderType=header))

    def test_every_legacy_encoding(self):
        for version, file_type in itertools.product([42, 51], [1, 2]):
            with self.subTest(version=version, file_type=file_type):
                self.check_house(self.save(self.cluttered_house(), "a.vtk", vtkUnstructuredGridWriter(),
                                           FileVersion=version, FileType=file_type))

    def test_a_legacy_array_may_have_any_name(self):
        names = ["#k", "metadata", "//k", "/*k", "NULL_ARRAY", "POINTS", "7"]
        for file_type in (1, 2):
            grid = block_of(12)
            for value, name in enumerate(names):
                grid.GetCellData().AddArray(named(numpy_to_vtk(np.full(8, value + 0.5), deep=True), name))
            grid.GetCellData().SetActiveScalars("#k" if file_type == 1 else "metadata")
            mesh = self.describe(self.save(grid, "a.vtk", vtkUnstructuredGridWriter(), FileType=file_type))
            self.assertEqual(arrays_of(mesh)[0], {name: (1, i + 0.5, i + 0.5, 0) for i, name in enumerate(names)})

    def test_odd_arrays_are_left_out_with_a_note(self):
        odd = {"short": 'type="Float64">1 2', "words": 'type="Float64">a b c', "text": 'type="String">65 0',
               "wide": 'type="Int8" NumberOfComponents="2000000000">1', "label": 'type="Int32" format="binary">!'}
        arrays = "".join(f'<DataArray Name="{name}" {rest}</DataArray>' for name, rest in odd.items())
        xml = (FIXTURES / "house.vtu").read_text().replace("</CellData>", arrays + "</CellData>")
        legacy = (FIXTURES / "house_20.vtk").read_text() + "POINT_DATA 9\nSCALARS bad float\n1 2 x\nSCALARS k float\n"
        for path, names, kept in [(self.write("a.vtu", xml), [f"'{name}'" for name in odd], {}),
                                  (self.write("a.vtk", legacy + "3 " * 9), ["found 'x'"], {"k": (1, 3, 3, 0)})]:
            mesh = self.describe(path)
            self.assertEqual((labels_of(mesh), arrays_of(mesh)[1]), (HOUSE_LABELS, kept))
            for name in names:
                self.assertIn(name, self.said)

    def test_every_cell_type(self):
        linear_and_quadratic = [(cell_type, None) for cell_type in (10, 12, 13, 14, 15, 16, 24, 25, 26, 27)]
        for cell_type, order in linear_and_quadratic + [(cell_type, 3) for cell_type in (71, 72, 73, 78, 79, 80)]:
            grid = block_of(cell_type, order=order)
            with self.subTest(cell_type=cell_type):
                mesh = self.describe(self.save(grid, "a.vtu"))
                self.assertEqual(mesh["cells"], grid.GetNumberOfCells())
                if cell_type not in (15, 16):  # Those do not fill the block.
                    self.assertAlmostEqual(mesh["volume"], 8, 12)

    def test_pvtu_joins_its_pieces_without_their_ghosts(self):
        grid = vtkUnstructuredGrid()
        grid.DeepCopy(block_of(12))
        for piece in range(2):
            ghosts = np.array([cell % 2 != piece for cell in range(8)], np.uint8)
            grid.GetCellData().AddArray(named(numpy_to_vtk(ghosts, deep=True), "vtkGhostType"))
            self.save(grid, f"piece {piece}.vtu")
        index = '<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid>{}</PUnstructuredGrid></VTKFile>'
        pieces = '<Piece Source="../piece 0.vtu"/><Piece/><Piece Source="../piece {}.vtu"/>'
        mesh = self.describe(self.write("index/a.pvtu", index.format(pieces.format(1))))
        self.assertEqual((mesh["cells"], mesh["vertices"], mesh["boundary_area"]), (8, 27, 24))
        for second, cause in [(0, "listed twice"), (2, "is missing")]:
            path = self.write("index/a.pvtu", index.format(pieces.format(second)))
            self.assertIn(cause, self.polyvem("mesh", path, status=2).stderr)


if __name__ == "__main__":
    main()
