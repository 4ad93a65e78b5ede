"""The worked example of a faulted reservoir."""

import itertools
import json
import runpy
import subprocess
import sys

import numpy as np

from formats import FormatTest
from harness import SOURCE, main

EXAMPLE = SOURCE / "configs" / "reservoir"
GRID = EXAMPLE / "field.grdecl"
FIELD = runpy.run_path(str(EXAMPLE / "write_field.py"))


def corners_of(i, j, k):
    corners = np.zeros((2, 2, 2, 3))
    for a, b, c in itertools.product(range(2), repeat=3):
        top, bottom = np.reshape(FIELD["pillar"](i + a, j + b), (2, 3))
        depth = FIELD["depth"](i + a, j + b, k + c, i >= FIELD["FAULT"])
        corners[a, b, c] = top + (bottom - top) * (depth - top[2]) / (bottom[2] - top[2])
    return corners


def trilinear_volume(i, j, k):
    corners = corners_of(i, j, k)
    gauss = 0.5 + np.array([[1, -1], [-1, 1]]) / 12**0.5  # The two hat functions at the two points.
    slope = np.array([[-1, 1], [-1, 1]])
    columns = [np.einsum("pa,qb,rc,abcx->pqrx", *(slope if axis == along else gauss for axis in range(3)), corners)
               for along in range(3)]
    return np.linalg.det(np.stack(columns, axis=-1)).mean()


class Reservoir(FormatTest):
    def run_example(self, *settings):
        arguments = [word for setting in settings for word in ("--set", setting)]
        done = self.polyvem("run", EXAMPLE / "reservoir.yaml", "--output", "out", *arguments)
        self.assertNotIn("warning", done.stderr)
        return json.loads((self.folder / "out/results.json").read_text())["runs"][0]

    def test_the_script_wrote_the_grid(self):
        self.assertEqual(subprocess.check_output([sys.executable, EXAMPLE / "write_field.py"]), GRID.read_bytes())

    def test_the_fault_is_joined_and_the_volume_is_kept(self):
        mesh = self.read(GRID)
        active = [cell for cell in itertools.product(range(18), range(10), range(5)) if cell[0] + cell[1] < 23]
        volumes = np.array([trilinear_volume(*cell) for cell in active])
        self.assertEqual((mesh["cells"], mesh["parts"]), (np.sum(volumes > 1e-6), 1))
        self.assertEqual(mesh["quality"]["overlapping_faces"], 0)
        self.assertAlmostEqual(mesh["volume"] / volumes.sum(), 1, delta=1e-3)  # The outer faces are warped.

    def test_polynomials_are_exact(self):
        for order, exact in [(1, "(x + 2*y - 3*z) / 1000"), (2, "(x*y - 3*(z - 2000)^2 + x*(z - 2000)) / 1e5")]:
            config = {"mesh": {"file": str(GRID)}, "order": order, "output": {"vtu": False},
                      "problem": {"exact": exact, "boundary": [{"label": "imin", "type": "dirichlet"},
                                                               {"type": "neumann"}]},
                      "pipeline": {"picture": False, "solve": {"tolerance": 1e-12}}}
            self.assertLess(self.solve(json.dumps(config))[0]["errors"]["max"], 1e-7)

    def test_the_aquifer_makes_up_for_the_wells(self):
        run = self.run_example()
        self.assertAlmostEqual(run["fluxes"][0]["flux"], 400 - 1000, 6)
        before, behind = (probe["value"] for probe in run["probes"])
        self.assertTrue(200 > before > behind)

    def test_the_wells_feel_each_other_alike(self):
        """Reciprocity: the operator is symmetric, whatever the permeabilities. The wells are amid their cells."""
        wells = [corners_of(*cell).mean(axis=(0, 1, 2)).tolist() for cell in [(4, 1, 1), (14, 2, 1)]]
        rises = [self.run_example(f"problem.point_sources=[{{at: {source}, strength: 1000}}]", "pipeline.picture=false",
                                  f"output.probes=[{probe}]")["probes"][0]["value"] - 200
                 for source, probe in (wells, wells[::-1])]
        self.assertGreater(rises[0], 0.1)
        self.assertAlmostEqual(rises[0] / rises[1], 1, 7)


if __name__ == "__main__":
    main()
