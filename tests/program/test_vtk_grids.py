"""Images, rectilinear and structured grids, and blocks, as VTK itself writes them."""

import itertools

import numpy as np
from vtkmodules import vtkCommonDataModel as model
from vtkmodules import vtkIOXML as xml
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkIOLegacy import vtkDataSetWriter

from harness import main
from meshes import MeshTest, arrays_of, block_of, cell_array, counts_of, labels_of, point_array, points_of, set_array

EXTENT = (1, 4, -2, 0, 0, 2)


def image(extent=EXTENT, turned=False):
    grid = model.vtkImageData()
    grid.SetExtent(extent)
    grid.SetOrigin(5, 6, 7)
    grid.SetSpacing(0.5, 2, 0.25)
    if turned:
        grid.SetDirectionMatrix(0.6, 0, 0.8, 0.8, 0, -0.6, 0, -1, 0)
    return grid


def rectilinear(extent=EXTENT):
    grid = model.vtkRectilinearGrid()
    grid.SetExtent(extent)
    for axis, name in enumerate("XYZ"):
        ticks = np.arange(extent[2 * axis], extent[2 * axis + 1] + 1.0) ** 3
        getattr(grid, f"Set{name}Coordinates")(numpy_to_vtk(ticks, deep=True))
    return grid


def positions(grid):
    return np.array([grid.GetPoint(point) for point in range(grid.GetNumberOfPoints())])


def structured(extent=EXTENT):
    grid, points = model.vtkStructuredGrid(), vtkPoints()
    points.SetData(numpy_to_vtk(positions(image(extent)) @ [[1, 0, 0], [0.5, 1, 0], [0, 0.25, -1]], deep=True))
    grid.SetExtent(extent)
    grid.SetPoints(points)
    return grid


def centres(grid):
    points = positions(grid)
    cells = (grid.GetCell(cell).GetPointIds() for cell in range(grid.GetNumberOfCells()))
    return np.array([points[[ids.GetId(i) for i in range(ids.GetNumberOfIds())]].mean(axis=0) for ids in cells])


def with_data(grid):
    """Each cell and point holds its own position."""
    set_array(grid.GetCellData(), "centre", centres(grid))
    set_array(grid.GetPointData(), "place", positions(grid))
    return grid


KINDS = [("ImageData", "vti", image, 3), ("RectilinearGrid", "vtr", rectilinear, 63 * 8 * 8),
         ("StructuredGrid", "vts", structured, 3)]


