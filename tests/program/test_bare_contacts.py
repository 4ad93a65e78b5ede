"""Nothing flows where cells touch only along an edge or at a corner, and no gap is closed in silence."""

import numpy as np

from harness import main
from joints import Placement, box, grid, moved, together
from test_grdecl_files import corner_points
from test_joining import JoiningTest

CUBE = box((0, 0, 0), (1, 1, 1))


class BareContacts(JoiningTest):
    def flux(self, file, inlet, outlet, order=1):
        boundary = [{**inlet, "type": "dirichlet", "value": 1}, {**outlet, "type": "dirichlet", "value": 0}]
        run = self.one_run({"file": file}, order, {"boundary": boundary})
        self.assertNotIn("in doubt", " ".join(run["notes"]))
        return run["fluxes"][1]["flux"]

    def assert_sealed(self, file, inlet={"label": "imin"}, outlet={"label": "imax"}):
        self.assertEqual(self.describe(file, "--to", "saved.vtu")["parts"], 2)
        self.assertIn("touch only along an edge or at a corner", self.said)
        self.assertNotIn("warning", self.said)
        for order in (1, 2):
            self.assertAlmostEqual(self.flux(file, inlet, outlet, order), 0, 7)
        self.assertEqual(self.describe("saved.vtu")["parts"], 2)
        self.assertNotIn("warning", self.said)

    def test_a_fault_whose_throw_is_the_whole_thickness_seals(self):
        for throw in (10, 10.0005):
            self.write("a.grdecl", corner_points(
                (4, 2, 2), lambda i, j, k, cell: (100 * i, 100 * j, 2000 + 5 * k + throw * (cell[0] > 1))))
            self.assert_sealed("a.grdecl")

    def test_sand_that_faces_only_shale_is_sealed(self):
        text = corner_points((2, 1, 3), lambda i, j, k, cell: (i, j, k + cell[0]))
        self.write("a.grdecl", text + "ACTNUM\n1 1 0 0 1 1 /\n")
        self.assertEqual(self.describe("a.grdecl")["parts"], 4)
        self.assertAlmostEqual(self.flux("a.grdecl", {"label": "imin"}, {"label": "imax"}), 0, 7)

    def test_a_diagonal_of_inactive_cells_seals(self):
        flags = " ".join(map(str, np.tile(1 - np.eye(3, dtype=int).ravel(), 3)))
        self.write("a.grdecl", corner_points((3, 3, 3), lambda i, j, k, _: (i, j, k)) + f"ACTNUM\n{flags} /\n")
        self.assert_sealed("a.grdecl", {"where": "x == 0"}, {"where": "x == 3"})

    def test_parts_that_were_meshed_apart(self):
        for name, other in {"corner": moved(CUBE, (1, 1, 1)), "edge": moved(CUBE, (1, 1, 0)),
                            "part of an edge": moved(grid((2, 2, 3), True), (1, 1, 0.4))}.items():
            with self.subTest(name):
                self.look_at(together(CUBE, other))
                self.assert_sealed("mesh.vtu", {"where": "x == 0"}, {"where": "x == 2"})

    def test_an_edge_whose_ends_are_joined_another_way(self):
        """Between two plates, two cubes touch along an edge, which gets a vertex for each."""
        cells = [box(at, np.add(at, 1)) for at in np.ndindex(2, 2, 3) if at[2] != 1 or at[0] == at[1]]
        found = self.assert_whole(together(*cells), 10, 36)
        self.assertEqual((found["parts"], found["vertices"]), (1, 36 + 2))
        self.assert_polynomials()

    def test_cavities_that_touch_at_a_corner_need_nothing(self):
        points, cells = grid((4, 4, 4))
        found = self.look_at((points, [cell for i, cell in enumerate(cells) if i not in (21, 42)]))
        self.assertEqual((found["vertices"], self.said), (125, ""))

    def test_a_point_that_the_file_shares_stays_with_a_warning(self):
        points, cells = grid((2, 2, 2))
        found = self.look_at(together((points, [cells[0], cells[7]]), moved(CUBE, (1, 1, 1))))
        self.assertEqual((found["parts"], found["vertices"]), (2, 15 + 8))
        self.assertRegex(self.said, r"warning: .* share 1 point, such as point 13 at \(0.5, 0.5, 0.5\). Heat or fluid")


class Gaps(JoiningTest):
    def test_a_gap_that_is_closed_is_told(self):
        for name, other in {"vertices": moved(CUBE, (1, 0, 0)), "edges": box((1, 0.2, 0), (2, 0.7, 1)),
                            "faces": box((1, 0.2, 0.2), (2, 0.7, 0.7))}.items():
            for gap in (0, 5e-4):
                with self.subTest(name=name, gap=gap):
                    mesh = together(moved(CUBE, scale=100), moved(other, (gap, 0, 0), 100))
                    self.assertEqual(self.look_at(Placement(np.random.default_rng(1))(mesh))["parts"], 1)
                    self.assertIn("up to 0.0005 apart", self.said) if gap else self.assertNotIn("up to", self.said)

    def test_an_inactive_layer_is_a_gap_however_thin(self):
        for shale, parts in ((1, 2), (1e-4, 2), (0, 1)):
            text = corner_points((2, 2, 3), lambda i, j, k, _: (100 * i, 100 * j, 2000 + [0, 10, 10 + shale, 21][k]))
            self.write("a.grdecl", text + "ACTNUM\n4*1 4*0 4*1 /\n")
            for arguments in (["a.grdecl", "--to", "saved.vtu"], ["saved.vtu"]):
                self.assertEqual(self.describe(*arguments)["parts"], parts)
                self.assertNotIn("warning", self.said)

    def test_layers_that_thin_out_are_no_overlap(self):
        random = np.random.default_rng(2)
        for trial in range(8):
            points, cells = grid((4, 4, 4))
            steps = random.uniform(-2, 5, (5, 5, 5)).clip(0)
            steps[:, :, 0] = random.uniform(-8, 8, (5, 5))
            points = np.column_stack([400 * points[:, :2], steps.cumsum(axis=2).ravel()])
            with self.subTest(trial=trial):
                self.look_at((points, cells), "--to", "saved.vtu")
                self.assertNotIn("lie against", self.said)
                self.describe("saved.vtu")
                self.assertNotIn("lie against", self.said)

    def test_a_small_overlap_is_warned_of(self):
        for tetrahedra in (False, True):
            self.look_at(together(grid((2, 2, 2), tetrahedra), moved(grid((3, 3, 3), tetrahedra), (0.998, 0, 0))))
            self.assertIn("lie against others", self.said)


if __name__ == "__main__":
    main()
