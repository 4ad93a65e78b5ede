"""What several ranks print and leave."""

import json
import os
import unittest

import numpy as np

from harness import PROGRAM, SOURCE, main
from meshes import cell_array, labels_of, point_array, points_of, signed_volumes
from ranks import PLUGIN, RanksTest, lines_with

PROBLEM = "problem: {exact: sin(2*x) * cos(3*y) * exp(z)}\n"
BRACKET = SOURCE / "configs" / "bracket.yaml"


class Output(RanksTest):
    def assert_same_grid(self, pieces, whole):
        """By the user's numbers, which are those of one rank."""
        self.assertEqual(pieces.GetNumberOfCells(), whole.GetNumberOfCells())
        numbers = point_array(pieces, "vertex_number")
        self.assertEqual(set(numbers), set(point_array(whole, "vertex_number")))
        place = np.searchsorted(point_array(whole, "vertex_number"), numbers)
        np.testing.assert_array_equal(points_of(pieces), points_of(whole)[place])
        np.testing.assert_allclose(point_array(pieces, "u"), point_array(whole, "u")[place], rtol=1e-8, atol=1e-10)
        order = np.argsort(cell_array(pieces, "cell_number"))
        for index in range(whole.GetCellData().GetNumberOfArrays()):
            if (name := whole.GetCellData().GetArrayName(index)) != "label_set":
                expected = cell_array(whole, name)
                np.testing.assert_allclose(cell_array(pieces, name)[order], expected, err_msg=name,
                                           atol=1e-7 * np.abs(expected).max())

    def test_generated_pieces_are_the_mesh_of_one_rank(self):
        config = PROBLEM + """
pipeline: {solve: {use: cg, tolerance: 1e-13}, picture: {size: 200}}
sweep:
  mesh: [{generator: voronoi, cells: 60, lloyd: 1, perturb: 0.1}, {generator: hex, cells: 64},
         {generator: tet, cells: 162}, {generator: prism, cells: 64, lloyd: 1, perturb: 0.1}]
"""
        self.solve_on(0, config)
        alone, told = self.output, self.done
        runs = self.solve_on(3, config)
        for number, run in enumerate(runs, 1):
            with self.subTest(**run["parameters"]):
                pieces = self.read_pieces_with_vtk(self.output / f"solution-{number}.pvtu")
                self.assert_same_grid(pieces, self.read_with_vtk(alone / f"solution-{number}.vtu"))
                self.assertGreater(signed_volumes(pieces).min(), 0)
                self.assertAlmostEqual(signed_volumes(pieces).sum(), 1)
                read_back = self.describe(self.output / f"solution-{number}.pvtu")
                for key in ["vertices", "faces", "cells", "parts"]:
                    self.assertEqual(read_back[key], run["mesh"][key])
                picture = f"solution-{number}.png"
                self.assertEqual((self.output / picture).read_bytes(), (alone / picture).read_bytes())
                self.assertEqual(sorted(run["files"]), [picture, f"solution-{number}.pvtu",
                                                        *(f"solution-{number}.rank-{rank}.vtu" for rank in range(3))])
        # Stages that overlap may speak in either order.
        self.assertCountEqual(lines_with(self.done, ("note", "run ")), lines_with(told, ("note", "run ")))
        self.assertEqual(self.done.stderr.count("results are in"), 1)
        self.assertIn("Work on several ranks", (self.output / "report.html").read_text())

        # 64 cubes are 21 + 21 + 22.
        self.assertAlmostEqual(runs[1]["parallel"]["imbalance"], 22 / (64 / 3))
        self.assertTrue(0 < runs[1]["parallel"]["communication_seconds"] < runs[1]["seconds"])
        self.assertEqual(self.results["machine"]["threads"], max(1, len(os.sched_getaffinity(0)) // 3))

    def test_the_halo_of_two_halves_is_a_plane(self):
        [run] = self.solve_on(2, PROBLEM + "mesh: {generator: hex, cells: 64}", "--threads", 2)
        del run["parallel"]["communication_seconds"]
        self.assertEqual(run["parallel"], {"ranks": 2, "imbalance": 1, "neighbours": 1, "shared_faces": 16,
                                           "shared_vertices": 25, "shared_dofs": 25})
        self.assertEqual((self.results["machine"]["threads"], run["solve"]["use"]), (2, "matrix_free"))

    def test_the_polynomials_of_a_higher_order_are_in_pieces_too(self):
        self.solve_on(2, "order: 2\nmesh: {generator: hex, cells: 8}\nproblem: {exact: x*y - z^2}")
        grid = self.read_pieces_with_vtk(self.output / "high_order.pvtu")
        self.assertEqual(set(cell_array(grid, "cell_number")), set(range(8)))
        x, y, z = points_of(grid).T
        np.testing.assert_allclose(point_array(grid, "u"), x * y - z**2, atol=1e-8)

    def test_a_file_keeps_its_numbers_and_labels(self):
        flags = ["--set", "pipeline.solve.use=boomeramg", "--set", "pipeline.solve.tolerance=1e-13",
                 "--set", "pipeline.picture=false"]
        self.polyvem("run", BRACKET, "--output", "one", *flags)
        self.mpirun(4, "run", BRACKET, "--output", "four", *flags)
        self.assert_same_grid(self.read_pieces_with_vtk(self.folder / "four/solution.pvtu"),
                              self.read_with_vtk(self.folder / "one/solution.vtu"))
        [run] = json.loads((self.folder / "four/results.json").read_text())["runs"]
        self.assertLess(run["parallel"]["imbalance"], 1.05)

        given = self.describe(BRACKET)
        self.assertEqual(labels_of(self.describe("four/solution.pvtu"))[0], labels_of(given)[0])
        self.assert_same(json.loads(self.mpirun(3, "mesh", BRACKET, "--json", "--to", "copy.pvtu").stdout), given, 1e-6)
        copy = json.loads(self.mpirun(2, "mesh", "copy.pvtu", "--json").stdout)
        self.assertEqual(labels_of(copy), labels_of(given))
        for key in ["vertices", "faces", "cells", "volume", "boundary_area"]:
            self.assert_same(copy[key], given[key], 1e-12, key)

    def test_what_a_stage_finds_on_each_rank_is_kept(self):
        [run] = self.solve_on(3, PLUGIN + PROBLEM + """
mesh: {generator: hex, cells: 64}
pipeline: {census: true, mischief: {by: warning}, picture: false}
output: {components: [cell_geometry.volume]}
""")
        self.assertEqual(run["census"]["cells"], [21, 21, 22])
        self.assertEqual(run["census"]["dimension"], 3)
        self.assertEqual([int((self.output / f"census.rank-{rank}.txt").read_text()) for rank in range(3)],
                         [21, 21, 22])
        tables = self.output.glob("cell_geometry.volume.rank-*.csv")
        rows = [row for table in tables for row in table.read_text().splitlines()[1:]]
        self.assertEqual(sorted(int(row.split(",")[0]) for row in rows), list(range(64)))
        warnings = lines_with(self.done, "warning")
        self.assertEqual(len(warnings), 2)
        for text in ["the ranks differ on census.cells,", "the last rank has doubts"]:
            self.assertIn(text, " ".join(warnings))
            self.assertIn(text, " ".join(run["notes"]))

    def test_earlier_results_are_kept_with_all_their_pieces(self):
        self.write("a.yaml", PROBLEM + "mesh: {generator: hex, cells: 27}\npipeline: {picture: false}")
        self.mpirun(3, "run", "a.yaml", "--output", "out")
        self.mpirun(2, "run", "a.yaml", "--output", "out")
        for folder, ranks in [("out/earlier-1", 3), ("out", 2)]:
            self.assertEqual(len(list((self.folder / folder).glob("*.vtu"))), ranks)
            self.assertEqual(self.read_pieces_with_vtk(self.folder / folder / "solution.pvtu").GetNumberOfCells(), 27)

    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "a binding leaves no core idle")
    def test_a_binding_that_wastes_cores_is_pointed_out(self):
        done = self.launch("--bind-to", "hwthread", "-n", 1, PROGRAM, "stages")
        self.assertIn("--bind-to none", "".join(lines_with(done, "note")))

    def test_other_commands_print_once_or_refuse(self):
        for words in [["check", BRACKET], ["stages", "--json"]]:
            self.assertEqual(self.mpirun(2, *words).stdout, self.polyvem(*words).stdout)
        for words in [["init"], ["report", "."], ["bench", BRACKET, "--stage", "load"],
                      ["verify", BRACKET, "--stage", "load"]]:
            self.assertEqual(lines_with(self.mpirun(2, *words, status=2), "error"),
                             [f"error: 'polyvem {words[0]}' is for one rank; start it without mpirun"])
        self.assertEqual(list(self.folder.iterdir()), [])


if __name__ == "__main__":
    main()
