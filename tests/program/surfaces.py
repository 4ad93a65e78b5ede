"""Points, walls and surfaces inside the mesh, with answers in closed form, for one rank and for several."""

import numpy as np

from hard import HardTest, fixed, fluxes_of, robin, warnings_of

ENDS = [fixed("xmin", 0), fixed("xmax", 0)]
# In a grid of 4 x 4 x 4: in a cell, on a face, an edge and a vertex, and on a wall.
PLACES = [[0.3, 0.6, 0.9], [0.5, 0.4, 0.1], [0.75, 0.5, 0.6], [0.5, 0.5, 0.5], [0.25, 0, 1]]
SOURCES = [{"at": at, "strength": 2 ** index} for index, at in enumerate(PLACES)]


def middle(x, y, z):
    return x == 0.5


def heated(label, value):
    return {"label": label, "type": "neumann", "value": value}


class SurfacesTest(HardTest):
    def with_labels(self, grid, **labels):
        return {"file": str(self.write("labels.msh", grid.gmsh(**labels)))}

    def with_baffle(self, grid, is_baffle, copies=False):
        for name, text in grid.openfoam(is_baffle, copies).items():
            self.write(f"case/constant/polyMesh/{name}", text)
        return {"file": str(self.folder / "case")}

    def check_exact(self, mesh, orders, problem, fluxes, pipeline=None):
        runs = self.runs(mesh, 1, problem, pipeline, sweep={"order": orders})
        for run in runs:
            self.assertLess(max(run["errors"].values()), 1e-7)
            np.testing.assert_allclose(fluxes_of(run)[:len(fluxes)], fluxes, atol=1e-7)
            self.assertLess(run["balance"]["error"], 1e-7)
            self.assertEqual(warnings_of(run), [])
        return runs

    def check_surface(self, mesh):
        """The label `mid` is the plane x = 1/2. Each condition there gives the same roof, with slopes 2 and -2."""
        sides = heated(["ymin", "ymax", "zmin", "zmax"], 0)
        for condition in [fixed("mid", 1), heated("mid", 4), robin("mid", 2, 3)]:
            self.check_exact(mesh, [1, 2, 3], {"exact": "1 - abs(2*x - 1)", "boundary": [condition, *ENDS, sides]},
                             [-4, 2, 2, 0])

    def check_derived_surface(self, mesh, pipeline=None):
        """Across x = 1/2, diffusion du/dx goes from 1 + y to -3 (1 + y) / 2, so 15/4 enters there."""
        problem = {"exact": "y*z + if(x < 0.5, x - 0.5, 0.25 - x/2) * (1 + y)", "diffusion": "if(x < 0.5, 1, 3)"}
        for condition in [{"type": "dirichlet"}, {"type": "neumann"}, {"type": "robin", "alpha": "1 + y"}]:
            self.check_exact(mesh, [2, 3], {**problem, "boundary": [{"label": "mid", **condition}]}, [-3.75], pipeline)

    def check_whole_baffle(self, mesh):
        """Each half has its own slope, and u jumps between them."""
        conditions = [fixed("front", 1), heated("back", 3), *ENDS, heated(["ymin", "ymax", "zmin", "zmax"], 0)]
        self.check_exact(mesh, [1, 2, 3], {"exact": "if(x < 0.5, 2*x, 3 - 3*x)", "boundary": conditions},
                         [-2, -3, 2, 3, 0])

    def check_point_sources(self, mesh):
        """Tested with the function x, the equation says that the share x of a source leaves at x = 1."""
        runs = self.runs(mesh, 1, {"point_sources": SOURCES, "boundary": ENDS}, sweep={"order": [1, 2, 3]})
        right = sum(source["strength"] * source["at"][0] for source in SOURCES)
        for run in runs:
            np.testing.assert_allclose(fluxes_of(run)[:2], [31 - right, right], rtol=1e-7)
            self.assert_near(run["balance"]["source"], 31, 1e-12)
            self.assertEqual(warnings_of(run), [])
