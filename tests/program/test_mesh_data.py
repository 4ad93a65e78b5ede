"""What Gmsh, TetGen, FVCA6 and OpenVolumeMesh files hold besides the mesh is kept or reported."""

from harness import main
from meshes import FIXTURES, MeshTest, arrays_of, labels_of


def view(section, name, rows, step=0):
    lines = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    return f'${section}\n1\n"{name}"\n1\n0.5\n3\n{step}\n{len(rows[0]) - 1}\n{len(rows)}\n{lines}$End{section}\n'


class MeshData(MeshTest):
    house = (FIXTURES / "house_22.msh").read_text()

    def test_gmsh_views(self):
        views = (view("ElementData", "k", [(11, 9), (12, 9)]) + view("ElementData", "k", [(12, 2.5)], step=1)
                 + view("NodeData", "wind speed", [(10, 1, 2, 3), (9_000_000_000, 4, 5, 6)])
                 + view("ElementData", "broken", [(11, "x")]) + view("ElementData", "elsewhere", [(99, 1)])
                 + view("ElementNodeData", "jumps", [(12, 1, 1)]))
        mesh = self.describe(self.write("a.msh", self.house + views))
        self.assertEqual(arrays_of(mesh), ({"k": (1, 2.5, 2.5, 1)}, {"wind speed": (3, 1, 6, 21)}))
        for words in ("last step of 'k'", "'broken'", "'elsewhere'", "'jumps'"):
            self.assertIn(words, self.said)
        self.assertRegex(self.polyvem("mesh", "a.msh").stdout, r'Cell arrays\n  "k" +2.5 to 2.5, 1 value missing')

    def test_a_gmsh_view_on_faces_too(self):
        floor = next(line.split()[0] for line in self.house.splitlines() if line.split()[1:4] == ["3", "2", "7"])
        mesh = self.describe(self.write("a.msh", self.house + view("ElementData", "k", [(floor, 5), (11, 1), (12, 2)])))
        self.assertEqual(arrays_of(mesh)[0], {"k": (1, 1, 2, 0)})
        self.assertIn("the cell data 'k' have on 2D", self.said)

    def test_a_gmsh_mesh_that_comes_again(self):
        renumbered = self.house.replace("\n12 7", "\n77 7") + view("ElementData", "k", [(77, 3)])
        mesh = self.describe(self.write("a.msh", self.house + renumbered))
        self.assertEqual((mesh["cells"], arrays_of(mesh)[0]), (2, {"k": (1, 3, 3, 1)}))
        self.assertNotIn("warning", self.said)
        mesh = self.describe(self.write("a.msh", self.house + self.house.replace("0.5 0.5 1.5", "0.5 0.5 2")))
        self.assertAlmostEqual(mesh["volume"], 7 / 6, 14)
        self.assertIn("only the first mesh is read", self.said)

    def test_gmsh_periodic_pairs_and_words_after_names(self):
        text = self.house.replace('"room"', '"room" 3D_block').replace('"floor"', '"floor" lower_dimensional_block')
        for pairs, is_said in [("0", False), ("1\n2 1 2\n1\n10 50", True)]:
            mesh = self.describe(self.write("a.msh", text + f"$Periodic\n{pairs}\n$EndPeriodic\n"))
            self.assertEqual(labels_of(mesh), ({("room", 1): 1, ("attic", 2): 1}, {("floor", 7): 1}))
            self.assertEqual("periodic pairs" in self.said, is_said)

    def test_tetgen_attributes(self):
        self.write("a.node", (FIXTURES / "roof.node").read_text())
        mesh = self.describe(self.write("a.ele", "2 4 2\n1 1 2 3 5 0.5 1\n2 1 3 4 5 1.5 2\n"))
        self.assertEqual(arrays_of(mesh), ({"attribute_1": (1, 0.5, 1.5, 0), "attribute_2": (1, 1, 2, 0)},
                                           {"point_attribute_1": (1, 0.25, 0.25, 0), "point_marker": (1, 1, 1, 0)}))

    def test_ovm_properties(self):
        more = ('CProp vec3d "wind speed"\n1 2 3\n4 5 6\nCProp string "remark"\n1:a\n1:b\nHFProp double "weights"\n1\n'
                'CProp double "short"\n1\nVProp float "height"\n' + "0.5\n" * 9)
        cells, points = arrays_of(self.describe(self.write("a.ovm", (FIXTURES / "house.ovm").read_text() + more)))
        self.assertEqual((cells["wind speed"], points), ((3, 1, 6, 0), {"height": (1, 0.5, 0.5, 0)}))
        for name in ("'remark'", "'weights'", "'short'"):
            self.assertIn(name, self.said)


if __name__ == "__main__":
    main()
