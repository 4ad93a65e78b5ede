"""Neper's tessellations and GeDiM's folders."""

import shutil

from formats import FormatTest, fixture
from harness import main
from meshes import FIXTURES


class NeperFiles(FormatTest):
    def test_the_house(self):
        in_format_2 = [("3.4", "2.0"), ("plane\n     4 ", "")]
        for changes in [[], in_format_2]:
            mesh = self.read(self.write("house.tess", fixture("house.tess", *changes)))
            self.assert_house(mesh)
            self.assertEqual(mesh["regions"], {"poly11": 1, "poly12": 1, "group1": 1, "group2": 1})
            self.assertEqual(mesh["boundaries"], {"floor": 1})
            self.assertIn("euler-bunge:passive", self.said)
            self.assertIn("'*crysym'", self.said)

    def test_arrays(self):
        self.write("a.tess", fixture("house.tess", ("***end", "**scale *general 2 *cellid 1 1 6 2 1 12 ***end")))
        self.assert_integral("a.tess", "orientation_2 + group + seed_2 + scale2", 40 + 8 / 6 + 0.875 + 1.125 / 6 + 8)

    def test_periodicity_is_reported(self):
        text = fixture("house.tess", ("***end", "**periodicity *general 1 0 0 1 0 0 *face 0 ***end"))
        self.read(self.write("a.tess", text))
        self.assertIn("periodic", self.said)

    def test_a_short_array_is_left_out(self):
        self.assert_house(self.read(self.write("a.tess", fixture("house.tess", ("40 50 60", "40 50")))))
        self.assertIn("left out the cell array 'orientation': it has 5 numbers for 2 cells", self.said)

    def test_refusals(self):
        self.assert_refusals("a.tess", "house.tess", [
            (("3 standard", "2 standard"), "a.tess:5", "2 dimensions"),
            (("-2 7 8", "-12 7 8"), "no face 12"),
            (("***end", ""), "stops short"),
            (("***tess", "***tesr"), "raster")])


class GedimFolders(FormatTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(FIXTURES / "gedim", self.folder / "house")

    def test_the_house_with_any_separator(self):
        for separator in [*";, \t", " ; "]:
            for file in (FIXTURES / "gedim").iterdir():
                self.write("house/" + file.name, file.read_text().replace(";", separator).replace("\n", "\r\n"))
            mesh = self.read("house" if separator == ";" else "house/Cell0Ds.csv")
            self.assert_house(mesh)
            self.assertEqual((mesh["regions"], mesh["boundaries"]), ({1: 1, 2: 1}, {7: 1}))

    def test_properties_are_arrays(self):
        self.assert_integral("house", "heat", 2.5 + 4 / 6)

    def test_inactive_cells(self):
        self.write("house/Cell3Ds.csv", fixture("gedim/Cell3Ds.csv", ("\n0;1;1;", "\n0;1;0;")))
        mesh = self.read("house")
        self.assert_size(mesh, 1, 1 / 6)
        self.assertIn("1 inactive cell", self.said)

    def test_refusals(self):
        for name, change, *parts in [("Cell0Ds.csv", ("1.5", "1,5"), "Cell0Ds.csv:10", "decimal point"),
                                     ("Cell0Ds.csv", ("1.5", "nan"), "Cell0Ds.csv:10", "finite"),
                                     ("Cell2Ds.csv", ("\n9;0;1;3;7", "\n9;0;1;3;70"), "Cell2Ds.csv:11", "no vertex 70"),
                                     ("Cell3Ds.csv", (";8;9\n", "\n"), "Cell3Ds.csv:3", "promises 5")]:
            self.assert_refused("house/" + name, fixture("gedim/" + name, change), *parts)
            self.write("house/" + name, fixture("gedim/" + name))


if __name__ == "__main__":
    main()
