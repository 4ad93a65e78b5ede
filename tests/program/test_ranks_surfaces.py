"""Points, walls and surfaces inside the mesh on ranks."""

from hard import warnings_of
from harness import main
from surfaces import ENDS, SurfacesTest


class SurfacesOnRanks(SurfacesTest):
    ranks = 3

    def test_a_point_source_counts_once_also_between_ranks(self):
        self.check_point_sources({"generator": "hex", "cells": 64})

    def test_a_missed_source_is_found(self):
        run, = self.runs({"cells": 64}, 1, {"source": "hypot(x - 0.4, y - 0.5, z - 0.6) < 0.001", "boundary": ENDS})
        self.assertIn("point_sources", warnings_of(run)[0])


if __name__ == "__main__":
    main()
