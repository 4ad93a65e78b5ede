"""Orders above 1."""

import math
from collections.abc import Iterator

from figures import Figure, at_least, at_most, goal, ratios
from lab import Job, Lab, Settings

ORDERS = (2, 3, 4)
KERNELS = ("face_projection", "element_kernels")
MICROSECONDS_A_CELL = {2: 150, 3: 670, 4: 3800}


def at_order(lab: Lab, order: int, cells: int) -> Settings:
    """With the quadrature that follows the order."""
    degrees: Settings = {"pipeline.load.quadrature_degree": 0, "pipeline.error_norms.quadrature_degree": 0}
    return lab.stored(cells) | {"order": order} | (degrees if order > 1 else {})


def scaled(lab: Lab, cells: int) -> int:
    """So many of the full suite's cells."""
    return max(8, cells * lab.sizes.large["voronoi"] // 100_000)


def kernels(lab: Lab) -> Iterator[Figure]:
    cells = scaled(lab, 2000)
    table = f"{cells:,} Voronoi cells, one thread"
    for order in ORDERS:
        row, settings = f"order {order}", at_order(lab, order, cells)
        tuned = lab.job(settings)
        reference = lab.job(settings | {f"pipeline.{stage}.use": "reference" for stage in KERNELS}, repetitions=1)
        local = [1e6 * seconds / cells for seconds in tuned.seconds("bases", *KERNELS)]
        yield Figure(table, row, "bases and projectors, a cell", "µs", local)
        for column, seconds in (("load and errors, a cell", tuned.seconds("load", "error_norms")),
                                ("solve, a cell", tuned.seconds("solve"))):
            yield Figure(table, row, column, "µs", [1e6 * time / cells for time in seconds])
        yield goal(f"{row}: bases and projectors, a cell", "µs", local, at_most(MICROSECONDS_A_CELL[order]))
        yield goal(f"{row}: projections and kernels, tuned against reference", "×",
                   ratios(reference.seconds(*KERNELS), tuned.seconds(*KERNELS)), at_least(3))
        if lab.cores > 1:
            yield goal(f"{row}: tuned projections and kernels, two threads against one", "×",
                       ratios(tuned.seconds(*KERNELS), lab.job(settings, 2).seconds(*KERNELS)), at_least(1.7))


def iterations(lab: Lab) -> Iterator[Figure]:
    for order in ORDERS:
        small, large = (lab.job(at_order(lab, order, scaled(lab, cells)) | {"pipeline.solve.use": "two_level"},
                                lab.cores, repetitions=1) for cells in (800, 8000))
        for job in (small, large):
            yield Figure("iterations", f"order {order}", f"{job.cells:,} cells", "", [job.iterations], exact=True)
        yield goal(f"order {order}: iterations on ten times the cells", "×", [large.iterations / small.iterations],
                   at_most(1.5), exact=True)
        if order < 4:
            yield goal(f"order {order}: iterations on {large.cells:,} cells", "", [large.iterations], at_most(150),
                       exact=True)


def memory(lab: Lab) -> Iterator[Figure]:
    job = lab.job(at_order(lab, 2, scaled(lab, 100_000)), lab.cores, repetitions=1)
    yield goal(f"order 2: peak memory on {job.cells:,} cells", "GB", [job.runs[0]["peak_memory_bytes"] / 1e9],
               at_most(6))


def cost_of(error: float, jobs: list[Job]) -> tuple[int, float]:
    """Cells by the rate between the two jobs whose errors are nearest, and seconds at the nearest's time for a cell."""
    nearest, second = sorted(jobs, key=lambda job: abs(math.log(job.errors["h1"] / error)))[:2]
    steps = math.log(error / nearest.errors["h1"], second.errors["h1"] / nearest.errors["h1"])
    growth = (second.cells / nearest.cells) ** steps
    return round(growth * nearest.cells), growth * nearest.seconds_without("mesh")[0]


def soonest(lab: Lab) -> Iterator[Figure]:
    meshes = {1: (8000, 100_000), 2: (2000, 8000), 3: (100, 800, 2000, 8000), 4: (12, 100, 800, 2000)}
    for order, sizes in meshes.items():
        counts = sorted({scaled(lab, cells) for cells in sizes})
        jobs = [lab.job(at_order(lab, order, cells), repetitions=1) for cells in counts]
        errors = [job.errors["h1"] for job in jobs]
        for error in (1e-2, 1e-4):
            table = f"to an H1 error of {error:g}, one thread"
            row = f"order {order}" + ("" if min(errors) <= error <= max(errors) else " (extrapolated)")
            cells, seconds = cost_of(error, jobs)
            yield Figure(table, row, "cells", "", [cells], exact=True)
            yield Figure(table, row, "after the mesh", "s", [seconds])


def orders(lab: Lab) -> Iterator[Figure]:
    for part in (kernels, iterations, soonest, memory):
        yield from part(lab)
