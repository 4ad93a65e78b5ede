"""Problems off the unit cube whose answers are known in closed form, for one rank and for several."""

import json

from ranks import RanksTest

SQUARE = 0.0736713533  # u at the middle of the unit square for -div grad u = 1, from its Fourier series.
SIDES = ["xmin", "xmax", "ymin", "ymax"]


def fixed(label, value):
    return {"label": label, "type": "dirichlet", "value": value}


def robin(label, alpha, ambient):
    return {"label": label, "type": "robin", "alpha": alpha, "value": alpha * ambient}


def warnings_of(run):
    return [note for note in run["notes"] if note.startswith("warning")]


def fluxes_of(run):
    return [entry["flux"] for entry in run["fluxes"]]


class HardTest(RanksTest):
    ranks = 0

    def runs(self, mesh, order, problem, pipeline=None, probe=None, status=0, **others):
        config = {"mesh": mesh, "order": order, "problem": problem, "pipeline": {"picture": False, **(pipeline or {})},
                  "output": {"vtu": False, "probes": [probe] if probe else []}, **others}
        return self.solve_on(self.ranks, json.dumps(config), status=status)

    def trusted(self, *arguments, **others):
        run, = self.runs(*arguments, **others)
        self.assertEqual(warnings_of(run), [])
        return run

    def assert_near(self, found, expected, within):
        self.assertAlmostEqual(found / expected, 1, delta=within)

    def plate(self, mesh, order, thickness=1, diffusion=1, pipeline=None):
        """Its u does not depend on z. Returns the run, and u in the middle over the right value."""
        run, = self.runs({**mesh, "box": [0, 1, 0, 1, 0, thickness]}, order,
                         {"diffusion": diffusion, "source": 1, "boundary": [fixed(SIDES, 0)]}, pipeline,
                         probe=[0.5, 0.5, thickness / 2])
        return run, run["probes"][0]["value"] / SQUARE

    def check_layers(self, mesh, order, contrast=1e12):
        """The mesh has faces at a quarter and at three quarters of its height. The layers are in series."""
        seal = self.trusted({**mesh, "box": [0, 1000, 0, 1000, 0, 100]}, order,
                            {"diffusion": f"if(25 < z < 75, {1e-12 / contrast}, 1e-12)",
                             "boundary": [fixed("zmin", 3.01e7), fixed("zmax", 3e7)]})
        through = 1e6 * 1e5 / (50 / 1e-12 * (1 + contrast))
        self.assert_near(fluxes_of(seal)[0], -through, 1e-6)
        self.assert_near(fluxes_of(seal)[1], through, 1e-6)

        floating = self.trusted(mesh, order, {"diffusion": f"if(0.25 < z < 0.75, {contrast}, 1)",
                                              "boundary": [fixed("zmin", 301), fixed("zmax", 300)]},
                                probe=[0.5, 0.5, 0.5])
        self.assert_near(floating["probes"][0]["value"] - 300, 0.5, 1e-6)
        self.assert_near(floating["probes"][0]["gradient"][2], -2 / (1 + contrast), 1e-4)
        self.assert_near(fluxes_of(floating)[1], 2 / (1 + 1 / contrast), 1e-6)

    def check_robin(self, mesh, order):
        """All of the source leaves through the one face, and u = ambient + 1 / alpha + x - x^2 / 2."""
        for alpha in (1e-8, 1e10, 1e20):
            run = self.trusted(mesh, order, {"source": 1, "boundary": [robin("xmin", alpha, 300)]}, probe=[1, 0.5, 0.5])
            self.assert_near(fluxes_of(run)[0], 1, 1e-6)
            self.assert_near(run["probes"][0]["value"] - 300 - 1 / alpha, 0.5, 0.05 if order == 1 else 1e-5)
