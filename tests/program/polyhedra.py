"""Meshes of awkward cells that no generator makes, as the text of VTU files."""

import itertools

import numpy as np


def vtu_of(points, cells):
    """Each cell is a list of faces, and each face a list of points."""
    def array(name, kind, numbers, extra=""):
        text = " ".join(map(repr, numbers))
        return f'<DataArray type="{kind}" Name="{name}" {extra} format="ascii">{text}</DataArray>'

    corners = [sorted({point for face in cell for point in face}) for cell in cells]
    streams = [[len(cell), *(number for face in cell for number in (len(face), *face))] for cell in cells]
    return "\n".join([
        '<VTKFile type="UnstructuredGrid" version="1.0"><UnstructuredGrid>',
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}"><Points>',
        array("Points", "Float64", np.ravel(points).tolist(), 'NumberOfComponents="3"'), "</Points><Cells>",
        array("connectivity", "Int64", sum(corners, [])),
        array("offsets", "Int64", itertools.accumulate(map(len, corners))),
        array("types", "UInt8", [42] * len(cells)),
        array("faces", "Int64", sum(streams, [])),
        array("faceoffsets", "Int64", itertools.accumulate(map(len, streams))),
        "</Cells></Piece></UnstructuredGrid></VTKFile>"])


def extruded(plane, polygons, heights):
    """Prisms over the polygons, in layers."""
    points = np.array([(x, y, z) for z in heights for x, y in plane], dtype=float)
    cells = []
    for layer, polygon in itertools.product(range(len(heights) - 1), polygons):
        low, high = ([point + level * len(plane) for point in polygon] for level in (layer, layer + 1))
        cells.append([low, high, *([low[i - 1], low[i], high[i], high[i - 1]] for i in range(len(polygon)))])
    return points, cells


def interlocked():
    """A U-shaped prism, whose centroid lies outside it, and the T-shaped one that fills it."""
    plane = [(0, 0), (1, 0), (1, 0.8), (0.8, 0.8), (0.8, 0.2), (0.2, 0.2), (0.2, 0.8), (0, 0.8), (1, 1), (0, 1)]
    return extruded(plane, [[0, 1, 2, 3, 4, 5, 6, 7], [7, 6, 5, 4, 3, 2, 8, 9]], [0, 0.4, 1])


def with_short_edge(length):
    """Four prisms that just miss meeting along a line: two edges are short, and two faces slivers."""
    plane = [(0, 0), (0.5, 0), (1, 0), (0, 0.5), (0.5, 0.5), (1, 0.5), (0, 1), (0.5, 1), (1, 1),
             (0.5 + length, 0.5 + length)]
    return extruded(plane, [[0, 1, 4, 3], [1, 2, 5, 9, 4], [9, 5, 8, 7], [3, 4, 9, 7, 6]], [0, 0.5, 1])


def with_thin_layer(thickness):
    """A slanted layer of flat cells between two ordinary ones."""
    plane = [(0, 0), (0.4, 0), (1, 0), (0, 1), (0.6, 1), (1, 1)]
    points, cells = extruded(plane, [[0, 1, 4, 3], [1, 2, 5, 4]], [0, 0.5, 0.5 + thickness, 1])
    points[:, 2] += 0.75 * points[:, 0] + 0.5 * points[:, 1]
    return points, cells


def with_flat_triangle():
    """A cube with a vertex in the middle of an edge that only one side has; a triangle without area closes the gap."""
    points, (cell,) = extruded([(0, 0), (1, 0), (1, 1), (0, 1)], [[0, 1, 2, 3]], [0, 1])
    cell[0] = [0, 8, 1, 2, 3]
    return np.vstack([points, [0.5, 0, 0]]), [[*cell, [0, 8, 1]]]


def renumbered(points, cells, seed):
    """The same mesh with its points, cells and faces in another order, and faces that start and turn elsewhere."""
    random = np.random.default_rng(seed)
    number = random.permutation(len(points))

    def shuffled(items):
        return [items[i] for i in random.permutation(len(items))]

    def turned(face):
        return np.roll(number[face], random.integers(len(face)))[::random.choice([1, -1])].tolist()

    return points[np.argsort(number)], shuffled([shuffled(list(map(turned, cell))) for cell in cells])
