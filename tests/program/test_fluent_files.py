"""Fluent's mesh and case files, text and binary."""

import itertools
import re
import struct

import meshio
import numpy as np
from vtkmodules.vtkIOGeometry import vtkFLUENTReader

from formats import FormatTest, fixture
from harness import main
from meshes import FIXTURES


def in_binary(text, real="d", order="<", integer="i"):
    def convert(section):
        index = int(section[1]) + (3000 if real == "d" else 2000)
        words = section[3].split()
        body = (struct.pack(f"{order}{len(words)}{real}", *map(float, words)) if section[1] == b"10" else
                struct.pack(f"{order}{len(words)}{integer}", *(int(word, 16) for word in words)))
        return b"(%d (%s)\n(%s)\nEnd of Binary Section   %d)" % (index, section[2], body, index)
    machine = b"(4 (%d 0 0 1 2 4 4 4 8 4 4))\n" % (60 if order == "<" else 23)
    return machine + re.sub(rb"\((\d+) \(([^()]*)\)\(\n([^()]*)\)\)", convert, text.encode())


class Bricks:
    """Writes boxes as cells, each side of which is a face that it shares with any box that has the same."""

    def __init__(self, boxes):
        self.nodes, self.faces = {}, {}
        for cell, box in enumerate(boxes, 1):
            for axis, end in itertools.product(range(3), range(2)):
                self.faces.setdefault((*box[:axis], (box[axis][end],) * 2, *box[axis + 1:]), [0, 0])[end] = cell

    def number(self, face):
        return list(self.faces).index(face) + 1

    def text(self, zone_of, rest):
        """`zone_of(face, cells)` gives the id and the type of a face's zone."""
        sections = ""
        for number, (face, cells) in enumerate(self.faces.items(), 1):
            a, b, d, c = (self.nodes.setdefault(point, len(self.nodes) + 1)
                          for point in sorted(set(itertools.product(*face))))
            zone, kind = zone_of(face, cells)
            row = " ".join(f"{index:x}" for index in (a, b, c, d, *cells))
            sections += f"(13 ({zone:x} {number:x} {number:x} {kind:x} 4)(\n{row}\n))\n"
        points = "".join(f"{x} {y} {z}\n" for x, y, z in self.nodes)
        return f"(2 3)\n{sections}(10 (1 1 {len(self.nodes):x} 1 3)(\n{points}))\n{rest}"


