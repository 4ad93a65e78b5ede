"""What the tests of fields share: a bar of boxes in shuffled order, with arrays, and conditions on its ends."""

import json

import numpy as np

from grids import Grid
from polyhedra import extruded, renumbered, vtu_of
from ranks import RanksTest

ENDS = [{"where": "x == 0", "type": "dirichlet", "value": 1}, {"where": "x == 4", "type": "dirichlet", "value": 0}]


def bar(seed=1):
    """[0, 4] x [0, 2] x [0, 2] in unit cubes."""
    plane = [(x, y) for y in range(3) for x in range(5)]
    squares = [[5 * y + x, 5 * y + x + 1, 5 * y + x + 6, 5 * y + x + 5] for y in range(2) for x in range(4)]
    return renumbered(*extruded(plane, squares, [0, 1, 2]), seed)


def centres_of(points, cells):
    return np.array([points[sorted(set(sum(cell, [])))].mean(axis=0) for cell in cells])


def with_arrays(points, cells, on_cells=None, on_points=None):
    def section(tag, arrays):
        return f"<{tag}>" + "".join(
            f'<DataArray type="Float64" Name="{name}" NumberOfComponents="{np.size(values) // len(values)}" '
            f'format="ascii">{" ".join(map(repr, np.ravel(values).astype(float).tolist()))}</DataArray>'
            for name, values in (arrays or {}).items()) + f"</{tag}>"

    data = section("CellData", on_cells) + section("PointData", on_points)
    return vtu_of(points, cells).replace("</Piece>", data + "</Piece>")


class FieldTest(RanksTest):
    ranks = 0

    def setUp(self):
        super().setUp()
        self.points, self.cells = bar()
        self.x, self.y, self.z = centres_of(self.points, self.cells).T
        self.layers = 2.0 ** np.floor(self.x)  # In series, the bar conducts 4 / (1 + 1/2 + 1/4 + 1/8).
        self.series = 4 / 1.875

    def mesh(self, on_cells=None, on_points=None, name="bar.vtu"):
        self.write(name, with_arrays(self.points, self.cells, on_cells, on_points))

    def config(self, problem, **others):
        return json.dumps({"mesh": {"file": "bar.vtu"}, "problem": problem, **others,
                           "pipeline": {"picture": False, "solve": {"tolerance": 1e-13}, **others.get("pipeline", {})}})

    def runs(self, problem, **others):
        return self.solve_on(self.ranks, self.config(problem, **others))

    def everywhere(self, problem, **others):
        """At orders 1 to 3, with the reference and the tuned stages."""
        return [run for use in ["reference", "tuned"] for run in self.runs(
            problem, pipeline={"coefficients": use, "load": use}, sweep={"order": [1, 2, 3]}, **others)]

    def refusal(self, problem, command="run", **others):
        arguments = [command, self.write("config.yaml", self.config(problem, **others))]
        done = self.mpirun(self.ranks, *arguments, status=2) if self.ranks else self.polyvem(*arguments, status=2)
        return done.stdout + done.stderr

    def check_inner_faces(self):
        """The plane x = 1/2 has k = 1 on its left and 3 on its right."""
        grid = Grid(2)
        np.savetxt(self.folder / "k.txt", np.where(grid.points[grid.cells].mean(axis=1)[:, 0] < 0.5, 1, 3))
        np.savetxt(self.folder / "T.txt", 4 * grid.points[:, 0])
        others = {"mesh": {"file": self.write("grid.msh", grid.gmsh(mid=lambda x, y, z: x == 0.5)).name},
                  "sweep": {"order": [1, 2]}}

        def problem(kind, value):
            return {"fields": {"k": {"file": "k.txt"}, "T": {"file": "T.txt", "per": "point"}},
                    "boundary": [{"label": "mid", "where": "k == 3", "type": kind, "value": value},
                                 {"label": "xmin", "type": "dirichlet", "value": 0}]}

        self.assert_outflow(self.runs(problem("neumann", "k*T"), **others), 1, (1 + 3) / 2 * 2)
        self.assert_outflow(self.runs(problem("dirichlet", "T"), **others), 1, 4)
        self.assertIn("cannot use a field on cells", self.refusal(problem("dirichlet", "k"), mesh=others["mesh"]))

    def assert_outflow(self, runs, entry, expected):
        self.assertTrue(runs)
        for run in runs:
            self.assertAlmostEqual(run["fluxes"][entry]["flux"], expected, delta=1e-8 * abs(expected))
