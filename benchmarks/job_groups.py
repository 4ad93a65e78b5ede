"""Whole jobs, timed by `polyvem run`."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from figures import Figure, at_least, at_most, goal, ratios
from lab import Job, Lab, Settings, capture, generated
from shuffle import rewrite_vtu
from stage_groups import MESH_NAMES

BOOMERAMG: Settings = {"pipeline.solve.use": "boomeramg"}
# Two quadrature rules of the same degree give errors that differ by about a tenth of this.
SAME_ERRORS = at_most(2e-3)


def error_change(errors: dict[str, float], others: dict[str, float]) -> list[float]:
    return [max(abs(errors[norm] / others[norm] - 1) for norm in errors)]


def job_row(table: str, row: str, job: Job) -> Iterator[Figure]:
    yield Figure(table, row, "unknowns", "", [job.runs[0]["dofs"]], exact=True)
    yield Figure(table, row, "mesh", "s", job.seconds("mesh"))
    yield Figure(table, row, "after the mesh", "s", job.seconds_without("mesh"))
    yield Figure(table, row, "of which assembly and solve", "s", job.seconds("assembly", "solve"))
    yield Figure(table, row, "iterations", "", [job.iterations], exact=True)
    yield Figure(table, row, "peak memory", "MB", [run["peak_memory_bytes"] / 1e6 for run in job.runs])


def jobs(lab: Lab) -> Iterator[Figure]:
    for threads in sorted({1, lab.cores}):
        for generator, cells in lab.sizes.large.items():
            job = lab.job(generated(generator, cells), threads)
            row = f"{job.cells:,} {MESH_NAMES[generator]} ({job.runs[0]['solve']['use']})"
            yield from job_row("one thread" if threads == 1 else f"{threads} threads", row, job)


def speed(lab: Lab) -> Iterator[Figure]:
    mesh = generated("voronoi", lab.sizes.large["voronoi"])
    default = lab.job(mesh)
    assembled = lab.job(mesh | BOOMERAMG, repetitions=2)
    references: Settings = {f"pipeline.{stage}.use": "reference" for stage in assembled.runs[0]["stages"]
                            if "reference" in lab.stages()[stage]}
    plain = lab.job(mesh | references | BOOMERAMG, repetitions=1)
    table = f"{default.cells:,} Voronoi cells, one thread"
    for row, job in (("default", default), ("boomeramg", assembled), ("reference and boomeramg", plain)):
        yield from job_row(table, row, job)

    yield goal("default solve against assembly plus `boomeramg`", "×",
               ratios(assembled.seconds("assembly", "solve"), default.seconds("assembly", "solve")), at_least(5))
    yield goal("whole job after the mesh, against all `reference` stages with `boomeramg`", "×",
               ratios(plain.seconds_without("mesh"), default.seconds_without("mesh")), at_least(10))
    yield goal("relative change of the errors between these two", "", error_change(default.errors, plain.errors),
               SAME_ERRORS, exact=True)
    formulas = ("load", "error_norms")
    yield goal("time of load plus error norms, over that of everything else after the mesh", "×",
               ratios(default.seconds(*formulas), default.seconds_without("mesh", *formulas)), at_most(1))
    if lab.cores > 1:
        yield goal("two threads against one, all stages but mesh and solve", "×",
                   ratios(default.seconds_without("mesh", "solve"), lab.job(mesh, 2).seconds_without("mesh", "solve")),
                   at_least(1.7))


def peer(lab: Lab) -> Iterator[Figure]:
    ours = lab.job(generated("tet", lab.sizes.large["tet"]))
    cubes = round((ours.cells / 6) ** (1 / 3))
    script = Path(__file__).with_name("dolfinx_peer.py")
    theirs = Job(json.loads(capture(sys.executable, script, cubes, lab.sizes.repetitions).splitlines()[-1]))
    table = f"{ours.cells:,} tetrahedra, one thread"
    for row, job in (("polyvem", ours), ("DOLFINx", theirs)):
        yield Figure(table, row, "in all", "s", job.seconds_without())
        yield Figure(table, row, "mesh and topology", "s", job.seconds("mesh", "topology"))
        yield Figure(table, row, "solve", "s", job.seconds("solve"))
        yield Figure(table, row, "iterations", "", [job.iterations], exact=True)
        for norm, error in job.errors.items():
            yield Figure(table, row, f"{norm.upper()} error", "", [error], exact=True)
    yield goal("from making the mesh to the errors, against DOLFINx", "×",
               ratios(theirs.seconds_without(), ours.seconds_without()), at_least(2))
    yield goal("relative difference of the errors", "", error_change(ours.errors, theirs.errors), SAME_ERRORS,
               exact=True)


def scaling(lab: Lab) -> Iterator[Figure]:
    large = lab.job(lab.stored(lab.sizes.large["voronoi"]), lab.cores)
    huge = lab.job(lab.stored(lab.sizes.huge), lab.cores, repetitions=2)
    for job in (large, huge):
        yield from job_row(f"Voronoi cells from a file, threads: {lab.cores}", f"{job.cells:,}", job)
    yield goal("ten times the cells: time after the mesh", "×",
               ratios(huge.seconds_without("mesh"), large.seconds_without("mesh")), at_most(13))
    yield goal("ten times the cells: iterations", "×", [huge.iterations / large.iterations], at_most(1.3),
               exact=True)
    yield goal(f"peak memory on {huge.cells:,} cells", "KB a cell",
               [run["peak_memory_bytes"] / 1e3 / huge.cells for run in huge.runs], at_most(5))


def product(lab: Lab) -> Iterator[Figure]:
    only_the_product: Settings = {"pipeline.operator_product.use": "reference", "pipeline.solve": "false",
                                  "pipeline.error_norms": "false", "pipeline.fluxes": "false",
                                  "pipeline.picture": "false"}
    job = lab.job(lab.stored(lab.sizes.huge) | only_the_product, lab.cores, repetitions=2)
    rates = [run["operator_product"]["bytes"] / run["operator_product"]["seconds"] for run in job.runs]
    table, row = f"threads: {lab.cores}", f"{job.cells:,} Voronoi cells"
    yield Figure(table, row, "one product", "ms", [1e3 * run["operator_product"]["seconds"] for run in job.runs])
    yield Figure(table, row, "bandwidth", "GB/s", [rate / 1e9 for rate in rates])
    yield goal("the operator's product, as a share of the triad's bandwidth", "%",
               [100 * share for share in ratios(rates, lab.triad(lab.cores))], at_least(60))


def robustness(lab: Lab) -> Iterator[Figure]:
    cells = lab.sizes.large["voronoi"]
    times = []
    for shuffled in (False, True):
        path = lab.scratch / ("shuffled.vtu" if shuffled else "ordered.vtu")
        rewrite_vtu(lab.voronoi_file(cells), path, shuffled)
        times.append(lab.job({"mesh.file": path}).seconds_without("mesh"))
    yield goal(f"{cells:,} Voronoi cells with their numbering shuffled: time after the mesh", "×",
               ratios(times[1], times[0]), at_most(1.3))

    def iterations(jump: float) -> float:
        problem = f"{{source: 1, boundary: [{{type: dirichlet, value: 0}}], " \
                  f"regions: [{{where: x > 0.5, diffusion: {jump}}}]}}"
        return lab.job(lab.stored(cells) | {"problem": problem}, lab.cores, repetitions=1).iterations

    yield goal("a jump of 1e6 in the diffusion between cells: iterations", "×", [iterations(1e6) / iterations(1)],
               at_most(2), exact=True)
