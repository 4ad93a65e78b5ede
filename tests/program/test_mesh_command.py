"""`polyvem mesh`: what it prints for a file and for a config, and what it writes."""

import json

from harness import ProgramTest, main

# Two unit cubes side by side, each with its own points, and a label on the face x = 0.
TWO_CUBES = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
2 7 "inlet"
3 9 "steel"
$EndPhysicalNames
$Nodes
16
{nodes}
$EndNodes
$Elements
3
1 3 2 7 1 1 4 8 5
41 5 2 9 1 1 2 3 4 5 6 7 8
42 5 2 9 1 9 10 11 12 13 14 15 16
$EndElements
"""
CORNERS = [(x + shift, y, z) for shift in (0, 1) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]


class MeshCommand(ProgramTest):
    def two_cubes(self, name="two cubes: #1, é.msh"):
        nodes = "\n".join(f"{number} {x} {y} {z}" for number, (x, y, z) in enumerate(CORNERS, 1))
        return self.write(name, TWO_CUBES.format(nodes=nodes)).name

    def figures(self, *arguments):
        return json.loads(self.polyvem("mesh", *arguments, "--json").stdout)

    def test_json_has_the_figures_after_repair(self):
        mesh = self.figures(self.two_cubes())
        self.assertEqual([mesh[key] for key in ("vertices", "faces", "cells", "parts")], [12, 11, 2, 1])
        self.assertAlmostEqual(mesh["volume"], 2, 13)
        self.assertAlmostEqual(mesh["boundary_area"], 10, 13)
        self.assertEqual(mesh["bounds"], [0, 2, 0, 1, 0, 1])
        self.assertEqual(mesh["labels"], {"boundaries": [{"name": "inlet", "number": 7, "faces": 1}],
                                          "regions": [{"name": "steel", "number": 9, "cells": 2}]})
        self.assertEqual(mesh["quality"]["repairs"]["welded_vertices"], 4)

    def test_tables_name_labels_repairs_and_cells_as_the_file_does(self):
        done = self.polyvem("mesh", self.two_cubes())
        self.assertRegex(done.stdout, r'7 "inlet" +1 face')
        self.assertRegex(done.stdout, r"welded vertices +4")
        self.assertRegex(done.stdout, r"smallest edge +0.577 +worst cells: 41, 42")
        self.assertIn("welded 4 coincident copies", done.stderr)

    def test_set_keeps_a_crack(self):
        mesh = self.figures(self.two_cubes(), "--set", "mesh.weld=false")
        self.assertEqual((mesh["vertices"], mesh["parts"]), (16, 2))

    def test_a_config_is_a_source_whatever_it_is_called(self):
        for name in ("job.YAML", "job"):
            self.write(name, "mesh: {generator: hex, cells: 8}\npipeline: {quality: false}\n")
            self.assertEqual(self.figures(name, "--set", "mesh.cells=27")["vertices"], 64)

    def test_the_converted_mesh_needs_no_repair(self):
        before = self.figures(self.two_cubes(), "--to", "out: put.vtu")
        after = self.figures("out: put.vtu")
        self.assertFalse(any(after.pop("quality")["repairs"].values()))
        del before["quality"]
        self.assertEqual(after, before)

    def test_bad_input(self):
        self.assertIn("no such file", self.polyvem("mesh", "absent.msh", status=2).stderr)
        self.assertIn(".vtu", self.polyvem("mesh", self.two_cubes(), "--to", "out.stl", status=2).stderr)
        self.assertFalse((self.folder / "out.stl").exists())


if __name__ == "__main__":
    main()
