"""Points, walls and surfaces inside the mesh, with answers in closed form, for one rank and for several."""

import numpy as np

from hard import HardTest, fixed, fluxes_of, warnings_of
from harness import BUILD

SWAPS = [f"{BUILD}/lib/libpolyvem_test_swaps.so"]
ENDS = [fixed("xmin", 0), fixed("xmax", 0)]
# In a grid of 4 x 4 x 4: in a cell, on a face, an edge and a vertex, and on a wall.
PLACES = [[0.3, 0.6, 0.9], [0.5, 0.4, 0.1], [0.75, 0.5, 0.6], [0.5, 0.5, 0.5], [0.25, 0, 1]]
SOURCES = [{"at": at, "strength": 2 ** index} for index, at in enumerate(PLACES)]


class SurfacesTest(HardTest):
    def check_point_sources(self, mesh):
        """Tested with the function x, the equation says that the share x of a source leaves at x = 1."""
        runs = self.runs(mesh, 1, {"point_sources": SOURCES, "boundary": ENDS}, sweep={"order": [1, 2, 3]})
        right = sum(source["strength"] * source["at"][0] for source in SOURCES)
        for run in runs:
            np.testing.assert_allclose(fluxes_of(run)[:2], [31 - right, right], rtol=1e-7)
            self.assert_near(run["balance"]["source"], 31, 1e-12)
            self.assertEqual(warnings_of(run), [])
