"""The errors of an independent solver at order 1, on polyvem's own generators."""

from harness import main
from orders import SMOOTH, OrderTest

TENSOR = [[2, 0.5, 0], [0.5, 1, 0.2], [0, 0.2, 50]]
MESHES = {"voronoi": {"cells": 200}, "hex": {"cells": 216}, "prism": {"cells": 216, "box": [0, 1, 0, 1, 0, 0.5]}}
# The generator, the stabilization, the diffusion, and the errors in L2 and H1.
VALUES = [
    ("voronoi", "dofi", 1, 3.1009697e-02, 5.3048700e-01),
    ("voronoi", "dofi", TENSOR, 3.0498581e-02, 5.3239314e-01),
    ("voronoi", "trace", 1, 2.3833441e-02, 5.3482835e-01),
    ("voronoi", "trace", TENSOR, 2.9097905e-02, 6.2843844e-01),
    ("voronoi", "edge", 1, 2.5191583e-02, 5.2314629e-01),
    ("voronoi", "edge", TENSOR, 3.2238754e-02, 6.6173460e-01),
    ("hex", "dofi", 1, 3.2254014e-02, 5.1404589e-01),
    ("hex", "dofi", TENSOR, 3.1806697e-02, 5.1487431e-01),
    ("hex", "trace", 1, 2.5066772e-02, 5.0143893e-01),
    ("hex", "trace", TENSOR, 2.5312021e-02, 5.0156645e-01),
    ("hex", "edge", 1, 2.9455127e-02, 5.0664498e-01),
    ("hex", "edge", TENSOR, 2.9258742e-02, 5.0690742e-01),
    ("prism", "dofi", 1, 1.7568413e-02, 3.2510986e-01),
    ("prism", "dofi", TENSOR, 1.6480868e-02, 3.2860876e-01),
    ("prism", "trace", 1, 1.3383916e-02, 3.1609348e-01),
    ("prism", "trace", TENSOR, 1.2847608e-02, 3.2239292e-01),
    ("prism", "edge", 1, 1.4977787e-02, 3.1685109e-01),
    ("prism", "edge", TENSOR, 1.5131847e-02, 3.1833241e-01),
]


class IndependentValues(OrderTest):
    def test_diffusion(self):
        accurate = {stage: {"quadrature_degree": 9} for stage in ("load", "neumann", "error_norms")}
        for generator, use, diffusion, l2, h1 in VALUES:
            problem = {"exact": SMOOTH, "diffusion": diffusion, "boundary": [{"where": "x == 0", "type": "neumann"}]}
            for run in self.runs({"generator": generator, **MESHES[generator]}, 1, problem,
                                 {"stabilization": use, "picture": False, **accurate},
                                 sweep={"pipeline.solve.use": ["auto", "matrix_free"]}):
                with self.subTest(generator=generator, use=use, diffusion=diffusion, solver=run["solve"]["method"]):
                    self.assertAlmostEqual(run["errors"]["l2"] / l2, 1, delta=1e-5)
                    self.assertAlmostEqual(run["errors"]["h1"] / h1, 1, delta=1e-5)


if __name__ == "__main__":
    main()
