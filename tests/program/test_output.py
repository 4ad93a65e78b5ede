"""What the output stage writes, judged by VTK and SciPy."""

import csv
import json

import numpy as np
import scipy.io
import scipy.sparse.linalg

from harness import main
from meshes import FIXTURES, MeshTest, cell_array, point_array, points_of, signed_volumes

LINEAR = "problem: {exact: 1 + x + 2*y - 3*z, diffusion: 2}\npipeline: {solve: {use: direct}}\n"
GRADIENT = np.array([1, 2, -3])
VORONOI = "mesh: {generator: voronoi, cells: 40}\n"


class Output(MeshTest):
    def shuffled_house(self):
        """Its numbers are neither consecutive nor rising."""
        text = (FIXTURES / "house_22.msh").read_text().replace("9000000000", "15").replace("\n11 5", "\n13 5")
        return f"mesh: {{file: {json.dumps(str(self.write('house.msh', text)))}}}\n"

    def table(self, name):
        with open(self.output / name, newline="") as lines:
            return list(csv.DictReader(lines))

    def refusal(self, config):
        return self.polyvem("run", self.write("bad.yaml", config), status=2).stderr

    def test_solution_vtu(self):
        self.solve(VORONOI + LINEAR)
        grid = self.read_with_vtk(self.output / "solution.vtu")
        self.assertEqual(grid.GetNumberOfCells(), 40)
        self.assertAlmostEqual(signed_volumes(grid).sum(), 1, 11)
        np.testing.assert_allclose(point_array(grid, "u"), 1 + points_of(grid) @ GRADIENT, atol=1e-9)
        np.testing.assert_allclose(cell_array(grid, "gradient"), [GRADIENT] * 40, atol=1e-9)
        np.testing.assert_allclose(cell_array(grid, "flux"), [-2 * GRADIENT] * 40, atol=1e-9)
        self.assertFalse((self.output / "high_order.vtu").exists())

    def test_errors_by_cell_add_up(self):
        run, = self.solve(VORONOI + "problem: {exact: x * exp(y)}")
        grid = self.read_with_vtk(self.output / "solution.vtu")
        for norm in ("l2", "h1"):
            self.assertAlmostEqual(np.linalg.norm(cell_array(grid, "error_" + norm)) / run["errors"][norm], 1, 12)

    def test_regions_and_no_2d_cells(self):
        self.solve(self.shuffled_house() + LINEAR)
        grid = self.read_with_vtk(self.output / "solution.vtu")
        self.assertEqual((list(cell_array(grid, "cell_number")), list(cell_array(grid, "region"))), ([12, 13], [2, 1]))

    def test_vtu_can_be_turned_off(self):
        self.solve(VORONOI + LINEAR + "output: {vtu: false}")
        self.assertEqual(list(self.output.glob("*.vtu")), [])

    def test_probes(self):
        points = [[0.5, 0.5, 1.25], [0, 0, 0], [0.25, 1, 0.5], [0.5, 0.5, 1]]
        run, = self.solve(self.shuffled_house() + LINEAR + f"output: {{probes: {points}}}")
        self.assertEqual([probe["point"] for probe in run["probes"]], points)
        self.assertEqual([probe["cell"] for probe in run["probes"]], [12, 13, 13, 12])
        for probe in run["probes"]:
            self.assertAlmostEqual(probe["value"], 1 + GRADIENT @ probe["point"], 10)
            np.testing.assert_allclose(probe["gradient"], GRADIENT, atol=1e-10)
        self.assertIn("-1.25", self.polyvem("run", "config.yaml").stdout)

    def test_a_probe_inside_the_bounds_and_outside_the_mesh(self):
        message = self.refusal(self.shuffled_house() + LINEAR + "output: {probes: [[0, 0, 0], [0.1, 0.1, 1.4]]}")
        self.assertIn("(0.1, 0.1, 1.4) is outside the mesh", message)

    def test_the_written_system_has_the_written_solution(self):
        problem = """problem:
          exact: sin(x) * exp(y + z)
          boundary: [{where: z == 0, type: dirichlet}, {where: x == 0, type: robin, alpha: 3}, {type: neumann}]\n"""
        for mesh in (self.shuffled_house(), VORONOI):
            run, = self.solve(mesh + problem + "output: {matrix: true}")
            matrix, rhs, stiffness = (scipy.io.mmread(self.output / f"{name}.mtx")
                                      for name in ("matrix", "rhs", "stiffness"))
            u = point_array(self.read_with_vtk(self.output / "solution.vtu"), "u")
            np.testing.assert_allclose(scipy.sparse.linalg.spsolve(matrix.tocsc(), rhs), u, atol=1e-9)
            self.assertLess(abs(matrix - matrix.T).max(), 1e-13)
            self.assertAlmostEqual(stiffness.diagonal().sum(), run["matrix"]["trace"], 10)

    def test_components(self):
        names = "[Cell_Geometry, solution, topology.cell_to_vertices, topology.position, cell_geometry.volume]"
        self.solve(self.shuffled_house() + LINEAR + f"output: {{components: {names}}}")
        cells = self.table("cell_geometry.csv")
        self.assertEqual([row["cell"] for row in cells], ["12", "13"])
        np.testing.assert_allclose([[float(row[key]) for key in ("volume", "centroid_z")] for row in cells],
                                   [[1 / 6, 1.125], [1, 0.5]])
        self.assertEqual([row["vertex"] for row in self.table("solution.csv")][:3], ["10", "15", "20"])
        self.assertAlmostEqual(float(self.table("solution.csv")[1]["values"]), -2, 10)
        number_of = {row["index"]: int(row["vertex"]) for row in self.table("topology.position.csv")}
        roof = [number_of[row["cell_to_vertices"]] for row in self.table("topology.cell_to_vertices.csv")
                if row["cell"] == "12"]
        self.assertEqual(sorted(roof), [15, 50, 60, 70, 80])
        grid = self.read_with_vtk(self.output / "solution.vtu")
        np.testing.assert_allclose(cell_array(grid, "cell_geometry.volume"), [1 / 6, 1])
        np.testing.assert_array_equal(point_array(grid, "topology.position"), points_of(grid))

    def test_unknown_components(self):
        self.assertRegex(self.refusal(VORONOI + "output: {components: [cell_geometri]}"),
                         "bad.yaml:2.*did you mean 'cell_geometry'")
        self.assertIn("did you mean 'volume'", self.refusal(VORONOI + "output: {components: [cell_geometry.volum]}"))


if __name__ == "__main__":
    main()
