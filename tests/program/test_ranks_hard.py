"""Flat cells, jumps and stiff faces on three ranks."""

from hard import HardTest
from harness import main


class HardOnRanks(HardTest):
    ranks = 3

    def test_plates(self):
        for generator, cells, order in [("prism", 4096, 1), ("hex", 512, 2), ("tet", 648, 3)]:
            run, ratio = self.plate({"generator": generator, "cells": cells}, order, 1e-3)
            self.assertAlmostEqual(ratio, 1, delta=0.02 if order == 1 else 0.002)
            self.assertNotEqual(run["solve"]["method"], "direct")

    def test_layers_and_robin_faces(self):
        self.check_layers({"generator": "prism", "cells": 512}, 1)
        self.check_layers({"generator": "hex", "cells": 64}, 2)
        self.check_robin({"generator": "voronoi", "cells": 500}, 1)

    def test_an_indefinite_matrix_goes_to_the_direct_solver(self):
        for order, use in [(1, "direct"), (2, "auto")]:
            run = self.trusted({"cells": 100}, order, {"exact": "x + 2*y", "reaction": -100}, {"solve": use})
            self.assertEqual(run["solve"]["method"], "direct")
            self.assertLess(run["errors"]["max"], 1e-9)


if __name__ == "__main__":
    main()
