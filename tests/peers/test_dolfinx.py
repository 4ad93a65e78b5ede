"""On tetrahedra the method is that of P1 finite elements, so DOLFINx must find the same temperatures in the bracket.

It is not part of `./dev test`, since it needs python3-dolfinx and python3-gmsh. Run it with

    PYTHONPATH=tests/program /usr/bin/python3 tests/peers/test_dolfinx.py
"""

import gzip

import gmsh
import numpy as np
import ufl
import vtk
from dolfinx import fem
from dolfinx.io import gmshio
from mpi4py import MPI
from scipy.spatial import cKDTree
from vtk.util.numpy_support import vtk_to_numpy

from harness import SOURCE, ProgramTest, main

PAD, STEEL = 1, 2
WALL, BOLT = 1, 2


def solve_with_dolfinx(path):
    gmsh.initialize()
    gmsh.open(str(path))
    mesh, regions, boundaries = gmshio.model_to_mesh(gmsh.model, MPI.COMM_SELF, 0)
    space = fem.FunctionSpace(mesh, ("Lagrange", 1))
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    dx = ufl.Measure("dx", domain=mesh, subdomain_data=regions)
    ds = ufl.Measure("ds", domain=mesh)  # The Dirichlet faces touch fixed unknowns only, so they may be included.
    stiffness = ufl.inner(ufl.grad(u), ufl.grad(v))
    conditions = [
        fem.dirichletbc(np.float64(value), fem.locate_dofs_topological(space, 2, boundaries.find(label)), space)
        for label, value in [(WALL, 5), (BOLT, 90)]
    ]
    problem = fem.petsc.LinearProblem(0.3 * stiffness * dx(PAD) + 45 * stiffness * dx(STEEL) + 10 * u * v * ds,
                                      200 * v * ds, conditions, petsc_options={"ksp_type": "preonly", "pc_type": "lu"})
    return space.tabulate_dof_coordinates(), problem.solve().x.array


class Bracket(ProgramTest):
    def test_vertex_values_equal_those_of_p1_elements(self):
        self.polyvem("run", SOURCE / "configs/bracket.yaml", "--output", "out")
        reader = vtk.vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(self.folder / "out/solution.vtu"))
        reader.Update()
        points = vtk_to_numpy(reader.GetOutput().GetPoints().GetData())
        ours = vtk_to_numpy(reader.GetOutput().GetPointData().GetArray("u"))

        mesh = self.write("bracket.msh", gzip.decompress((SOURCE / "configs/bracket/bracket.msh.gz").read_bytes()))
        their_points, theirs = solve_with_dolfinx(mesh)
        distances, matches = cKDTree(their_points).query(points)
        self.assertEqual(len(ours), len(theirs))
        self.assertLess(distances.max(), 1e-12)
        difference = np.abs(ours - theirs[matches]).max()
        print(f"largest difference at {len(ours)} vertices: {difference:.2e}")
        self.assertLess(difference, 1e-8)


if __name__ == "__main__":
    main()
