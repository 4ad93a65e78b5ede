"""Fields follow their cells and points to three ranks."""

import numpy as np

from data_meshes import ENDS, FieldTest
from harness import main
from meshes import cell_array, points_of


class FieldsOnRanks(FieldTest):
    ranks = 3

    def test_arrays_of_a_file(self):
        self.mesh({"k": self.layers, "hole": np.where(np.arange(16) == 5, np.nan, 1)}, {"T": 1 - self.points[:, 0] / 4})
        ends = [{**ENDS[0], "value": "k*T"}, {**ENDS[1], "value": "T"}]
        self.assert_outflow(self.runs({"diffusion": "k", "boundary": ends}, sweep={"order": [1, 2, 3]}), 1, self.series)
        self.assertIn("for cell 5", self.refusal({"diffusion": "hole", "boundary": ENDS}))
        self.assertIn("unknown name 'kk'", self.refusal({"diffusion": "kk", "boundary": ENDS}))

    def test_faces_inside_the_mesh(self):
        self.check_inner_faces()

    def test_files_on_generated_meshes(self):
        for generator in ["hex", "voronoi"]:
            mesh = {"generator": generator, "cells": 216}
            self.solve_on(0, self.config({"exact": "x"}, mesh=mesh, output={"components": ["cell_geometry"]}))
            grid = self.read_with_vtk(self.output / "solution.vtu")
            np.save(self.folder / "c.npy", cell_array(grid, "cell_geometry.centroid"))
            np.savetxt(self.folder / "p.txt", points_of(grid))
            # At the centroids, the source is 0 only if each cell has its own row.
            problem = {"fields": {"c": {"file": "c.npy"}, "p": {"file": "p.txt", "per": "point"}}, "exact": "x + 2*y",
                       "source": "c_0 - x + c_1 - y + c_2 - z",
                       "boundary": [{"type": "dirichlet", "value": "p_0 + 2*p_1"}]}
            run, = self.runs(problem, mesh=mesh, pipeline={"load": {"quadrature_degree": 1}})
            self.assertLess(run["errors"]["max"], 1e-10)


if __name__ == "__main__":
    main()
