"""What it costs to join faces that do not match, and to find overlaps."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from figures import Figure, at_most, goal, ratios
from lab import Failed, Lab, Settings, Timing, capture, set_flags
from shuffle import Array, write_arrays
from stage_groups import nanoseconds_a_cell

HEXAHEDRON = 12
CORNERS = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)])
Block = tuple[Array, Array]  # Points, and eight of them for each cell.


def block(counts: tuple[int, int, int], start: float = 0, width: float = 1) -> Block:
    """A grid that fills the unit cube from x = start on."""
    shape = tuple(count + 1 for count in counts)
    points = np.indices(shape).reshape(3, -1).T / counts * (width, 1, 1) + (start, 0, 0)
    firsts = np.ravel_multi_index(tuple(np.indices(counts).reshape(3, -1)), shape)
    return points, firsts[:, None] + np.ravel_multi_index(tuple(CORNERS.T), shape)


def clean(edge: int) -> list[Block]:
    return [block((edge, edge, edge))]


def bar(edge: int) -> list[Block]:
    """One row of cubes, with as many boundary faces as the clean mesh."""
    count = 6 * edge**2 // 4
    return [block((count, 1, 1), width=count)]


def slabs(edge: int) -> list[Block]:
    """Each is four cells thick and matches neither neighbour, so that the work grows as fast as the mesh."""
    count = max(2, edge // 4)
    return [block((4, edge + i % 2, edge + i % 2), i / count, 1 / count) for i in range(count)]


def overlapping(edge: int) -> list[Block]:
    points, cells = block((edge // 2, edge // 2, edge // 2))
    return [*clean(edge), (0.3 + 0.41 * points, cells)]


def stored(lab: Lab, make: Callable[[int], list[Block]], cells: int) -> Path:
    blocks = make(round(cells ** (1 / 3)))
    starts = np.cumsum([0, *(len(points) for points, _ in blocks)])
    corners = np.vstack([corners + start for (_, corners), start in zip(blocks, starts)])
    path = lab.scratch / f"{make.__name__}-{cells}.vtu"
    write_arrays(path, np.vstack([points for points, _ in blocks]),
                 {"connectivity": corners.ravel(), "offsets": 8 * np.arange(1, len(corners) + 1),
                  "types": np.full(len(corners), HEXAHEDRON, np.uint8)})
    return path


def topology_of(lab: Lab, settings: Settings) -> Timing:
    return lab.bench(settings, "topology", ["reference"])["reference"]


def growth(lab: Lab) -> Iterator[Figure]:
    table = "topology of a file of hexahedra, a cell, one thread"
    sizes = (lab.sizes.large["voronoi"], lab.sizes.huge)
    for make, row in ((clean, "clean"), (slabs, "slabs that do not match"), (overlapping, "one body inside another")):
        times = []
        for cells in sizes:
            settings: Settings = {"mesh.file": stored(lab, make, cells)}
            times.append([time / 1e3 for time in nanoseconds_a_cell(topology_of(lab, settings))])
            yield Figure(table, row, f"about {cells:,} cells", "µs", times[-1])
            if cells == sizes[0]:
                found = json.loads(capture(lab.program, "mesh", lab.config, "--json", *set_flags(settings)))
                is_whole = abs(found["boundary_area"] - 6) < 1e-9
                if not (found["quality"]["overlapping_cells"] > 0 if make is overlapping else is_whole):
                    raise Failed(f"{row}: the mesh was not joined, or its overlap was not found")
        yield goal(f"{row}: time a cell on ten times the cells", "×", ratios(times[1], times[0]), at_most(1.5))


def cost_to_clean_mesh(lab: Lab) -> Iterator[Figure]:
    """The searches look only at the boundary, so they take about as long as the whole topology of the bar."""
    cells = lab.sizes.large["hex"]
    searches = topology_of(lab, {"mesh.file": stored(lab, bar, cells)}).seconds
    run = lab.job({"mesh.file": stored(lab, clean, cells)}).seconds_without()
    yield goal(f"{cells:,} clean hexahedra: share of the run that the searches for contacts and overlaps take", "%",
               [100 * share for share in ratios(searches, run)], at_most(5))


def joining(lab: Lab) -> Iterator[Figure]:
    yield from growth(lab)
    yield from cost_to_clean_mesh(lab)
