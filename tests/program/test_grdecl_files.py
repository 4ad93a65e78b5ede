"""Eclipse's grid files and decks."""

import itertools

import numpy as np

from formats import FormatTest
from harness import main
from meshes import FIXTURES, arrays_of

BLOCKS = """RUNSPEC
TITLE
 BOX of blocks / with a title
DIMENS
 3 2 2 /
FIELD
TABDIMS
/
PATHS
 'HERE' 'parts' /
/
GRID
DXV
 1 2 3 /
DY
 6*0.5 /
DZ
 6*1 6*2 /
TOPS
 6*100 / only the first layer
INCLUDE
 '$HERE/rock.inc' /
RPTGRID
 PERMX
/
PROPS
SWOF
 0 0 1 0
 1 1 0 0 /
 0 0 1 0
 1 1 0 0 /
SCHEDULE
INCLUDE
 'absent.sch' /
"""

ROCK = """EQUALS
 PORO 0.25 /
 'PERMX' 1 /
 PERMX 5  3 3  2* 2 2 /
 NTG 0.5 /
/
BOX
 1 1 1 2 1 1 /
PERMX
 7 1*/
ADD
 PORO 0.5 /
/
ENDBOX
MAXVALUE
 PORO 0.5 /
/
Facies -- a name of the user's own
 6*1 6*3 /
CARFIN
 'fine' 1 1 1 1 1 1 2 2 2 /
PERMX
 8*1000 /
ENDFIN
MULTFLT
 'F' 0.1 /
/
"""


