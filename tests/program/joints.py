"""Meshes whose cells touch but do not match. A mesh is its points and its cells, as in `polyhedra`."""

import itertools

import numpy as np
from scipy.spatial import Voronoi
from scipy.spatial.transform import Rotation

HEXAHEDRON = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]]
CORNERS = np.array([(i & 1, i >> 1 & 1, i >> 2) for i in range(8)])


def together(*meshes):
    """One mesh, in which each keeps its own points."""
    starts = itertools.accumulate((len(points) for points, _ in meshes), initial=0)
    cells = [[[start + point for point in face] for face in cell]
             for start, (_, cells) in zip(starts, meshes) for cell in cells]
    return np.vstack([points for points, _ in meshes]), cells


def box(lower, upper):
    return np.where(CORNERS, upper, lower).astype(float), [HEXAHEDRON]


def moved(mesh, by=0, scale=1):
    return mesh[0] * scale + by, mesh[1]


def grid(counts, tetrahedra=False):
    """Of the unit cube."""
    shape = np.add(counts, 1)
    cells = []
    for first in np.ndindex(*counts):
        corner = np.ravel_multi_index((CORNERS + first).T, shape).tolist()
        if not tetrahedra:
            cells.append([[corner[i] for i in face] for face in HEXAHEDRON])
            continue
        for a, b in itertools.permutations((1, 2, 4), 2):
            cells.append([list(face) for face in itertools.combinations([corner[i] for i in (0, a, a + b, 7)], 3)])
    return np.array(list(np.ndindex(*shape))) / counts, cells


def voronoi(random, count):
    """Of the unit cube: the seeds' mirror images make its walls."""
    seeds = random.uniform(0.02, 0.98, (count, 3))
    images = [np.where(np.arange(3) == axis, 2 * wall - seeds, seeds) for axis in range(3) for wall in (0, 1)]
    diagram = Voronoi(np.vstack([seeds, *images]))
    cells = [[] for _ in seeds]
    for pair, face in zip(diagram.ridge_points, diagram.ridge_vertices):
        for seed in pair[pair < count]:
            around = diagram.vertices[face] - diagram.vertices[face].mean(axis=0)
            axis = np.subtract(*diagram.points[pair])
            cells[seed].append([face[i] for i in np.argsort(np.arctan2(around @ np.cross(axis, around[0]),
                                                                       around @ around[0]))])
    used = sorted({point for cell in cells for face in cell for point in face})
    points = diagram.vertices[used]
    points = np.where(abs(points - points.round()) < 1e-11, points.round(), points)
    return points, [[np.searchsorted(used, face).tolist() for face in cell] for cell in cells]


def random_cube(random, kind, fineness=4):
    if kind == "voronoi":
        return voronoi(random, random.integers(fineness, fineness**3))
    points, cells = grid(random.integers(1, fineness + 1, 3), kind == "tetrahedra")
    return np.where(random.integers(2, size=3), 1 - points, points), cells


def corner_point_grid(random, counts, lean, throw, flat_ends=True):
    """Hexahedra of the unit cube on leaning pillars. The layers of each column are thrown and tilted, or follow those
    of its neighbours; what leaves the cube is pinched out. Without flat ends the top and the bottom are thrown too."""
    nx, ny, nz = counts
    feet = np.array(list(np.ndindex(nx + 1, ny + 1))).reshape(nx + 1, ny + 1, 2) / (nx, ny)
    leans = random.uniform(-lean, lean, feet.shape) / (nx, ny) * ((feet > 0) & (feet < 1))
    thickness = random.uniform(-0.2, 1, (nx + 1, ny + 1, nz)).clip(0) * 2.4 / nz
    levels = np.concatenate([np.zeros((nx + 1, ny + 1, 1)), thickness.cumsum(axis=2)], axis=2)
    cells = []
    for i, j in np.ndindex(nx, ny):
        pillars = (CORNERS[:4, 0] + i, CORNERS[:4, 1] + j)
        heights = levels[pillars] + random.uniform(-throw, throw, (4, 1)) * random.integers(2)
        if flat_ends:
            heights = heights.clip(0, 1)
            heights[:, [0, -1]] = 0, 1
        for k in range(nz):
            z = heights[:, k:k + 2].T.reshape(8, 1)
            plan = np.tile(feet[pillars], (2, 1)) + (z - 0.5) * np.tile(leans[pillars], (2, 1))
            cells.append((np.hstack([plan, z]), [HEXAHEDRON]))
    return together(*cells)


class Placement:
    """A random turn, unit and offset."""

    def __init__(self, random, unit=1.0, offset=(0, 0, 0)):
        self.turn, self.unit, self.offset = Rotation.random(random_state=random).as_matrix(), unit, np.array(offset)

    def __call__(self, mesh):
        return mesh[0] @ self.turn.T * self.unit + self.offset, mesh[1]

    def coordinates(self):
        """Formulas of size 1."""
        return [f"(({name} - {offset}) / {self.unit})" for name, offset in zip("xyz", self.offset)]
