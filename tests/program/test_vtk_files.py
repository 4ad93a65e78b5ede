"""Files that VTK itself writes, in every encoding."""

import itertools

import numpy as np
from vtkmodules import vtkCommonCore as core
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersSources import vtkCellTypeSource
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from harness import main
from meshes import FIXTURES, MeshTest, labels_of

HOUSE_LABELS = ({("", 1): 1, ("", 2): 1}, {("", 7): 1})


def named(array, name):
    array.SetName(name)
    return array


def block_of(cell_type, size=2, order=None):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(size, size, size)
    source.SetOutputPrecision(1)
    if order:
        source.SetCellOrder(order)
    source.Update()
    return source.GetOutput()


class VtkFiles(MeshTest):
    def save(self, grid, name, writer=None, **settings):
        writer = writer or vtkXMLUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetFileName(str(self.folder / name))
        for setting, value in settings.items():
            getattr(writer, "Set" + setting)(value)
        self.assertEqual(writer.Write(), 1)
        return self.folder / name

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
