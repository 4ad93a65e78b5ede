"""Orders above 1."""

from collections.abc import Iterator

from figures import Figure, at_least, at_most, goal, ratios
from lab import Lab, Settings, of_order

ORDERS = (2, 3, 4)
KERNELS = ("face_projection", "element_kernels")


def at_order(lab: Lab, order: int, cells: int) -> Settings:
    return lab.stored(cells) | of_order(order)


def kernels(lab: Lab) -> Iterator[Figure]:
    cells = lab.scaled(2000)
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
        yield goal(f"{row}: projections and kernels, tuned against reference", "×",
                   ratios(reference.seconds(*KERNELS), tuned.seconds(*KERNELS)), at_least(3))
        if lab.cores > 1:
            yield goal(f"{row}: tuned projections and kernels, two threads against one", "×",
                       ratios(tuned.seconds(*KERNELS), lab.job(settings, 2).seconds(*KERNELS)), at_least(1.7))


def iterations(lab: Lab) -> Iterator[Figure]:
    for order in ORDERS:
        small, large = (lab.job(at_order(lab, order, lab.scaled(cells)) | {"pipeline.solve.use": "two_level"},
                                lab.cores, repetitions=1) for cells in (800, 8000))
        for job in (small, large):
            yield Figure("iterations", f"order {order}", f"{job.cells:,} cells", "", [job.iterations], exact=True)
        yield goal(f"order {order}: iterations on ten times the cells", "×", [large.iterations / small.iterations],
                   at_most(1.5), exact=True)


def memory(lab: Lab) -> Iterator[Figure]:
    job = lab.job(at_order(lab, 2, lab.scaled(100_000)), lab.cores, repetitions=1)
    yield goal(f"order 2: peak memory on {job.cells:,} cells", "GB", [job.runs[0]["peak_memory_bytes"] / 1e9],
               at_most(6))


def accuracy(lab: Lab) -> Iterator[Figure]:
    meshes = {1: (8000, 100_000), 2: (800, 8000), 3: (100, 2000), 4: (100, 800)}
    for order, sizes in meshes.items():
        for cells in sorted({lab.scaled(cells) for cells in sizes}):
            job = lab.job(at_order(lab, order, cells), repetitions=1)
            table, row = "Voronoi cells, one thread", f"{job.cells:,} at order {order}"
            yield Figure(table, row, "unknowns", "", [job.runs[0]["dofs"]], exact=True)
            yield Figure(table, row, "H1 error", "", [job.errors["h1"]], exact=True)
            yield Figure(table, row, "after the mesh", "s", job.seconds_without("mesh"))
            yield Figure(table, row, "peak memory", "MB", job.megabytes)


def orders(lab: Lab) -> Iterator[Figure]:
    for part in (accuracy, kernels, iterations, memory):
        yield from part(lab)
