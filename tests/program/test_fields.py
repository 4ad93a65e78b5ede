"""Data on cells and points in formulas, held to closed forms."""

import itertools
import json

import numpy as np

from data_meshes import ENDS, FieldTest, centres_of, with_arrays
from harness import SHARED, SWAPS, main, needs_shared
from joints import box, corner_point_grid, grid as unit_grid, moved, together
from meshes import cell_array, point_array, points_of
from polyhedra import extruded, interlocked, with_thin_layer


class CellFields(FieldTest):
    def test_layers_in_series_and_in_parallel(self):
        self.mesh({"k": self.layers, "side": 1 + 9 * np.floor(self.y)})
        self.assert_outflow(self.everywhere({"diffusion": "k", "boundary": ENDS}), 1, self.series)
        self.assert_outflow(self.everywhere({"diffusion": "side", "boundary": ENDS}), 1, (2 * 1 + 2 * 10) / 4)
        # With a coordinate in it, the formula goes through the quadrature.
        self.assert_outflow(self.everywhere({"diffusion": "side*(1 + z)", "boundary": ENDS}), 1, 11)

    def test_tensors(self):
        ones = np.ones(16)
        self.mesh({"D": np.c_[self.layers, 5 * ones, 7 * ones], "six": np.ones((16, 6)),
                   "K": np.c_[self.layers, 0 * ones, 0 * ones, 0 * ones, 2 * ones, ones, 0 * ones, ones, 2 * ones]})
        forms = ["D", "K", ["D_0", 1, "D_2"], [["K_0", 0, 0], [0, "K_4", "K_5"], [0, "K_7", "K_8 + z"]]]
        self.assert_outflow(self.runs({"boundary": ENDS}, sweep={"problem.diffusion": forms, "order": [1, 2]}),
                            1, self.series)
        self.assertIn("write one of D_0 to D_2", self.refusal({"source": "D", "boundary": ENDS}))
        self.assertIn("write out the rows", self.refusal({"diffusion": "six", "boundary": ENDS}))
        self.assertIn("unknown name 'D_3'", self.refusal({"source": "D_3", "boundary": ENDS}))

    def test_source_and_reaction(self):
        self.mesh({"q": self.layers})
        self.assert_outflow(self.everywhere({"source": "q", "boundary": ENDS[:1]}), 0, 4 * 15)
        self.assert_outflow(self.everywhere({"source": "q*y^2", "boundary": ENDS[:1]}), 0, 15 * 2 * 8 / 3)
        for reaction in ["q", "q*(1 + y)"]:  # u = 3
            for run in self.everywhere({"reaction": reaction, "source": f"3*{reaction}"},
                                       output={"probes": [[0.3, 1.2, 0.4], [3.5, 0.5, 2]]}):
                np.testing.assert_allclose([probe["value"] for probe in run["probes"]], 3, rtol=1e-9)

    def test_a_face_takes_the_cell_behind_it(self):
        self.mesh({"k": self.layers})
        orders = {"order": [1, 2, 3]}
        top = {"where": "z == 2 and k >= 4", "type": "neumann", "value": "k*nz"}
        self.assert_outflow(self.runs({"boundary": [ENDS[0], top]}, sweep=orders), 0, 2 * (4 + 8))
        ends = [{"where": "x == 0", "type": "dirichlet", "value": "3*k"},
                {"where": "x == 4", "type": "robin", "alpha": "k", "value": "k^2"}]
        self.assert_outflow(self.runs({"boundary": ends}, sweep=orders), 0, 4 * (8 - 3) / (4 + 1 / 8))

    def test_faces_inside_the_mesh(self):
        self.check_inner_faces()

    def test_regions_and_constants(self):
        self.mesh({"k": 1e-15 * self.layers, "rock": np.floor(self.x), "mu": np.zeros(16),
                   "tenth": np.float32(0.1) * (self.x < 1), "partial": np.where(self.x < 1, 3, np.nan)})
        for where in ["k <= 1e-15", "rock == 0", "tenth == 0.1"]:
            runs = self.runs({"regions": [{"where": where, "diffusion": "partial"}], "boundary": ENDS})
            self.assert_outflow(runs, 1, 4 / (1 / 3 + 3))
        problem = {"constants": {"mu": 1e-15, "k": "2*k", "mobility": "k/mu"}, "diffusion": "mobility",
                   "boundary": ENDS}
        self.assert_outflow(self.runs(problem), 1, 2 * self.series)

    def test_comparisons_of_data_do_not_take_the_slack_of_lengths(self):
        left = self.x < 1
        self.mesh({"k": np.where(left, 1e-18, 1e-12), "phi": np.where(left, np.float32(0.1), np.float32(0.7)),
                   "edge": np.where(left, 0.5 + 1e-7, 0)})
        conditions = ["k*exp(-z/1e4) <= 1e-15", "not k >= 1e-15*(1 + z/1000)", "k <= 10^(-15 - z/1000)", "x == edge",
                      "phi <= 0.1", "not phi > 0.1", "phi < 0.7", "not phi >= 0.7", "1e-15*x <= 1e-15"]
        runs = self.runs({"regions": [{"where": "x < 1", "diffusion": 3}], "boundary": ENDS},
                         sweep={"problem.regions.0.where": conditions})
        self.assert_outflow(runs, 1, 4 / (1 / 3 + 3))

    def test_a_value_may_be_missing_where_it_has_no_say(self):
        self.mesh({"part": np.where(self.x < 1, 3, np.nan), "far": np.where(self.x < 1, np.inf, 1)},
                  {"nodal": np.where(self.points[:, 0] <= 1, 3, np.nan)})
        problems = [{"diffusion": "if(x < 1, part, far)"}, {"diffusion": "if(x < 1, nodal, 1)"},
                    {"regions": [{"where": "x < 1 and part > 1", "diffusion": 3}]}]
        for problem in problems:
            self.assert_outflow(self.everywhere({**problem, "boundary": ENDS}), 1, 4 / (1 / 3 + 3))
        for source, expected in [("if(x < 2, part, far)", "'part' .* no number"), ("x * (part > 1)", "no number"),
                                 ("min(x, nodal)", "no number .* for point"), ("x / far", "an infinite value"),
                                 ("if(x < 1, part, log(-x))", "problem.source is not finite")]:
            self.assertRegex(self.refusal({"source": source, "boundary": ENDS}), expected)

    def test_the_weight_of_the_stabilization(self):
        self.mesh({"w": np.where(self.x < 2, 0.1, 30)})
        problem = {"source": "x*y*z", "boundary": ENDS}
        values = [run["probes"][0]["value"] for run in self.runs(
            problem, pipeline={"stabilization": {"use": "formula"}}, output={"probes": [[1.2, 0.3, 0.1]]},
            sweep={"pipeline.stabilization.weight": ["h*w", "h*if(w < 1, 0.1, 30)", "h"]})]
        self.assertAlmostEqual(values[0], values[1], delta=1e-12)
        self.assertGreater(abs(values[0] - values[2]), 1e-3)
        message = self.refusal(problem, "check", pipeline={"stabilization": {"use": "formula", "weight": "volme"}})
        self.assertIn("did you mean 'volume'", message)

    def test_sweeps_the_resolved_config_and_the_output(self):
        self.mesh({"Perm X": self.layers, "flux": self.y})
        self.mesh({"Perm X": 3 * self.layers, "flux": self.y}, name="other.vtu")
        for name, factor in [("a.txt", 1), ("b.txt", 5)]:
            np.savetxt(self.folder / name, np.full(16, factor))
        problem = {"fields": {"k": {"array": "Perm X"}, "f": {"file": "a.txt"}, "idle": {"file": "absent"}},
                   "diffusion": "k*f*(flux > 0)", "boundary": ENDS}
        runs = self.runs(problem, sweep={"mesh.file": ["bar.vtu", "other.vtu"],
                                         "problem.fields.f.file": ["a.txt", "b.txt"]})
        self.assertIn("problem.fields.idle is not read", self.done.stderr)
        for run, factor in zip(runs, [1, 5, 3, 15]):
            self.assert_outflow([run], 1, factor * self.series)
        grid = self.read_with_vtk(self.output / "solution-3.vtu")
        np.testing.assert_array_equal(cell_array(grid, "k"), 3 * self.layers)
        np.testing.assert_array_equal(cell_array(grid, "field_flux"), self.y)
        self.write("elsewhere/again.yaml", json.dumps(runs[3]["config"]))
        self.polyvem("run", "elsewhere/again.yaml", "--output", "again")
        self.assert_outflow(json.loads((self.folder / "again/results.json").read_text())["runs"], 1, 15 * self.series)

    def test_a_sweep_over_the_source_keeps_the_fields(self):
        self.mesh({"k": self.layers})
        runs = self.runs({"diffusion": "k", "boundary": ENDS}, sweep={"problem.source": [1, "x"]})
        reused = {name for name, stage in runs[1]["stages"].items() if stage.get("reused")}
        self.assertLessEqual({"mesh", "fields", "coefficients"}, reused)
        self.assertNotIn("fields", self.runs({"boundary": ENDS})[0]["stages"])

    def test_cells_that_share_no_points(self):
        corners = [sorted(set(sum(cell, []))) for cell in self.cells]
        self.cells = [[[8 * i + corners[i].index(point) for point in face] for face in cell]
                      for i, cell in enumerate(self.cells)]
        self.points = self.points[sum(corners, [])]
        self.mesh({"k": self.layers}, {"T": 1 - self.points[:, 0] / 4, "broken": np.repeat(self.layers, 8)})
        ends = [{**end, "value": "T"} for end in ENDS]
        self.assert_outflow(self.runs({"diffusion": "k", "boundary": ends}), 1, self.series)
        self.assertNotIn("warning", self.done.stderr)
        self.runs({"source": "broken", "boundary": ends})
        self.assertIn("differs between points that were welded", self.done.stderr)

    def test_a_flat_cell_is_dropped_with_its_row(self):
        self.points, self.cells = together(*(box([a, 0, 0], [b, 2, 2]) for a, b in [(1, 1), (1, 4), (0, 1)]))
        self.mesh({"k": [np.nan, 6, 1]})
        self.write("k.txt", "-1 6 1")
        self.assert_outflow(self.runs({"fields": {"f": {"file": "k.txt"}}, "boundary": ENDS},
                                      sweep={"problem.diffusion": ["k", "f"]}), 1, 4 / (1 + 3 / 6))

    def test_a_mesh_that_is_renumbered(self):
        size = 18
        plane = list(itertools.product(range(size + 1), repeat=2))
        squares = [[p, p + size + 1, p + size + 2, p + 1] for p, (x, y) in enumerate(plane) if max(x, y) < size]
        self.points, cells = extruded(plane, squares, range(size + 1))
        self.points *= 4 / size
        self.cells = [cells[i] for i in np.random.default_rng(0).permutation(len(cells))]
        k = 1 + np.floor(centres_of(self.points, self.cells)[:, 0] * size / 4)
        self.mesh({"k": k})
        self.assert_outflow(self.runs({"diffusion": "k", "boundary": ENDS}), 1, 16 / (4 * np.mean(1 / k)))
        self.assertIn("renumbered", self.done.stderr)

    @needs_shared
    def test_the_shared_case(self):
        self.polyvem("run", SHARED / "cases/meshes/cell_coefficient.yaml", "--output", "out")
        self.assert_outflow(json.loads((self.folder / "out/results.json").read_text())["runs"], 1, 0.375)


