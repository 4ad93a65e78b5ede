"""Point sources, and the warning for a source that the quadrature does not see."""

import json
import math

import numpy as np
from scipy.io import mmread

from hard import HardTest, fixed, fluxes_of, warnings_of
from harness import SWAPS, main
from surfaces import ENDS, SOURCES, SurfacesTest

WALLS = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]
GRID = {"generator": "hex", "cells": 64}


def under_shale(well, probe, contrast):
    """The Fourier series for a unit source at or above z = 1/2, where the diffusion falls from 1 to 1 / contrast."""
    m, n = np.ogrid[:60, :60]
    rate = np.pi * np.hypot(m, n) + 1e-9
    modes = np.where(m, 2, 1) * np.where(n, 2, 1)
    for x, y, _ in (well, probe):
        modes = modes * np.cos(m * np.pi * x) * np.cos(n * np.pi * y)
    rise = rate * (well[2] - 0.5)
    at_well = np.cosh(rise) + contrast * np.sinh(rise) / np.tanh(rate / 2)
    return np.sum(modes * at_well * np.sinh(rate * (1 - probe[2])) / (rate * (1 + 1 / contrast) * np.cosh(rate / 2)))


class PointSources(SurfacesTest):
    def test_each_counts_once_and_at_its_place(self):
        for generator in ("hex", "voronoi"):
            self.check_point_sources({"generator": generator, "cells": 64})

    def test_greens_function(self):
        green = "1 / (4*pi*hypot(x - 0.5, y - 0.5, z - 0.5))"
        problem = {"point_sources": [{"at": [0.5, 0.5, 0.5], "strength": 1}], "boundary": [fixed(WALLS, green)]}
        probe = [0.87, 0.8, 0.3]
        for order, cells, within in [(1, 2000, 0.02), (2, 250, 0.01), (3, 100, 0.005)]:
            run = self.trusted({"cells": cells}, order, problem, probe=probe)
            self.assert_near(run["probes"][0]["value"], 1 / (4 * math.pi * math.dist(probe, [0.5] * 3)), within)

    def test_a_source_and_a_probe_may_change_places(self):
        a, b = [0.34, 0.6, 0.9], [0.85, 0.15, 0.4]  # Both are well inside their cells.
        for order in (1, 2):
            there, back = (self.trusted(GRID, order, {"point_sources": [{"at": at, "strength": 1}],
                                                      "boundary": ENDS}, probe=probe)["probes"][0]["value"]
                           for at, probe in [(a, b), (b, a)])
            self.assert_near(there, back, 1e-7)

    def test_a_source_on_a_vertex_keeps_the_symmetry(self):
        problem = {"point_sources": [{"at": [0.5, 0.5, 0.5], "strength": 1}], "boundary": [fixed(WALLS, 0)]}
        one, other = (self.trusted(GRID, 1, problem, probe=[t] * 3)["probes"][0]["value"] for t in (0.3, 0.7))
        self.assert_near(one, other, 1e-8)

    def test_a_well_on_or_near_the_floor_of_a_tight_layer(self):
        probe = [0.2, 0.7, 0.8]
        wells = [[x, y, 0.5 + height] for x, y in [(0.5, 0.5), (0.5, 0.56), (0.51, 0.53)] for height in (0, 1e-5)]
        problem = {"diffusion": "if(z < 0.5, 1, 1e-6)", "boundary": [fixed(["zmin", "zmax"], 0)]}
        sweep = {"problem.point_sources": [[{"at": well, "strength": 1}] for well in wells]}
        for generator, cells, order in [("hex", 4096, 1), ("prism", 4096, 1), ("hex", 216, 2), ("hex", 512, 3)]:
            runs = self.runs({"generator": generator, "cells": cells}, order, problem, probe=probe, sweep=sweep)
            for well, run in zip(wells, runs):
                with self.subTest(generator=generator, order=order, well=well):
                    # Off the interface the probe sees a dipole, which is a derivative and an order less accurate.
                    within = 0.05 if well[2] == 0.5 else 0.15
                    self.assert_near(run["probes"][0]["value"], under_shale(well, probe, 1e6), within)

    def test_polynomials_of_the_order_are_met_anywhere(self):
        random = np.random.default_rng(5)
        sources = [*SOURCES, *({"at": list(at), "strength": 1} for at in random.uniform(0, 1, (40, 3)))]
        expected = sum(source["strength"] * source["at"][0] ** 2 for source in sources)
        for mesh in ({"cells": 20}, GRID):
            # With the reaction 2 / x^2, v = x^2 solves the equation, and so gives what leaves at x = 1.
            problem = {"point_sources": sources, "boundary": ENDS, "reaction": "2 / x^2"}
            for run in self.runs(mesh, 2, problem, sweep={"order": [2, 3]}):
                self.assert_near(fluxes_of(run)[1], expected, 1e-7)

    def test_verify_has_no_patch_test_for_them(self):
        config = self.write("a.yaml", json.dumps({"mesh": GRID, "problem": {"point_sources": SOURCES, "reaction": 1}}))
        self.assertNotIn("patch test", self.polyvem("verify", config, "--stage", "point_load").stdout)

    def test_on_a_floating_part(self):
        wells = [{"at": [0.2, 0.2, 0.2], "strength": 3}, {"at": [0.9, 0.7, 0.6], "strength": -3}]
        self.assertAlmostEqual(self.trusted(GRID, 2, {"point_sources": wells})["balance"]["imbalance"], 0, delta=1e-12)
        self.trusted(GRID, 1, {"point_sources": wells[:1], "source": -3})
        run, = self.runs(GRID, 1, {"point_sources": wells[:1]})
        self.assert_near(run["balance"]["imbalance"], 3, 1e-12)
        self.assertIn("do not balance", warnings_of(run)[0])

    def test_a_sweep_sets_the_solver_up_once(self):
        problem = {"constants": {"q": 1, "d": 0.25}, "boundary": ENDS,
                   "point_sources": [{"at": ["d", "2*d", 0.1], "strength": "2*q"}]}
        runs = self.runs(GRID, 2, problem, sweep={"problem.constants.q": [1, 3], "problem.constants.d": [0.25, 0.4]})
        np.testing.assert_allclose([fluxes_of(run)[1] for run in runs], [0.5, 0.8, 1.5, 2.4], rtol=1e-7)
        self.assertEqual([run["solve"]["setup_seconds"] > 0 for run in runs], [True, False, False, False])

    def test_with_swapped_stages(self):
        problem = {"point_sources": SOURCES[:1], "source": 2, "boundary": ENDS}
        run = self.trusted(GRID, 1, problem, {"load": "nothing", "solve": "by_cells"}, plugins=SWAPS)
        np.testing.assert_allclose(fluxes_of(run)[:2], [0.7, 0.3], rtol=1e-7)
        self.runs(GRID, 1, problem, {"solve": "by_load"}, plugins=SWAPS, status=2)
        self.assertIn("passes over problem.point_sources", self.done.stderr)

    def test_the_exported_system_has_them(self):
        self.solve(json.dumps({"mesh": GRID, "problem": {"point_sources": SOURCES, "reaction": 1},
                               "output": {"matrix": True}}))
        self.assert_near(mmread(self.output / "rhs.mtx").sum(), 31, 1e-12)

    def test_mistakes_are_named_at_their_place(self):
        for entry, complaint in [("{at: [2, 0, 0], strength: 1}", "outside the mesh"),
                                 ("{at: [0, 0], strength: 1}", "three numbers"),
                                 ("{at: [0, 0, 0]}", "needs 'at' and 'strength'"),
                                 ("{at: [0, 0, 0], strength: x}", "'x'")]:
            config = self.write("bad.yaml", f"mesh: {{cells: 8}}\nproblem:\n  point_sources:\n    - {entry}\n")
            said = self.polyvem("run", config, "--output", "out", status=2).stderr
            self.assertIn("bad.yaml:4:", said)
            self.assertIn(complaint, said)


