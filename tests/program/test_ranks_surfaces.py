"""Points, walls and surfaces inside the mesh on ranks."""

import json

from grids import Grid
from hard import fixed, warnings_of
from harness import SWAPS, main
from surfaces import ENDS, SurfacesTest, middle


class SurfacesOnRanks(SurfacesTest):
    ranks = 3

    def test_a_point_source_counts_once_also_between_ranks(self):
        self.check_point_sources({"generator": "hex", "cells": 64})

    def test_a_missed_source_is_found(self):
        run, = self.runs({"cells": 64}, 1, {"source": "hypot(x - 0.4, y - 0.5, z - 0.6) < 0.001", "boundary": ENDS})
        self.assertIn("point_sources", warnings_of(run)[0])

    def test_a_surface_within_ranks_and_between_them(self):
        # So few cells are dealt out in their order, and the first rank's end at the surface.
        for self.ranks, grid in [(2, Grid(2)), (3, Grid(4).shaken(4))]:
            mesh = self.with_labels(grid, mid=middle)
            self.check_surface(mesh)
        self.ranks = 2
        self.check_derived_surface(self.with_labels(Grid(2), mid=middle))
        self.assertEqual(self.results["runs"][0]["fluxes"][0]["faces"], 4)

    def test_labels_inside_are_counted_and_written_once(self):
        source = self.with_labels(Grid(2), mid=middle)["file"]
        shown = json.loads(self.mpirun(2, "mesh", source, "--json", "--to", "copy.pvtu").stdout)
        self.assertEqual(shown["labels"], self.describe(source)["labels"])
        self.assertEqual(shown["labels"], self.describe("copy.pvtu")["labels"])

    def test_a_swap_is_refused_also_if_one_rank_has_the_surface(self):
        self.ranks = 2
        mesh = self.with_labels(Grid(2), spot=lambda *centre: centre == (0.75, 0.5, 0.25))
        self.runs(mesh, 1, {"boundary": [fixed("spot", 1)]}, {"dirichlet": "outer"}, plugins=SWAPS, status=2)
        self.assertIn("would pass over the condition", self.done.stderr)

    def test_a_baffle(self):
        self.check_whole_baffle(self.with_baffle(Grid(4), middle))


if __name__ == "__main__":
    main()