class PointFields(FieldTest):
    def test_linear_data_are_exact(self):
        """As the diffusion, the reaction and boundary values of a problem whose solution is linear."""
        u, k = "1 + 2*x - y + 3*z", "2 + x + 2*y"
        for self.points, self.cells in [interlocked(), with_thin_layer(1e-2)]:
            x, y, z = self.points.T
            self.mesh(on_points={"T": 1 + 2 * x - y + 3 * z, "k": 2 + x + 2 * y})
            boundary = [{"where": "x == 0", "type": "robin", "alpha": "k", "value": "k*(T - 2)"},
                        {"type": "dirichlet", "value": "T"}]
            problem = {"exact": u, "diffusion": "k", "reaction": "k", "source": f"({k})*T", "boundary": boundary}
            runs = self.everywhere(problem)
            for run in runs[1:3] + runs[4:]:
                self.assertLess(run["errors"]["max"], 1e-8)
                self.assertLess(run["errors"]["h1"], 1e-7)
            # Order 1 is not exact with a diffusion that varies, but it is the same as with typed formulas.
            typed, = self.runs({**problem, "diffusion": k, "reaction": k})
            for run in runs[::3]:
                self.assertAlmostEqual(run["errors"]["h1"], typed["errors"]["h1"], delta=1e-10)

    def test_vertices_that_a_repair_adds(self):
        for self.points, self.cells in [together(unit_grid((1, 2, 1)), moved(unit_grid((1, 1, 3)), [1, 0, 0])),
                                        corner_point_grid(np.random.default_rng(3), (3, 3, 3), 0.2, 0.3)]:
            self.mesh(on_points={"T": self.points @ [2, -1, 3]})
            run, = self.runs({"exact": "2*x - y + 3*z", "boundary": [{"type": "dirichlet", "value": "T"}]})
            self.assertLess(run["errors"]["max"], 1e-9)
            result = self.read_with_vtk(self.output / "solution.vtu")
            self.assertGreaterEqual(point_array(result, "vertex_number").max(), len(self.points))
            np.testing.assert_allclose(point_array(result, "T"), points_of(result) @ [2, -1, 3], atol=1e-12)

    def test_a_derived_source_has_the_gradient_of_the_data(self):
        self.mesh(on_points={"k": 1 + self.points[:, 0] + 2 * self.points[:, 1]})
        problem = {"exact": "x + y", "diffusion": "k", "boundary": [{"where": "x == 4", "type": "neumann"}]}
        for run in self.runs(problem, sweep={"order": [2, 3]}):
            self.assertLess(run["errors"]["h1"], 1e-9)

    def test_dirichlet_values_are_the_files_and_positive_data_stay_positive(self):
        values = 10.0 ** np.random.default_rng(2).uniform(-3, 3, len(self.points))
        inside = np.all((self.points > 0) & (self.points < [4, 2, 2]), axis=1)
        self.mesh(on_points={"T": np.where(inside, np.nan, values), "k": values})
        for order in [1, 3]:
            self.runs({"diffusion": "k", "boundary": [{"type": "dirichlet", "value": "T"}]}, order=order)
            grid = self.read_with_vtk(self.output / "solution.vtu")
            np.testing.assert_array_equal(points_of(grid), self.points)
            np.testing.assert_allclose(point_array(grid, "u")[~inside], values[~inside], rtol=1e-12, atol=1e-12)
            np.testing.assert_array_equal(point_array(grid, "k"), values)