class NarrowSources(HardTest):
    R = "hypot(x - 0.43, y - 0.52, z - 0.61)"

    def warnings_for(self, sources, mesh, order):
        runs = self.runs(mesh, order, {"source": 0, "boundary": ENDS}, sweep={"problem.source": sources})
        return [[line for line in warnings_of(run) if "point_sources" in line] for run in runs]

    def test_a_peak_that_is_missed_or_hit_by_chance_is_found_and_measured(self):
        def ball(radius):
            return f"if({self.R} < {radius}, 1 / (4/3*pi*{radius}^3), 0)"

        def bell(width):
            return f"exp(-({self.R} / {width})^2) / (sqrt(pi) * {width})^3"

        sources = [ball(0.01), ball(1e-5), bell(0.004), bell(1e-4), f"1 + sin(x) + {ball(0.001)}", f"-{bell(0.001)}"]
        for mesh, order in [({"cells": 300}, 1), (GRID, 2)]:
            for source, found in zip(sources, self.warnings_for(sources, mesh, order)):
                self.assertEqual(len(found), 1, source)
                self.assertIn("near (0.4", found[0])
                self.assertAlmostEqual(abs(float(found[0].split("about ")[1].split(". ")[0])), 1, delta=0.2)

    def test_sheets_skins_and_wires_are_not_lost_in_silence(self):
        sources = ["1e4 * exp(-1e4*x)", "if(abs(x - 0.41) < 1e-4, 5e3, 0)", "if(abs(x + y + z - 1.41) < 1e-4, 5e3, 0)",
                   "1 + if(abs(x - 0.41) < 1e-6, 5e5, 0)", "1 + 1e5 * exp(-((y - 0.37) / 1e-5)^2)",
                   "if(x^2 - 0.82*x + 0.1681 + y^2 - 0.74*y + 0.1369 < 1e-6, 1e6, 0)",
                   "if(hypot(x - y - 0.013, z - 0.37) < 0.001, 1e6, 0)"]
        for mesh in ({"generator": "hex", "cells": 216}, {"cells": 100}):
            for source, found in zip(sources, self.warnings_for(sources, mesh, 1)):
                self.assertEqual(len(found), 1, source)
                self.assertNotIn("hold about", found[0])

    def test_a_peak_times_data_far_from_the_origin(self):
        self.write("k.txt", "2 " * 64)
        problem = {"fields": {"k": {"file": "k.txt"}}, "boundary": ENDS,
                   "source": "k * (hypot(x - 500410, y - 6700370, z - 610) < 1)"}
        run, = self.runs({**GRID, "box": [5e5, 501000, 67e5, 6701000, 0, 1000]}, 1, problem)
        found, = warnings_of(run)
        self.assertRegex(found, r"near \(5004[01]\d.*, 67003[67]\d")
        self.assert_near(float(found.split("about ")[1].split(". ")[0]), 8 / 3 * math.pi, 0.2)

    def test_ordinary_sources_are_left_alone(self):
        sources = ["sin(3*pi*x) * cos(2*pi*y)", "exp(5*x*y*z)", "if(x < 0.37, 1, 0)", "if(x > 2, 1, 0)", "x - 0.5",
                   f"exp(-({self.R} / 0.2)^2)", f"if({self.R} < 0.3, 1, 0)", f"1 / {self.R}", "sin(x) / x",
                   f"1 + if({self.R} < 0.001, 100, 0)", "1 + if(abs(x - 0.41) < 1e-7, 5e3, 0)", "x / (x + 1e-9)",
                   "if(x > 0, sin(x) / x, 1)", "(x - 0.5) / sqrt((x - 0.5)^2 + 1e-12)", "log(x)", "if(x < 0.5, 1e6, 0)"]
        for cells in (8, 300):
            self.assertEqual(self.warnings_for(sources, {"cells": cells}, 1), [[]] * len(sources))


if __name__ == "__main__":
    main()
