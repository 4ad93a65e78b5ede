"""The suite's job in DOLFINx, with P1 elements on the same tetrahedra: dolfinx_peer.py CUBES.

It prints a run in the shape of results.json. Compiling and loading forms is left out of the times.
"""

import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from lab import wake_memory

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

# These packages have no type stubs.
fem, meshes, petsc, MPI, PETSc, np, ufl = map(import_module, (
    "dolfinx.fem", "dolfinx.mesh", "dolfinx.fem.petsc", "mpi4py.MPI", "petsc4py.PETSc", "numpy", "ufl"))

SOLVER_OPTIONS = {
    "ksp_type": "cg",
    "ksp_rtol": 1e-8,
    "ksp_norm_type": "unpreconditioned",
    "pc_type": "hypre",
    "pc_hypre_type": "boomeramg",
    "pc_hypre_boomeramg_strong_threshold": 0.5,
    "pc_hypre_boomeramg_coarsen_type": "HMIS",
    "pc_hypre_boomeramg_interp_type": "ext+i",
    "pc_hypre_boomeramg_P_max": 4,
    "pc_hypre_boomeramg_agg_nl": 1,
    "pc_hypre_boomeramg_relax_type_down": "SOR/Jacobi",
    "pc_hypre_boomeramg_relax_type_up": "backward-SOR/Jacobi",
    "pc_hypre_boomeramg_no_CF": None,
}
COMPILER_OPTIONS = {"cffi_extra_compile_args": ["-O3", "-march=native"]}


class Stopwatch:
    def __init__(self) -> None:
        self.stages: dict[str, dict[str, float]] = {}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.stages[name] = {"seconds": time.perf_counter() - start}


@dataclass
class Job:
    """What differs between equations. Points are columns."""

    space_type: Any
    exact: Callable[[Any, Any], Any]
    compile_forms: Callable[[Any, Any], list[Any]]
    solver_options: dict[str, Any]
    prepare_matrix: Callable[[Any, Any], None] | None = None


def exact(library: Any, x: Any) -> Any:
    return library.sin(math.pi * x[0]) * library.cos(math.pi * x[1]) * library.cos(math.pi * x[2])


def on_dirichlet_wall(x: Any) -> Any:
    return np.isclose(x, 1).any(axis=0) | np.isclose(x[1:], 0).any(axis=0)


def compile_forms(space: Any, solution: Any) -> list[Any]:
    """The matrix, the right-hand side and both squared errors. The flux only counts where u is free, on x = 0."""
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    truth = exact(ufl, ufl.SpatialCoordinate(space.mesh))
    flux = ufl.dot(ufl.grad(truth), ufl.FacetNormal(space.mesh))
    error = truth - solution
    forms = [ufl.inner(ufl.grad(u), ufl.grad(v)) * ufl.dx,
             3 * math.pi**2 * truth * v * ufl.dx(degree=3) + flux * v * ufl.ds(degree=3),
             error**2 * ufl.dx(degree=5),
             ufl.inner(ufl.grad(error), ufl.grad(error)) * ufl.dx(degree=5)]
    return [fem.form(form, jit_params=COMPILER_OPTIONS) for form in forms]


def solve(matrix: Any, right_hand_side: Any, solution: Any, settings: dict[str, Any]) -> int:
    options = PETSc.Options()
    for name, value in settings.items():
        options[name] = value
    solver = PETSc.KSP().create(MPI.COMM_SELF)
    solver.setOperators(matrix)
    solver.setFromOptions()
    solver.solve(right_hand_side, solution.vector)
    if solver.getConvergedReason() <= 0:
        raise RuntimeError(f"PETSc's CG ended with reason {solver.getConvergedReason()}")
    return int(solver.getIterationNumber())


def run(job: Job, cubes: int) -> dict[str, Any]:
    watch = Stopwatch()
    with watch.stage("mesh"):
        mesh = meshes.create_unit_cube(MPI.COMM_SELF, cubes, cubes, cubes, ghost_mode=meshes.GhostMode.none)
    with watch.stage("topology"):
        mesh.topology.create_connectivity(2, 3)
    with watch.stage("dofs"):
        space = job.space_type(mesh, ("Lagrange", 1))
        solution = fem.Function(space)
    bilinear, linear, l2, h1 = job.compile_forms(space, solution)
    with watch.stage("dirichlet"):
        points = space.tabulate_dof_coordinates().T
        values = fem.Function(space)
        values.x.array[:] = np.transpose(job.exact(np, points)).ravel()
        conditions = [fem.dirichletbc(values, np.flatnonzero(on_dirichlet_wall(points)).astype(np.int32))]
    with watch.stage("assembly"):
        matrix = petsc.assemble_matrix(bilinear, bcs=conditions)
        matrix.assemble()
    with watch.stage("load"):
        right_hand_side = petsc.assemble_vector(linear)
        petsc.apply_lifting(right_hand_side, [bilinear], [conditions])
        petsc.set_bc(right_hand_side, conditions)
    with watch.stage("solve"):
        if job.prepare_matrix:
            job.prepare_matrix(matrix, points)
        iterations = solve(matrix, right_hand_side, solution, job.solver_options)
    with watch.stage("error_norms"):
        errors = {"l2": math.sqrt(fem.assemble_scalar(l2)), "h1": math.sqrt(fem.assemble_scalar(h1))}
    return {"stages": watch.stages, "solve": {"iterations": iterations}, "errors": errors}


def measure(job: Job, cubes: int) -> None:
    run(job, 2)  # Whatever is compiled or loaded on first use.
    wake_memory(1024)
    print(json.dumps(run(job, cubes)))


if __name__ == "__main__":
    measure(Job(fem.FunctionSpace, exact, compile_forms, SOLVER_OPTIONS), int(sys.argv[1]))