class VtkGrids(MeshTest):
    def check_is(self, path, grid, volume, *arguments):
        mesh = self.describe(path, "--to", "out.vtu", *arguments)
        self.assertEqual((mesh["cells"], mesh["vertices"], mesh["parts"]), (12, 36, 1))
        self.assertAlmostEqual(mesh["volume"], volume, 10)
        written = self.read_with_vtk(self.folder / "out.vtu")
        np.testing.assert_allclose(points_of(written), positions(grid), atol=1e-13)
        np.testing.assert_allclose(point_array(written, "place"), positions(grid), atol=1e-9)
        np.testing.assert_allclose(cell_array(written, "centre")[:12], centres(written)[:12], atol=1e-9)
        self.assertEqual(list(cell_array(written, "cell_number")[:12]), list(range(12)))

    def test_every_kind_in_xml_and_legacy(self):
        for kind, extension, make, volume in KINDS + [("ImageData", "vti", lambda: image(turned=True), 3)]:
            for mode in range(3):
                with self.subTest(kind=kind, mode=mode):
                    grid = with_data(make())
                    writer = getattr(xml, f"vtkXML{kind}Writer")()
                    self.check_is(self.save(grid, "a." + extension, writer, DataMode=mode), grid, volume)
        for (kind, _, make, volume), file_type in itertools.product(KINDS, (1, 2)):
            with self.subTest(kind=kind, file_type=file_type):
                grid = with_data(make())
                self.check_is(self.save(grid, "a.vtk", vtkDataSetWriter(), FileType=file_type), grid, volume)

    def test_pieces_that_overlap_are_joined_by_their_indices(self):
        for kind, extension, make, volume in KINDS:
            pieces = ""
            for piece, extent in enumerate([(2, 4, -2, 0, 0, 2), (1, 3, -2, 0, 0, 2), (4, 4, -2, 0, 0, 2)]):
                self.save(with_data(make(extent)), f"{piece}.{extension}", getattr(xml, f"vtkXML{kind}Writer")())
                pieces += f'<Piece Source="{piece}.{extension}"/>'
            index = f'<VTKFile><P{kind} WholeExtent="1 4 -2 0 0 2">{pieces}</P{kind}></VTKFile>'
            self.check_is(self.write(f"a.p{extension}", index), make(), volume, "--set", "mesh.weld=false")

    def test_blanked_cells_and_points_leave_holes(self):
        grid = structured()
        set_array(grid.GetCellData(), "material", np.arange(12) // 6)
        grid.BlankCell(11)
        grid.BlankPoint(1)  # Of the cells 0 and 1.
        for path in (self.save(grid, "a.vts", xml.vtkXMLStructuredGridWriter()),
                     self.save(grid, "a.vtk", vtkDataSetWriter())):
            self.assertEqual(labels_of(self.describe(path))[0], {("", 0): 4, ("", 1): 5})
        old = "# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 3 2 2\nASPECT_RATIO 1 2 3\n"
        self.assertEqual(self.describe(self.write("b.vtk", old + "BLANKING 12 char\n0" + " 1" * 11))["volume"], 6)

    def test_faults(self):
        text = '<VTKFile><ImageData WholeExtent="{0}" {2}><Piece Extent="{1}"/></ImageData></VTKFile>'
        unit, huge, flat = "0 1 0 1 0 1", "0 9999 0 9999 0 9999", "0 3 0 3 0 0"
        for parts, cause in [((huge, huge, ""), "past the limit of 200000000 cells"), ((flat, flat, ""), "no 3D cells"),
                             ((unit, "0 2 0 1 0 1", ""), "not within the whole extent"),
                             ((unit, "0 1 0 1 0", ""), "a.vti:1: Extent must be 6 whole numbers"),
                             ((unit, unit, 'Spacing="0,5 1 1"'), "Spacing must be 3 numbers")]:
            self.assertIn(cause, self.polyvem("mesh", self.write("a.vti", text.format(*parts)), status=2).stderr)

    def test_blocks_become_labels(self):
        def blocks(*items):
            group = model.vtkMultiBlockDataSet()
            for index, (name, data) in enumerate(items):
                group.SetBlock(index, data)
                if name:
                    group.GetMetaData(index).Set(group.NAME(), name)
            return group

        left, right, end = block_of(12), model.vtkImageData(), model.vtkImageData()
        set_array(left.GetCellData(), "k", np.full(8, 2.5))
        set_array(left.GetCellData(), "material", np.full(8, 4))
        right.SetExtent(2, 3, 0, 2, 0, 2)
        for grid in (left, right):
            set_array(grid.GetPointData(), "height", positions(grid)[:, 2])
        end.SetExtent(3, 3, 0, 2, 0, 2)
        surface, middle = vtkGeometryFilter(), model.vtkImageData()
        middle.SetExtent(1, 1, 0, 2, 0, 2)
        set_array(end.GetCellData(), "film", np.full(4, 0.5))
        surface.SetInputData(middle)
        surface.Update()
        tree = blocks(("faces", blocks(("end", end), ("foil", surface.GetOutput()))), ("empty", None),
                      ("solid", blocks(("a & b", left), (None, right))))
        mesh = self.describe(self.save(tree, "a.vtm", xml.vtkXMLMultiBlockDataWriter()), "--to", "out.vtu")
        self.assertEqual((mesh["cells"], mesh["vertices"], mesh["boundary_area"]), (12, 36, 32))
        self.assertEqual(labels_of(mesh),
                         ({("solid", None): 12, ("a & b", None): 8, ("block_2_1", None): 4, ("", 4): 8},
                          {("faces", None): 4, ("end", None): 4, ("foil", None): 0}))
        self.assertEqual(counts_of(mesh), {"faces": (4, 4), "end": (4, 0), "foil": (0, 4)})
        self.assertIn("the cell data 'film' have on 2D", self.said)
        self.assertEqual(arrays_of(mesh)[0]["k"], (1, 2.5, 2.5, 4))
        written = self.read_with_vtk(self.folder / "out.vtu")
        np.testing.assert_array_equal(point_array(written, "height"), points_of(written)[:, 2])
        self.assertIn("no block has", self.polyvem("mesh", "a.vtm", "--set", "mesh.labels=mat", status=2).stderr)

    def test_data_on_faces_are_reported(self):
        grid = model.vtkUnstructuredGrid()
        grid.DeepCopy(block_of(12, 1))
        grid.InsertNextCell(9, 4, [0, 1, 3, 2])
        for name, values in [("material", [1, 2]), ("film", [1.5, 2.5]), ("k", [1.5, np.nan])]:
            set_array(grid.GetCellData(), name, values)
        self.describe(self.save(grid, "a.vtu"), "--to", "b.vtu")
        self.assertIn("the cell data 'film' have on 2D", self.said)
        self.describe("b.vtu")
        self.assertEqual(self.said, "")

    def test_saved_numbers_that_repeat(self):
        """Two files of ours, appended as ParaView does it."""
        both = vtkAppendFilter()
        for part in range(2):
            grid = model.vtkUnstructuredGrid()
            grid.DeepCopy(block_of(12, 1))
            points_of(grid)[:, 0] += 2 * part
            set_array(grid.GetCellData(), "k", [part + 0.5])
            set_array(grid.GetPointData(), "along", points_of(grid)[:, 0])
            self.describe(self.save(grid, "a.vtu"), "--to", "b.vtu")
            both.AddInputData(self.read_with_vtk(self.folder / "b.vtu"))
        both.Update()
        self.describe(self.save(both.GetOutput(), "both.vtu"), "--to", "out.vtu")
        for name in ("'vertex_number'", "'cell_number'"):
            self.assertIn(name + " has the number 0 more than once", self.said)
        written = self.read_with_vtk(self.folder / "out.vtu")
        self.assertEqual([cell_array(written, name).tolist() for name in ("cell_number", "k")], [[0, 1], [0.5, 1.5]])
        np.testing.assert_array_equal(point_array(written, "along"), points_of(written)[:, 0])

    def test_lists_of_files(self):
        for size in (1, 2):
            self.save(block_of(12, size), f"{size}.vtu")
        times = '<DataSet timestep="10" file="2.vtu"/><DataSet timestep="9" file="1.vtu"/>'
        self.write("a.pvd", f"<VTKFile><Collection>{times}</Collection></VTKFile>")
        self.assertEqual(self.describe("a.pvd")["cells"], 8)
        self.assertIn("last of 2 times", self.said)
        for inside, cause in [('<DataSet file="a.vtm"/>', "listed twice"), ('<DataSet file="b.vtu"/>', "is missing"),
                              ("<Block>" * 20 + "</Block>" * 20, "nest more than 16")]:
            path = self.write("a.vtm", f"<VTKFile><vtkMultiBlockDataSet>{inside}</vtkMultiBlockDataSet></VTKFile>")
            self.assertIn(cause, self.polyvem("mesh", path, status=2).stderr)


if __name__ == "__main__":
    main()
