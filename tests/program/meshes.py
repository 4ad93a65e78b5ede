"""What the tests of mesh files share: the program's view of a mesh, and VTK's."""

import json

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkFiltersSources import vtkCellTypeSource
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

from harness import SOURCE, ProgramTest

FIXTURES = SOURCE / "tests" / "meshes"


class MeshTest(ProgramTest):
    def describe(self, source, *arguments):
        """The notes are left in `said`."""
        done = self.polyvem("mesh", source, "--json", *arguments)
        self.said = done.stderr
        return json.loads(done.stdout)

    def save(self, grid, name, writer=None, **settings):
        writer = writer or vtkXMLUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetFileName(str(self.folder / name))
        for setting, value in settings.items():
            getattr(writer, "Set" + setting)(value)
        self.assertEqual(writer.Write(), 1)
        return self.folder / name

    def read_with_vtk(self, path, reader_type=vtkXMLUnstructuredGridReader):
        reader = reader_type()
        complaints = []
        for event in ("ErrorEvent", "WarningEvent"):
            reader.AddObserver(event, lambda _, kind: complaints.append(kind))
        reader.SetFileName(str(path))
        reader.Update()
        self.assertEqual(complaints, [])
        return reader.GetOutput()


def labels_of(mesh):
    """{(name, number): count} for the regions and for the boundaries."""
    return tuple({(label["name"], label["number"]): label[members] for label in mesh["labels"][kind]}
                 for kind, members in (("regions", "cells"), ("boundaries", "faces")))


def counts_of(mesh):
    """{name: (faces on the boundary, faces inside)}"""
    return {label["name"]: (label["faces"], label.get("inner_faces", 0)) for label in mesh["labels"]["boundaries"]}


def arrays_of(mesh):
    """{name: (components, min, max, missing)} for the cells and for the points."""
    return tuple({array["name"]: (array["components"], array["min"], array["max"], array["missing"])
                  for array in mesh["arrays"][kind]} for kind in ("cells", "points"))


def set_array(data, name, values):
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    data.AddArray(array)


def block_of(cell_type, size=2, order=None):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(size, size, size)
    source.SetOutputPrecision(1)
    if order:
        source.SetCellOrder(order)
    source.Update()
    return source.GetOutput()


def points_of(grid):
    return vtk_to_numpy(grid.GetPoints().GetData())


def cell_array(grid, name):
    return vtk_to_numpy(grid.GetCellData().GetArray(name))


def point_array(grid, name):
    return vtk_to_numpy(grid.GetPointData().GetArray(name))


def ids_in(id_list):
    return [id_list.GetId(i) for i in range(id_list.GetNumberOfIds())]


def faces_of(grid, cell):
    polyhedron = 42
    if grid.GetCellType(cell) != polyhedron:
        shape = grid.GetCell(cell)
        return [ids_in(shape.GetFace(i).GetPointIds()) for i in range(shape.GetNumberOfFaces())]
    stream = vtkIdList()
    grid.GetFaceStream(cell, stream)
    numbers = iter(ids_in(stream))
    return [[next(numbers) for _ in range(next(numbers))] for _ in range(next(numbers))]


def signed_volumes(grid):
    """From the faces as VTK sees them: right only if all of them point outward. 0 for a 2D cell."""
    points = points_of(grid) - (points_of(grid).min(axis=0) - 0.37)
    return np.array([sum(np.linalg.det(points[[face[0], b, c]]) for face in faces_of(grid, cell)
                         for b, c in zip(face[1:], face[2:])) / 6 for cell in range(grid.GetNumberOfCells())])
