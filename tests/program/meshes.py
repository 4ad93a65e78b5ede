"""What the tests of mesh files share: the program's view of a mesh, and VTK's."""

import json

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from harness import SOURCE, ProgramTest

FIXTURES = SOURCE / "tests" / "meshes"


class MeshTest(ProgramTest):
    def describe(self, source, *arguments):
        return json.loads(self.polyvem("mesh", source, "--json", *arguments).stdout)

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
