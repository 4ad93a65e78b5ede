"""Several ranks solve the problem that one does."""

import numpy as np

from harness import SOURCE, main
from meshes import point_array
from ranks import PLUGIN, RanksTest

QUIET = "picture: false, output: false"
SMOOTH = 'exact: "sin(2*x) * cos(3*y) * exp(z)"'
MIXED = f"{{{SMOOTH}, boundary: [{{label: xmin, type: neumann}}, {{label: ymax, type: robin, alpha: 2}}]}}"
PURE_NEUMANN = f"{{{SMOOTH}, boundary: [{{type: neumann}}]}}"
GENERATED = """[{generator: voronoi, cells: 400, lloyd: 2}, {generator: hex, cells: 512, perturb: 0.2},
    {generator: tet, cells: 1296}, {generator: prism, cells: 400, lloyd: 2}]"""
SMALL = """[{generator: voronoi, cells: 80, lloyd: 2}, {generator: hex, cells: 125, perturb: 0.2},
    {generator: tet, cells: 384}, {generator: prism, cells: 100, lloyd: 2}]"""
BRACKET = f"""
mesh: {{file: "{SOURCE}/configs/bracket/bracket.msh.gz"}}
pipeline: {{{QUIET}, solve: {{tolerance: 1e-12}}}}
sweep:
  problem:
    - exact: sin(40*x) * cos(30*y) * exp(20*z)
      regions: [{{label: pad, reaction: 500}}]
      boundary: [{{label: bolt, type: dirichlet}}, {{label: wall, type: robin, alpha: 90}}, {{type: neumann}}]
    - {{exact: sin(40*x) * cos(30*y) * exp(20*z), boundary: [{{type: neumann}}]}}
"""


def cubes_as_vtk(corners):
    """Unit cubes at these corners, which share the points at which they touch."""
    offsets = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    places, numbers = np.unique([np.add(corner, offset) for corner in corners for offset in offsets], axis=0,
                                return_inverse=True)
    points = [" ".join(map(str, place)) for place in places]
    cells = [" ".join(map(str, [8, *cube])) for cube in numbers.reshape(-1, 8)]
    return "\n".join(["# vtk DataFile Version 2.0", "cubes", "ASCII", "DATASET UNSTRUCTURED_GRID",
                      f"POINTS {len(points)} double", *points, f"CELLS {len(cells)} {9 * len(cells)}", *cells,
                      f"CELL_TYPES {len(cells)}", *["12"] * len(cells), ""])


