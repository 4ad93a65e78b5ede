"""The suite's job of elasticity in DOLFINx, with P1 elements: dolfinx_elastic_peer.py CUBES gamg|boomeramg.

It prints a run in the shape of results.json. Compiling and loading forms is left out of the times.
"""

import math
import sys
from typing import Any

from dolfinx_peer import COMPILER_OPTIONS, MPI, SOLVER_OPTIONS, Job, PETSc, fem, measure, np, ufl

YOUNG, POISSON = 1, 0.3
MU = YOUNG / (2 * (1 + POISSON))
LAMBDA = 2 * MU * POISSON / (1 - 2 * POISSON)

MULTIGRIDS: dict[str, dict[str, Any]] = {
    "boomeramg": SOLVER_OPTIONS,
    "gamg": {key: value for key, value in SOLVER_OPTIONS.items() if key.startswith("ksp")} | {
        "pc_type": "gamg",
        "pc_gamg_coarse_eq_limit": 1000,
        "mg_levels_ksp_type": "chebyshev",
        "mg_levels_pc_type": "jacobi",
    },
}


def exact(library: Any, x: Any) -> list[Any]:
    sines = [library.sin(math.pi * x[axis]) for axis in range(3)]
    cosines = [library.cos(math.pi * x[axis]) for axis in range(3)]
    return [sines[0] * cosines[1] * cosines[2], sines[1] * cosines[0] * x[2], sines[2] * cosines[0] * x[1]]


def stress(u: Any) -> Any:
    return 2 * MU * ufl.sym(ufl.grad(u)) + LAMBDA * ufl.div(u) * ufl.Identity(3)


def compile_forms(space: Any, solution: Any) -> list[Any]:
    """The matrix, the right-hand side and both squared errors. The traction only counts where u is free, on x = 0."""
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    truth = ufl.as_vector(exact(ufl, ufl.SpatialCoordinate(space.mesh)))
    traction = stress(truth) * ufl.FacetNormal(space.mesh)
    error = truth - solution
    forms = [ufl.inner(stress(u), ufl.grad(v)) * ufl.dx,
             -ufl.inner(ufl.div(stress(truth)), v) * ufl.dx(degree=3) + ufl.inner(traction, v) * ufl.ds(degree=3),
             ufl.inner(error, error) * ufl.dx(degree=5),
             ufl.inner(ufl.grad(error), ufl.grad(error)) * ufl.dx(degree=5)]
    return [fem.form(form, jit_params=COMPILER_OPTIONS) for form in forms]


def rigid_motions(points: Any) -> Any:
    axes = np.eye(3)
    motions = [np.tile(axis, len(points)) for axis in axes] + [np.cross(axis, points).ravel() for axis in axes]
    orthonormal = np.linalg.qr(np.transpose(motions))[0]
    vectors = [PETSc.Vec().createWithArray(column.copy(), bsize=3, comm=MPI.COMM_SELF) for column in orthonormal.T]
    return PETSc.NullSpace().create(vectors=vectors, comm=MPI.COMM_SELF)


def job_with(multigrid: str) -> Job:
    def prepare_matrix(matrix: Any, points: Any) -> None:
        matrix.setOption(PETSc.Mat.Option.SPD, True)
        if multigrid == "gamg":
            matrix.setNearNullSpace(rigid_motions(points.T))

    return Job(fem.VectorFunctionSpace, exact, compile_forms, MULTIGRIDS[multigrid], prepare_matrix)


if __name__ == "__main__":
    measure(job_with(sys.argv[2]), int(sys.argv[1]))
