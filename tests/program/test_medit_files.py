"""Medit's files, text and binary."""

import itertools
import struct

import meshio

from formats import FormatTest, fixture
from harness import main
from meshes import FIXTURES, arrays_of, point_array

CODES = {"Vertices": 4, "Edges": 5, "Quadrilaterals": 7, "Hexahedra": 10, "Pyramids": 49}

POLYHEDRA = """InnerPolygonHeaders 10  1 0 5 0 9 0 13 0 17 0 21 0 25 0 28 0 31 0 34 0
InnerPolygonVertices 36  1 4 3 2  5 6 7 8  1 2 6 5  2 3 7 6  3 4 8 7  4 1 5 8  5 6 9  6 7 9  7 8 9  8 5 9
PolyhedraHeaders 2  1 1  7 2
PolyhedraFaces 11  1 2 3 4 5 6  -2 7 8 9 10
BoundaryPolygonHeaders 1  1 7
BoundaryPolygonVertices 4  1 2 3 4
"""


def in_binary(text, version, order):
    real, position, integer = "fddd"[version - 1], "iiqq"[version - 1], "iiiq"[version - 1]
    content = struct.pack(f"{order}3i{position}i", 1, version, 3, 0, 3)
    words = text.split()
    for keyword, code in CODES.items():
        count, *rest = map(float, itertools.takewhile(lambda word: word[0].isdigit(), words[words.index(keyword) + 1:]))
        types = integer + ((3 * real + integer) * int(count) if keyword == "Vertices" else integer * len(rest))
        body = struct.pack(order + types, *(n if t == real else int(n) for t, n in zip(types, [count, *rest])))
        end = len(content) + 4 + struct.calcsize(position) + len(body)
        content += struct.pack(f"{order}i{position}", code, end) + body
    return content + struct.pack(f"{order}i{position}", 54, 0)


class MeditFiles(FormatTest):
    def assert_labelled_house(self, path):
        mesh = self.read(path)
        self.assert_house(mesh)
        self.assertEqual((mesh["regions"], mesh["boundaries"]), ({1: 1, 2: 1}, {7: 1}))
        return self.said

    def test_the_house_in_every_encoding(self):
        text = fixture("house.mesh")
        for content in [text, *(in_binary(text, *form) for form in itertools.product([1, 2, 3, 4], "<>"))]:
            self.assertIn("not used: 'Edges'", self.assert_labelled_house(self.write("house", content)))

    def test_what_meshio_writes(self):
        for name in ["a.mesh", "a.meshb"]:
            meshio.write(self.folder / name, meshio.read(FIXTURES / "house.mesh"))
            self.assert_labelled_house(name)

    def test_polyhedra(self):
        self.assert_labelled_house(self.write("a.mesh", fixture("house.mesh").split("Edges")[0] + POLYHEDRA))

    def test_solutions_are_arrays(self):
        start = "MeshVersionFormatted 2\nDimension 3\n"
        self.write("a.mesh", fixture("house.mesh"))
        self.write("a.sol", start + "SolAtVertices 9\n2 1 3\n" + "6  11 12 22 13 23 33\n" * 9 +
                   "SolAtPyramids 1\n1 1\n12\nSolAtHexahedra 1\n1 1\n5\nEnd\n")
        self.assert_integral("a.mesh", "sol1 + cell_sol1 + 6*(sol2_4 - sol2_2)", 7 + 7 + 7 * 9)
        self.describe("a.mesh", "--to", "a.vtu")
        self.assertEqual(point_array(self.read_with_vtk(self.folder / "a.vtu"), "sol2")[0].tolist(),
                         [11, 12, 13, 12, 22, 23, 13, 23, 33])
        self.write("a.sol", start + "SolAtVertices 1\n1 1\n0\n")
        self.assertIn("a.sol: a solution has 1 row", self.assert_labelled_house("a.mesh"))

    def test_arrays_that_do_not_fit_are_left_out(self):
        solutions = "SolAtVertices 1\n1 1\n0\nSolAtHexahedra 1\n257 " + "1 " * 514 + "\nEnd"
        cells, points = arrays_of(self.describe(self.write("a.mesh", fixture("house.mesh", ("End", solutions)))))
        self.assertEqual((len(cells), "sol1" in points), (256, False))
        for words in ["point array 'sol1'", "cell array 'cell_sol257'"]:
            self.assertIn("left out the " + words, self.said)

    def test_higher_orders_under_linear_keywords(self):
        self.assert_labelled_house(self.write("a.mesh", fixture("house.mesh", ("5 6 7 8 9", "5 6 7 8 9" + " 1" * 9))))

    def test_refusals(self):
        self.assert_refusals("a.mesh", "house.mesh", [
            (("Dimension\n3", "Dimension\n2"), "a.mesh:3", "2 dimensions"),
            (("5 6 7 8 9", "5 6 7 8 10"), "row 1 of Pyramids", "vertex 10"),
            (("Vertices\n9", "Vertices\n8"), "a.mesh:15", "expected a keyword"),
            (("Pyramids\n1", "Pyramids\n99999999"), "promises")])
        self.assert_refused("a.meshb", in_binary(fixture("house.mesh"), 2, "<")[:200], "near byte", "stops short")


if __name__ == "__main__":
    main()
