"""Abaqus input files, as people, Abaqus/CAE and meshio write them."""

import meshio
import numpy as np

from formats import FormatTest, fixture
from grids import CORNERS
from harness import main
from meshes import FIXTURES


def nodes(points, first=1):
    return "*Node\n" + "".join(f"{first + i}, {x}, {y}, {z}\n" for i, (x, y, z) in enumerate(points))


CUBE = nodes(CORNERS) + "*Element, type=C3D8, elset=all\n1, 1, 2, 3, 4, 5, 6, 7, 8\n"

ASSEMBLY = f"""*Part, name=Brick
{CUBE}*Nset, nset=top, generate
5, 8
*Solid Section, elset=ALL, material=Steel
,
*End Part
*Part, name=Spare
*End Part
*Assembly, name=Assembly
*Instance, name=A, part=brick
*End Instance
*Instance, name="B 1", part=Brick
1., 0., 0.
1., 1., 0., 1., 1., 1., 90.
*End Instance
*Elset, elset=_far_S3, internal, instance="B 1"
1,
*Surface, type=ELEMENT, name=far
_far_S3, S3
*Elset, elset=both
A.1, "B 1".all
*Nset, nset=corner, instance=A
1
*End Assembly
*Step
*Node Output
U,
*End Step
"""


class AbaqusFiles(FormatTest):
    def test_the_house(self):
        mesh = self.read(FIXTURES / "house.inp")
        self.assert_house(mesh)
        self.assertEqual((mesh["regions"], mesh["boundaries"]), ({"room": 1, "attic": 1}, {"floor": 1, "all": 9}))

    def test_instances_are_moved_and_then_turned(self):
        mesh = self.read(self.write("two.inp", ASSEMBLY))
        self.assert_size(mesh, 2, 2)
        np.testing.assert_allclose(mesh["bounds"], [0, 2, 0, 2, 0, 1], atol=1e-14)
        self.assertEqual(mesh["regions"], {"A": 1, "B 1": 1, "A.all": 1, "B 1.all": 1, "both": 2, "Steel": 2})
        self.assertEqual(mesh["boundaries"], {"A.top": 1, "B 1.top": 1, "far": 1})
        self.assert_surface("two.inp", "far", 1, (2, 1.5, 0.5))
        for word in ["'Spare'", "'corner'", "'*Node Output'", "same numbers"]:
            self.assertIn(word, self.said)

    def test_names_with_dots_and_quotes(self):
        more = '*Surface, name=a\n"A.1".all, S2\n*Surface, name=b\n"A.1"."my.set", S2\n*Surface, name=c\nA.1, S2\n'
        text = ASSEMBLY.replace('"B 1"', '"A.1"').replace("*Solid", '*Elset, elset="my.set"\n1\n*Solid')
        self.write("a.inp", text.replace("*End Assembly", more + "*End Assembly"))
        self.assert_surface("a.inp", "a", 1, (1.5, 1.5, 1))
        self.assert_surface("a.inp", "b", 1, (1.5, 1.5, 1))
        self.assert_surface("a.inp", "c", 1, (0.5, 0.5, 1))

    def test_combined_surfaces(self):
        text = CUBE + "*Surface, name=free\nall,\n*Surface, name=ends\n1, S1\n1, S2\n*Surface, name=top\n1, S2\n"
        for name, operation, operands in [("sides", "difference", "free, ends"), ("cap", "UNION", "sides,\ntop"),
                                          ("lid", "intersection", "cap, ends")]:
            text += f"*Surface, name={name}, combine={operation}\n{operands}\n"
        mesh = self.read(self.write("a.inp", text + "*Surface, name=cut, crop\nfree\n"))
        self.assertEqual(mesh["boundaries"], {"free": 6, "ends": 2, "top": 1, "sides": 4, "cap": 5, "lid": 1})
        self.assertIn("not used: '*Surface, name=cut'", self.said)
        self.assert_surface("a.inp", "lid", 1, (0.5, 0.5, 1))
        self.assert_refused("a.inp", text.replace("cap, ends", "cap"), "DIFFERENCE of two")

    def test_parameters(self):
        start = "*Parameter\nL = 2.\n"
        self.assert_refused("a.inp", start + CUBE.replace("7, 1, 1, 1", "7, 1, 1, <L>"), "a.inp:10", "*PARAMETER")
        text = start + CUBE + "*Initial Conditions, type=temperature\n1, <L>\n"
        self.assert_size(self.read(self.write("a.inp", text)), 1, 1)
        self.assertIn("left out the point array 'temperature'", self.said)

    def test_the_faces_of_each_shape(self):
        """Abaqus lists the corners of S1, S2, ... so."""
        points = np.array(CORNERS, float) * [1, 2, 3]
        for kind, corners, faces in [
                ("C3D4", [0, 1, 3, 4], ["123", "142", "243", "341"]),
                ("DC3D6", [0, 1, 3, 4, 5, 7], ["123", "465", "1254", "2365", "3146"]),
                ("C3D8I", range(8), ["1234", "5876", "1562", "2673", "3784", "4851"])]:
            own = points[list(corners)]
            text = nodes(own) + f"*Element, type={kind}\n1, " + ", ".join(map(str, range(1, len(own) + 1))) + "\n"
            self.write("one.inp", text + "".join(f"*Surface, name=S{i}\n1, S{i}\n" for i in range(1, len(faces) + 1)))
            where = [" and ".join(f"abs({axis} - {value}) < 1e-9" for axis, value in zip("xyz", centre))
                     for centre in (own[[int(digit) - 1 for digit in face]].mean(axis=0) for face in faces)]
            boundary = [{"label": f"S{i + 1}", "where": place, "type": "dirichlet", "value": 0}
                        for i, place in enumerate(where)]
            self.assertEqual(len(self.outflows("one.inp", {"boundary": boundary})), len(faces))  # Each must match.

    def test_includes_and_continued_lines(self):
        self.write("sub/points.txt", nodes(CORNERS).removeprefix("*Node\n"))
        self.write("sub/cells.inp", "*ELEMENT,\n TYPE = c3d20r,\n elset=a\n*INCLUDE, INPUT=rows.txt\n")
        self.write("sub/rows.txt", "1, 1,2,3,4,5,6,7,8, 9,10,11,12,13,14,15,\n** The rest:\n16,17,18,19,20\n")
        mesh = self.read(self.write("main.inp", "*NODE, INPUT=sub/points.txt\r\n*include, input=sub\\cells.inp\r\n"))
        self.assert_size(mesh, 1, 1, 6)
        self.assertIn("higher order", self.said)
        self.assert_refused("sub/rows.txt", "*include, input=rows.txt\n", "rows.txt:1", "include itself")
        self.assert_refused("main.inp", CUBE + "*Include, input=none.inp", "main.inp:12", "none.inp")

    def test_local_systems(self):
        tall = CUBE.replace("1, 1\n", "2, 1\n")
        turned = self.read(self.write("a.inp", "*System\n5, 0, 0, 5, 2, 0\n5, 0, 1\n" + tall))
        np.testing.assert_allclose(turned["bounds"], [5, 6, 0, 1, 0, 2], atol=1e-14)
        tetrahedron = "*Element, type=C3D4\n1, 1, 2, 3, 4\n"
        for system, points in [("C", [(0, 0, 0), (2, 0, 0), (3, 90, 0), (0, 0, 4)]),
                               ("S", [(0, 0, 0), (2, 0, 0), (3, 90, 0), (4, 0, 90)])]:
            text = nodes(points).replace("*Node", f"*Node, system={system}") + tetrahedron
            self.assert_size(self.read(self.write("a.inp", text)), 1, 4)

    def test_shells_label_faces_and_other_elements_are_reported(self):
        mesh = self.read(self.write("a.inp", CUBE + "*Element, type=S4R, elset=skin\n2, 1, 2, 3, 4\n"
                                    "*Element, type=B31, elset=rod\n3, 1, 7\n*Surface, name=free\nall,\n"
                                    "*Elset, elset=huge, generate\n1, 4000000000000, 2\n*Elset, elset=odd\n1, 77\n"))
        self.assertEqual(mesh["regions"], {"all": 1, "huge": 1, "odd": 1})
        self.assertEqual(mesh["boundaries"], {"skin": 1, "free": 6})
        for word in ["'B31'", "'rod'", "'77'"]:
            self.assertIn(word, self.said)

    def test_cohesive_elements_without_thickness_join_their_neighbours(self):
        text = (CUBE + nodes(np.add(CORNERS, [0, 0, 1]), 11) + "*Element, type=C3D8\n2, 11,12,13,14,15,16,17,18\n"
                "*Element, type=COH3D8\n3, 5,6,7,8,11,12,13,14\n")
        self.assert_size(self.read(self.write("a.inp", text)), 2, 2, 10)

    def test_a_sheet_of_nodes_inside(self):
        self.write("a.inp", fixture("house.inp") + "*Nset, nset=ceiling, generate\n50, 80, 10\n")
        self.assert_surface("a.inp", "ceiling", 1, (0.5, 0.5, 1))

    def test_distributions_and_temperatures_are_arrays(self):
        self.write("a.inp", fixture("house.inp") + "*Distribution, name=k, location=ELEMENT, table=t\n"
                   ", 2.\nattic, 12.\n*Initial Conditions, type=TEMPERATURE\nall, 6.\n")
        self.assert_integral("a.inp", "k + temperature", 2 + 2 + 7)

    def test_what_meshio_writes(self):
        meshio.write(self.folder / "a.inp", meshio.Mesh(np.array(CORNERS, float), [("hexahedron", [range(8)])]))
        self.assert_size(self.read("a.inp"), 1, 1, 6)

    def test_refusals(self):
        self.assert_refusals("a.inp", "house.inp", [
            (("12, 50", "12, 55"), "a.inp:17", "node 55"),
            (("12, 50,", "12,"), "a.inp:17", "has 4 nodes"),
            (("12, 50", "11, 50"), "a.inp:17", "two elements"),
            (("0.5, 0.5, 1.5", "0,5, 0,5, 1,5"), "a.inp:12", "decimal point"),
            (("1.5", "high"), "a.inp:12", "'high'"),
            (("S1", "S7"), "a.inp:21", "S1 to S6"),
            (("12, 12, 1", "12, 12, 0"), "a.inp:19", "steps of 0"),
            (("*Heading", "*Ngen"), "a.inp:1", "'*Ngen' is not read")])
        self.assert_refused("a.inp", CUBE + "*Elset, elset=all\nall, all\n" * 40, "limit")


if __name__ == "__main__":
    main()
