"""Has VTK interpolate the files 2.vtu to 6.vtu that lagrange_vtu_test.cpp writes into a folder."""

import sys

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

for degree in range(2, 7):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(f"{sys.argv[1]}/{degree}.vtu")
    reader.Update()
    grid = reader.GetOutput()
    points = vtk_to_numpy(grid.GetPoints().GetData())
    u = vtk_to_numpy(grid.GetPointData().GetArray("u"))
    numbers = vtk_to_numpy(grid.GetCellData().GetArray("cell_number"))
    nodes = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(len(numbers), -1)
    corners = points[nodes[:, :4]]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    np.testing.assert_allclose([volumes.sum(), np.abs(volumes).sum()], 1, atol=1e-12)

    for number in set(numbers):
        pieces = np.flatnonzero(numbers == number)
        centroid = np.average(corners[pieces].mean(axis=1), axis=0, weights=volumes[pieces])
        vertices = corners[pieces].reshape(-1, 3)
        diameter = np.linalg.norm(vertices[:, None] - vertices, axis=2).max()
        for piece in pieces:
            inside, place, weights = [0.13, 0.22, 0.41], [0.0] * 3, [0.0] * nodes.shape[1]
            grid.GetCell(piece).EvaluateLocation(reference(0), inside, place, weights)
            np.testing.assert_allclose(place, [1 - sum(inside), *inside] @ corners[piece], atol=1e-12)
            expected = number + ((place - centroid) @ [1, 2, -3] / diameter) ** degree
            np.testing.assert_allclose(weights @ u[nodes[piece]], expected, atol=1e-11)
    assert len(points) < nodes.size / 1.5, "the tetrahedra of a cell share their nodes"