class FluentFiles(FormatTest):
    def test_the_house_in_every_encoding(self):
        text = fixture("house.cas")
        for content in [text, *(in_binary(text, *form) for form in ["f<i", "f>i", "d<i", "d>i", "d<q"])]:
            mesh = self.read(self.write("house.msh", content))
            self.assert_house(mesh)
            self.assertEqual(mesh["regions"], {"room": 1, "attic": 1})
            self.assertEqual((mesh["boundaries"]["floor"], mesh["boundaries"]["outside"]), (1, 8))
            self.assertEqual(self.said, "")

    def test_vtk_reads_the_same_binary_file(self):
        """This holds the writer above to another reader."""
        reader = vtkFLUENTReader()
        reader.SetFileName(str(self.write("house.cas", in_binary(fixture("house.cas", (':-)', ""))))))
        self.write("house.dat", "")
        reader.Update()
        blocks = [reader.GetOutput().GetBlock(i) for i in range(2)]
        self.assertEqual([block.GetCell(0).GetBounds() for block in blocks], [(0, 1, 0, 1, 0, 1), (0, 1, 0, 1, 1, 1.5)])

    def test_an_interior_zone_takes_conditions(self):
        self.assert_surface(FIXTURES / "house.cas", "ceiling", 1, (0.5, 0.5, 1))

    def test_two_sided_walls_stay_apart(self):
        shadowed = [("5 6 7 8 2 1\n))", "5 6 7 8 0 1\n))\n(13 (4 b b 3 4)(\n5 6 7 8 2 0\n))\n"
                     "(18 (1 1 3 4)(\n2 b\n))\n(39 (4 wall ceiling-shadow 1)(\n(material . \"a (b\") (on? . #f)))")]
        for changes in [[], shadowed]:
            mesh = self.read(self.write("a.cas", fixture("house.cas", ("interior", "wall"), *changes)))
            self.assert_size(mesh, 2, 7 / 6, 7 + 2**0.5)
            self.assertIn("two-sided walls 'ceiling", self.said)

    def test_what_is_left_out_is_reported(self):
        mesh = self.read(self.write("a.cas", fixture("house.cas", ("wall floor", "periodic floor"),
                                                     ("(12 (2 2 2 1 0)", "(37 ((a 1)))\n(12 (2 2 2 0 0)"))))
        self.assert_size(mesh, 1, 1, 6)
        for words in ["periodic zones 'floor'", "dead zones 'attic'", "settings"]:
            self.assertIn(words, self.said)

    def test_hanging_nodes(self):
        """A coarse cube beside one that was refined into eight; the file keeps the parent and its faces."""
        halves = [(0, 1), (1, 2)]
        children = list(itertools.product([(2, 3), (3, 4)], halves, halves))
        bricks = Bricks([((0, 2), (0, 2), (0, 2)), *children, ((2, 4), (0, 2), (0, 2))])
        pieces = [((2, 2), y, z) for y in halves for z in halves]
        for piece in pieces:
            bricks.faces[piece][1] = 1
        parent = bricks.number(((2, 2), (0, 2), (0, 2)))
        numbers = " ".join(f"{bricks.number(piece):x}" for piece in pieces)
        text = bricks.text(lambda face, cells: (6, 31) if 10 in cells else (4, 2) if all(cells) else (5, 3),
                           "(12 (2 1 9 1 4))\n(12 (3 a a 20 4))\n(58 (a a 3 2)(\n8 2 3 4 5 6 7 8 9\n))\n"
                           f"(59 ({parent:x} {parent:x} 6 4)(\n4 {numbers}\n))")
        for content in [text, in_binary(text)]:
            mesh = self.read(self.write("a.cas", content))
            self.assert_size(mesh, 9, 16, 40)
            self.assertEqual((mesh["regions"], mesh["boundaries"][5]), ({2: 9}, 25))

    def test_the_sides_of_an_interface_are_joined(self):
        bricks = Bricks([((0, 1), (0, 2), (0, 1)), ((1, 2), (1, 3), (0, 1))])
        cut = ((1, 1), (1, 2), (0, 1))
        bricks.faces[cut] = [2, 1]
        text = bricks.text(lambda face, _: (6, 2) if face == cut else (4, 24) if face[0] == (1, 1) else (5, 3),
                           "(12 (2 1 2 1 4))\n(61 (d d)(\n2 7\n))")
        self.assert_size(self.read(self.write("a.cas", text)), 2, 4, 18)

    def test_what_meshio_writes(self):
        points = np.array([*itertools.product([0, 1], repeat=3), (2, 0, 0)], float)
        for binary, integer in [(False, np.int64), (True, np.int32), (True, np.int64)]:
            cells = [("hexahedron", [[0, 4, 6, 2, 1, 5, 7, 3]]), ("triangle", [[4, 6, 8]]),
                     ("pyramid", [[4, 6, 7, 5, 8]])]
            mesh = meshio.Mesh(points, [(kind, np.array(rows, integer)) for kind, rows in cells])
            meshio.write(self.folder / "a.msh", mesh, "ansys", binary=binary)
            self.assert_size(self.read("a.msh"), 2, 4 / 3)

    def test_refusals(self):
        self.assert_refusals("a.cas", "house.cas", [
            (("(2 3)", "(2 2)"), "a.cas:2", "2 dimensions"),
            (("3 9 6 5", "3 b 6 5"), "node 11"),
            (("3 9 6 5", "3 9 6 x"), "a.cas:28", "'x'"),
            (("(10 (5 1 9", "(10 (5 1 fffffff"), "a.cas:6", "cannot hold"),
            (("(13 (3 2 2", "(13 (3 1 1"), "face 1 is there twice"),
            (("outside)())", "outside)("), "never closed")])
        self.assert_refused("a.cas", in_binary(fixture("house.cas"))[:260], "near byte", "stops short")


if __name__ == "__main__":
    main()