def corner_points(size, place):
    """`place(i, j, k, cell)` gives a corner of a cell. Pillars must be straight."""
    nx, ny, nz = size
    pillars = [place(i, j, k, (min(i, nx - 1), min(j, ny - 1), min(k, nz - 1)))
               for j in range(ny + 1) for i in range(nx + 1) for k in (0, nz)]
    depths = [place((i + 1) // 2, (j + 1) // 2, (k + 1) // 2, (i // 2, j // 2, k // 2))[2]
              for k, j, i in itertools.product(range(2 * nz), range(2 * ny), range(2 * nx))]
    return (f"SPECGRID\n{nx} {ny} {nz} /\nCOORD\n{' '.join(map(str, np.ravel(pillars)))} /\n"
            f"ZCORN\n{' '.join(map(str, depths))} /\n")


class GrdeclFiles(FormatTest):
    def test_a_step(self):
        path = FIXTURES / "steps.grdecl"
        mesh = self.read(path)
        self.assert_size(mesh, 4, 4, 18)
        self.assertEqual(mesh["regions"], {1: 2, 2: 2})
        self.assertEqual([mesh["boundaries"][side] for side in ["imin", "imax", "jmin", "jmax", "top", "bottom"]],
                         [2, 2, 4, 4, 2, 2])
        refusal = self.polyvem("mesh", path, "--set", "mesh.labels=permx", status=2).stderr
        self.assertIn("cell (1, 1, 2) is 30.5", refusal)

    def test_labels_lie_where_they_should(self):
        path = FIXTURES / "steps.grdecl"
        self.assert_surface(path, "step", 2, (1, 0.5, 1))
        self.assert_surface(path, ["top", "imax", "jmin"], 8, (10 / 8, 2 / 8, 11 / 8))

    def test_properties(self):
        self.assert_integral(FIXTURES / "steps.grdecl", "PERMX * cell_i + PERMZ", 141.5 + 36.1)

    def test_either_hand_and_slanted_pillars(self):
        for x, y, z in itertools.product([1, -1], repeat=3):
            text = corner_points((2, 3, 2), lambda i, j, k, _: (x * i + 0.25 * k, y * j, z * k))
            mesh = self.read(self.write("a.grdecl", text))
            self.assert_size(mesh, 12, 12)
            self.assertEqual((mesh["vertices"], self.said), (36, ""))

    def test_a_throw_that_grows_along_the_fault(self):
        text = corner_points((2, 3, 2), lambda i, j, k, cell: (i, j, k + 0.5 * j * cell[0]))
        area = 2 * 6 + 2 * 4 + 2 * 3 + 2 * np.hypot(3, 1.5) + 2 * (3 * 1.5 / 2)
        self.assert_size(self.read(self.write("a.grdecl", text)), 12, 12, area)

    def test_inactive_and_pinched_cells(self):
        text = corner_points((2, 1, 3), lambda i, j, k, _: (i, j, [0, 1, 1 + (i == 2), 3][k]))
        self.assert_size(self.read(self.write("a.grdecl", text)), 5, 6, 22)
        mesh = self.read(self.write("a.grdecl", text + "ACTNUM\n0 1 0 3*1 /\n"))
        self.assert_size(mesh, 4, 5, 20)
        self.assertIn("2 inactive cells", self.said)
        self.assert_surface("a.grdecl", "top", 2, (1, 0.5, 0.5))

    def test_layers_that_cross(self):
        text = corner_points((1, 1, 2), lambda i, j, k, cell: (i, j, k - 0.25 * (k == 1 and cell[2] == 1)))
        mesh = self.read(self.write("a.grdecl", text))
        self.assert_size(mesh, 2, 2, 10)
        self.assertIn("moved 4 corners", self.said)

    def test_a_deck_of_blocks(self):
        self.write("parts/rock.inc", ROCK)
        mesh = self.read(self.write("A.DATA", BLOCKS))
        self.assert_size(mesh, 12, 18, 54)
        self.assertEqual(mesh["bounds"], [0, 6, 0, 1, 100, 103])
        for word in ["FEET", "'SWOF'", "SCHEDULE", "'CARFIN', 'MULTFLT'"]:
            self.assertIn(word, self.said)
        self.assertEqual(self.read("A.DATA", "--set", "mesh.labels=facies")["regions"], {1: 6, 3: 6})

    def test_operations_on_properties(self):
        self.write("parts/rock.inc", ROCK)
        self.write("A.DATA", BLOCKS)
        for name, integral in [("PERMX", 18 + 4 * 6 + 6 * 0.5), ("PORO", 4.5 + 0.25), ("NTG", 18 - 3), ("FACIES", 42)]:
            self.assert_integral("A.DATA", name, integral)

    def test_the_top_layer_is_copied_downward(self):
        grid = corner_points((2, 1, 3), lambda i, j, k, _: (i, j, k))

        def layer(k, values):
            return f"BOX\n1 2 1 1 {k} {k} /\nPERMX\n{values} /\nENDBOX\n"

        self.write("a.grdecl", grid + layer(1, "1 2") + layer(3, "10 20") + "MULTIPLY\nPERMX 5 4* 1 1 /\n/\n"
                   "COPY\nPERMX PERMY /\n/\n")
        for name in ("PERMX", "PERMY"):
            self.assert_integral("a.grdecl", name, 15 + 3 + 30)
        self.read("a.grdecl")
        self.assertIn("'PERMX' have that of the top layer", self.said)
        self.read(self.write("a.grdecl", grid + "".join(layer(k, "1 2") for k in (1, 2, 3))))
        self.assertEqual(self.said, "")

    def test_tables_are_not_properties(self):
        names = "PINCH PVTW PROPS PLYROCK ISWLX- SOLUTION RTEMPVD SWAT REGIONS MINE".split()
        text = corner_points((2, 1, 2), lambda i, j, k, _: (i, j, k)) + "".join(
            name + ("\n" if name in ("PROPS", "SOLUTION", "REGIONS") else "\n1 2 3 4 /\n") for name in names)
        self.assertEqual(set(arrays_of(self.read(self.write("a.grdecl", text)))[0]),
                         {"ISWLX-", "SWAT", "MINE", "cell_i", "cell_j", "cell_k"})
        self.assertIn("not used: 'PINCH', 'PVTW', 'PLYROCK', 'RTEMPVD'", self.said)

    def test_refusals(self):
        self.assert_refusals("a.grdecl", "steps.grdecl", [
            (("2*30.5", "30.5"), "a.grdecl:10", "PERMX has 3 values"),
            (("2*30.5", "2*30,5"), "a.grdecl:11", "decimal point"),
            (("2*30.5 /", "2*30.5"), "a.grdecl:12", "'COPY'"),
            (("2*30.5", "99999999999*1"), "a.grdecl:11", "limit"),
            (("2*3 /", "/"), "ZCORN has 30 values", "needs 32"),
            (("2 1 2 1 F", "2 1 2 1 T"), "radial"),
            (("2 1 2 1 F", "9000 9000 9000"), "a.grdecl:2", "cells"),
            (("4* 2 2", "4* 2 3"), "a.grdecl:16", "K from 2 to 3"),
            (("'X'", "'W'"), "a.grdecl:21", "'W'"),
            (("FAULTS", "INCLUDE\n'a.grdecl' /\nFAULTS"), "include itself"),
            (("FIPNUM", "ACTNUM\n4*0 /\nFIPNUM"), "no cell active")])
        self.assert_refused("a.grdecl", "DIMENS\n500 500 500 /\n", "limit")


if __name__ == "__main__":
    main()