class SameProblem(RanksTest):
    def compare(self, config, *arguments, ranks=(2, 3, 4), also=(), iterations=1.3):
        """Cells are cut into the same tetrahedra on any ranks, so the errors agree whatever the quadrature."""
        alone = self.solve_on(1, config, *arguments)
        for count in ranks:
            for run, one in zip(self.solve_on(count, config, *arguments), alone, strict=True):
                with self.subTest(ranks=count, **run["parameters"]):
                    self.assertEqual(run["parallel"]["ranks"], count)
                    self.assertEqual(run["solve"]["free_unknowns"], one["solve"]["free_unknowns"])
                    for key in ["mesh", "dofs", "labels", "errors", "matrix", *also]:
                        self.assert_same(run.get(key), one.get(key), 1e-8, key)
                    self.assert_same(run["quality"], one["quality"], 1e-6, "quality")
                    largest = max(abs(entry["flux"]) for entry in one["fluxes"])
                    for key in ["fluxes", "balance"]:
                        self.assert_same(run[key], one[key], 1e-8, key, floor=max(largest, 1))
                    self.assertEqual([note for note in run["notes"] if "ranks differ" in note], [])
                    if iterations:
                        self.assertLessEqual(run["solve"]["iterations"], iterations * one["solve"]["iterations"])
        return alone

    def generated(self, order, solvers, meshes):
        self.compare(f"""
order: {order}
pipeline: {{{QUIET}, solve: {{tolerance: 1e-12}}}}
sweep:
  mesh: {meshes}
  problem: [{MIXED}, {PURE_NEUMANN}]
  pipeline.solve.use: {solvers}
""")

    def test_each_generator_at_order_1(self):
        self.generated(1, "[boomeramg, matrix_free]", GENERATED)

    def test_a_file_with_labels_at_order_1(self):
        self.compare(BRACKET + "  pipeline.solve.use: [boomeramg, matrix_free]")

    def test_each_generator_at_order_2(self):
        self.generated(2, "[boomeramg, two_level]", SMALL)

    def test_a_file_with_labels_at_order_2(self):
        self.compare(BRACKET + "  pipeline.solve.use: [two_level]", "--set", "order=2")

    def test_orders_3_and_4_on_warped_faces(self):
        self.compare(f"""
mesh: {{generator: hex, cells: 27, perturb: 0.2}}
problem: {MIXED}
pipeline: {{{QUIET}, solve: {{tolerance: 1e-13}}}}
sweep: {{order: [3, 4], pipeline.solve.use: [boomeramg, matrix_free]}}
""", ranks=[3])

    def test_diagnostics_and_probes_are_of_the_whole_mesh(self):
        config = f"""
mesh: {{generator: voronoi, cells: 150, lloyd: 3, perturb: 0.1}}
problem: {MIXED}
pipeline: {{solve: {{use: cg, tolerance: 1e-13}}, cell_eigenvalues: true, stabilization_energy: true,
           condition_number: {{tolerance: 1e-9}}, picture: false}}
output: {{vtu: false, probes: [[0.1, 0.1, 0.1], [0.9, 0.9, 0.9], [0.5, 0.5, 0.5], [0, 1, 0], [1, 0, 0.5]]}}
"""
        [one] = self.compare(config, ranks=[3], also=["cell_eigenvalues", "stabilization_energy", "probes"])
        self.assert_same(self.results["runs"][0]["condition_number"]["value"], one["condition_number"]["value"], 1e-6)
        self.assertCountEqual(self.results["runs"][0]["notes"], one["notes"])

    def test_parts_that_float_or_touch_in_a_vertex(self):
        # With so few cells the ranks take them in turn: the first two cubes meet in a vertex, and lie on two ranks.
        self.write("cubes.vtk", cubes_as_vtk([(0, 0, 0), (1, 1, 1), (4, 0, 0), (5, 0, 0), (8, 0, 0)]))
        config = f"""
mesh: {{file: cubes.vtk}}
problem: {{exact: x*y + z^2, boundary: [{{where: x == 0, type: dirichlet}}, {{type: neumann}}]}}
pipeline: {{{QUIET}, solve: {{tolerance: 1e-13}}}}
sweep: {{pipeline.solve.use: [boomeramg, matrix_free]}}
"""
        [one, _] = self.compare(config, ranks=[5], iterations=None)
        self.assertEqual((one["mesh"]["parts"], one["mesh"]["vertices"]), (3, 15 + 12 + 8))
        self.assertIn("2 of 3 parts have no Dirichlet", " ".join(self.results["runs"][0]["notes"]))

    def test_the_first_dirichlet_entry_holds_also_from_another_rank(self):
        # A cube for each rank. The face that gives 1 has vertices on four of them, and each has faces that give 2.
        self.solve_on(8, """
mesh: {generator: hex, cells: 8}
problem:
  boundary: [{where: x == 0 and y > 0.5 and z > 0.5, type: dirichlet, value: 1}, {type: dirichlet, value: 2}]
pipeline: {picture: false}
""")
        grid = self.read_pieces_with_vtk(self.output / "solution.pvtu")
        for index, u in enumerate(point_array(grid, "u")):
            x, y, z = grid.GetPoint(index)
            if (x, y, z) != (0.5, 0.5, 0.5):
                self.assertEqual(u, 1 if x == 0 and y >= 0.5 and z >= 0.5 else 2, (x, y, z))

    def test_a_plugin_for_one_rank_runs_unchanged(self):
        self.compare(PLUGIN + f"""
mesh: {{generator: voronoi, cells: 200, lloyd: 2}}
problem: {MIXED}
pipeline: {{{QUIET}, stabilization: cube_root, solve: {{tolerance: 1e-13}}}}
sweep: {{pipeline.solve.use: [matrix_free, plain]}}
""", ranks=[3], iterations=None)


if __name__ == "__main__":
    main()
