"""Single stages, timed by `polyvem bench`."""

from collections.abc import Iterator

from figures import Figure, at_least, goal, ratios
from lab import Lab, Settings, Timing, generated

MESH_NAMES = {"voronoi": "Voronoi cells", "hex": "hexahedra", "tet": "tetrahedra"}
# Where the time goes. Other stages may have a tuned implementation, with no target for it.
STAGES_WITH_TARGET = ("face_projection", "element_kernels", "load", "error_norms")


def bandwidth(lab: Lab) -> Iterator[Figure]:
    for threads in sorted({1, lab.cores}):
        yield Figure("threads", str(threads), "STREAM triad", "GB/s", [rate / 1e9 for rate in lab.triad(threads)])


def nanoseconds_a_cell(timing: Timing) -> list[float]:
    return [1e9 * seconds / timing.cells for seconds in timing.seconds]


def stages_on(lab: Lab, generator: str) -> Iterator[Figure]:
    small_cells, large_cells = lab.sizes.in_cache[generator], lab.sizes.large[generator]
    small = generated(generator, small_cells)
    large: Settings = lab.stored(large_cells) if generator == "voronoi" else generated(generator, large_cells)
    table = f"{MESH_NAMES[generator]}: {small_cells:,} and {large_cells:,}"
    for stage, record in lab.job(large, lab.cores, repetitions=1).runs[0]["stages"].items():
        use = generator if stage == "mesh" else record["use"]
        inside = lab.bench(small, stage, [use])[use]
        yield Figure(table, stage, "a cell, in cache", "ns", nanoseconds_a_cell(inside))
        outside = lab.bench(generated(generator, large_cells) if stage == "mesh" else large, stage, [use])[use]
        yield Figure(table, stage, "a cell, out of cache", "ns", nanoseconds_a_cell(outside))
        for column, size in (("triad: written", outside.bytes_written), ("triad: all named", outside.bytes_declared)):
            share = Figure(table, stage, column, "%", ratios([100 * size / s for s in outside.seconds], lab.triad(1)))
            if size == outside.bytes_written or share.value <= 100:  # Or else it cannot have read all that it names.
                yield share


def stages(lab: Lab) -> Iterator[Figure]:
    for generator in MESH_NAMES:
        yield from stages_on(lab, generator)


def tuned(lab: Lab) -> Iterator[Figure]:
    cells = lab.sizes.tuning
    for stage, implementations in lab.stages().items():
        if {"reference", "tuned"} <= implementations.keys():
            timings = lab.bench(lab.stored(cells), stage, ["reference", "tuned"])
            for use, timing in timings.items():
                yield Figure(f"{cells:,} Voronoi cells", stage, f"{use}, a cell", "ns", nanoseconds_a_cell(timing))
            gain = ratios(timings["reference"].seconds, timings["tuned"].seconds)
            yield Figure(f"{cells:,} Voronoi cells", stage, "tuned against reference", "×", gain)
            if stage in STAGES_WITH_TARGET:
                yield goal(f"{stage}: tuned against reference, one thread", "×", gain, at_least(5))