class Refusals(FieldTest):
    def test_unknown_names(self):
        self.mesh({"permeability": self.layers, "Perm X": self.layers, "both": self.x, "Z": self.x},
                  {"both": self.points[:, 0]})
        for command in ["run", "check"]:
            message = self.refusal({"diffusion": "2*permeabilty"}, command)
            self.assertRegex(message, r"config.yaml:1:\d+: problem.diffusion: unknown name 'permeabilty'; did you mean "
                                      r"'permeability'.*'Perm X' \(cells\).*\n +2\*permeabilty\n {6}\^")
        self.assertIn("'Perm X'", self.refusal({"fields": {"k": {"array": "PermX"}}, "source": "k"}, "check"))
        self.assertIn("in run 2", self.refusal({}, "check", mesh={"cells": 8}, sweep={"problem.source": ["x", "xx"]}))
        self.assertIn("unknown name 'b'", self.refusal({"constants": {"a": "b", "b": 1}}, "check"))
        self.assertIn("more than one array 'both'", self.refusal({"source": "both"}))
        self.assertIn("cannot use arrays", self.refusal({"exact": "permeability"}, "check"))
        for name in ["x", "Y", "nx", "sin", "pi"]:
            self.assertIn("is taken", self.refusal({"fields": {name: {"array": "Z"}}}, "check"))
        problem = {"fields": {"q": {"array": "both", "per": "cell"}}, "source": "q", "boundary": ENDS[:1]}
        self.assert_outflow(self.runs(problem), 0, 32)
        self.assertIn("the array 'Z'", self.done.stderr)

    def test_bad_values_name_the_file_and_the_cell(self):
        def but(value):
            return np.where(np.arange(16) == 11, value, 1)

        self.mesh({"hole": but(np.nan), "negative": but(-1), "zero": but(0)})
        for order, factor in itertools.product([1, 2], ["", "*(1 + x)"]):
            for key, formula, expected in [
                    ("diffusion", "hole", r"'hole' of .*bar.vtu has no number \(NaN\) for cell 11"),
                    ("diffusion", "negative", "problem.diffusion: the diffusion is not positive.*cell 11.*bar.vtu"),
                    ("source", "1/zero", "problem.source is not finite.*cell 11.*bar.vtu")]:
                self.assertRegex(self.refusal({key: formula + factor, "boundary": ENDS}, order=order), expected)

    def test_numbers_that_stand_for_two_cells(self):
        self.write("bar.vtu", with_arrays(self.points, self.cells, {"k": self.layers, "cell_number": np.zeros(16)}))
        self.assert_outflow(self.runs({"diffusion": "k", "boundary": ENDS}), 1, self.series)

    def test_a_plugin_gets_the_values_or_a_refusal(self):
        self.mesh({"q": self.layers})
        problem, plugins = {"source": "q", "boundary": ENDS[:1]}, SWAPS
        self.assert_outflow(self.runs(problem, plugins=plugins, pipeline={"load": "lumped_fields"}), 0, 60)
        self.assertIn("problem.source uses 'q'", self.refusal(problem, plugins=plugins, pipeline={"load": "lumped"}))


if __name__ == "__main__":
    main()
