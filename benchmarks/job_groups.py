"""Whole jobs, timed by `polyvem run`."""

import json
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from figures import Figure, at_least, at_most, goal, ratios
from lab import Job, Json, Lab, Settings, capture, generated, of_order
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
    yield Figure(table, row, "peak memory", "MB", job.megabytes)
    yield Figure(table, row, "system time", "s", job.totals("system_seconds"))


def typical_jobs(lab: Lab) -> dict[str, Settings]:
    named = {f"{cells:,} {MESH_NAMES[generator]}": generated(generator, cells)
             for generator, cells in lab.sizes.large.items()}
    cells = lab.scaled(8000)
    return named | {f"{cells:,} Voronoi cells at order 2": generated("voronoi", cells) | of_order(2)}


def jobs(lab: Lab) -> Iterator[Figure]:
    counts = sorted({1, lab.cores})
    for name, settings in typical_jobs(lab).items():
        timed = lab.in_turns(*(partial(lab.run, settings, threads) for threads in counts))
        for threads, job in zip(counts, timed):
            yield from job_row("one thread" if threads == 1 else f"{threads} threads", name, job)
        if lab.cores > 1 and settings["mesh.generator"] != "tet":
            yield goal(f"{name}: the solve with its set-up, {lab.cores} threads against one", "×",
                       ratios(timed[0].seconds("solve"), timed[1].seconds("solve")), at_least(1.7))


def baseline(lab: Lab) -> Iterator[Figure]:
    assert lab.baseline is not None
    for name, settings in typical_jobs(lab).items():
        old, new = lab.in_turns(partial(lab.baseline.run, settings), partial(lab.run, settings))
        table = "gain over the baseline, one thread"
        columns: dict[str, Callable[[Job], list[float]]] = {
            "mesh": lambda job: job.seconds("mesh"),
            "after the mesh": lambda job: job.seconds_without("mesh"),
            "of which assembly and solve": lambda job: job.seconds("assembly", "solve"),
            "peak memory": lambda job: job.totals("peak_memory_bytes"),
        }
        for column, measure in columns.items():
            yield Figure(table, name, column, "×", ratios(measure(old), measure(new)))
        yield goal(f"{name}: relative change of the errors", "", error_change(new.errors, old.errors), SAME_ERRORS,
                   exact=True)


def solvers(lab: Lab) -> Iterator[Figure]:
    for generator, cells in lab.sizes.large.items():
        mesh = generated(generator, cells)
        for job in lab.in_turns(partial(lab.run, mesh), partial(lab.run, mesh | BOOMERAMG)):
            row = f"{cells:,} {MESH_NAMES[generator]}: {job.runs[0]['solve']['use']}"
            yield Figure("one thread", row, "assembly and solve", "s", job.seconds("assembly", "solve"))
            yield Figure("one thread", row, "iterations", "", [job.iterations], exact=True)
            yield Figure("one thread", row, "peak memory", "MB", job.megabytes)


def peer(lab: Lab) -> Iterator[Figure]:
    cells = lab.sizes.large["tet"]

    def run_dolfinx() -> Json:
        output = capture(sys.executable, Path(__file__).with_name("dolfinx_peer.py"), round((cells / 6) ** (1 / 3)))
        return dict(json.loads(output.splitlines()[-1]))

    ours, theirs = lab.in_turns(partial(lab.run, generated("tet", cells)), run_dolfinx)
    table = f"{ours.cells:,} tetrahedra, one thread"
    for row, job in (("polyvem", ours), ("DOLFINx", theirs)):
        yield Figure(table, row, "in all", "s", job.seconds_without())
        yield Figure(table, row, "mesh and topology", "s", job.seconds("mesh", "topology"))
        yield Figure(table, row, "solve", "s", job.seconds("solve"))
        yield Figure(table, row, "iterations", "", [job.iterations], exact=True)
        for norm, error in job.errors.items():
            yield Figure(table, row, f"{norm.upper()} error", "", [error], exact=True)
    yield goal("from making the mesh to the errors, against DOLFINx", "×",
               ratios(theirs.seconds_without(), ours.seconds_without()), at_least(3.5))
    yield goal("the solve with its set-up, against that of DOLFINx", "×",
               ratios(theirs.seconds("solve"), ours.seconds("solve")), at_least(1))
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
               [1e3 * size / huge.cells for size in huge.megabytes], at_most(4))


def product(lab: Lab) -> Iterator[Figure]:
    only_the_product: Settings = {"pipeline.operator_product.use": "reference", "pipeline.solve": "false",
                                  "pipeline.error_norms": "false", "pipeline.fluxes": "false",
                                  "pipeline.picture": "false"}
    job = lab.job(lab.stored(lab.sizes.huge) | only_the_product, lab.cores, repetitions=2)
    rates = [run["operator_product"]["bytes"] / run["operator_product"]["seconds"] for run in job.runs]
    table, row = f"threads: {lab.cores}", f"{job.cells:,} Voronoi cells"
    yield Figure(table, row, "one product", "ms", [1e3 * run["operator_product"]["seconds"] for run in job.runs])
    yield Figure(table, row, "bandwidth", "GB/s", [rate / 1e9 for rate in rates])
    yield Figure(table, row, "triad", "GB/s", [rate / 1e9 for rate in lab.triad(lab.cores)])
    yield goal("the operator's product, as a share of the triad's bandwidth", "%",
               [100 * share for share in ratios(rates, lab.triad(lab.cores))], at_least(65))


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
