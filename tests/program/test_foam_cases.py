"""OpenFOAM cases: which mesh is taken, what its patches and zones mean, and its fields."""

import numpy as np

from harness import main
from meshes import MeshTest, arrays_of, cell_array, counts_of, labels_of


def listed(items):
    return f"{len(items)}(" + " ".join(listed(item) if isinstance(item, list) else str(item) for item in items) + ")"


class FoamCases(MeshTest):
    def save_file(self, name, body, class_name="none", form="ascii"):
        header = f"FoamFile {{ format {form}; class {class_name}; }}\n"
        self.write("case/" + name, header.encode() + (body if isinstance(body, bytes) else body.encode()))

    def save_points(self, folder, cells, height=1):
        points = [f"({x} {y} {z * height})" for x in range(cells + 1) for y, z in [(0, 0), (1, 0), (1, 1), (0, 1)]]
        self.save_file(folder + "/polyMesh/points", listed(points))

    def save_row(self, folder, cells, baffle=()):
        """Unit cubes along x. With a baffle, the first two are parted by patches of these types."""
        def across(x):
            return [4 * x + corner for corner in range(4)]

        inner = range(2 if baffle else 1, cells)
        sides = [([4 * x + i, 4 * x + (i + 1) % 4, 4 * x + 4 + (i + 1) % 4, 4 * x + 4 + i], x)
                 for x in range(cells) for i in range(4)]
        patches = [("inlet(1)", "patch", [(across(0)[::-1], 0)]), ("outlet", "patch", [(across(cells), cells - 1)]),
                   ("sides", "wall", sides)]
        patches += zip(["front", "back", "blocked"], baffle,
                       [[(across(1), 0)], [(across(1)[::-1], 1)], [(across(1), 0)]])
        faces, entries = [(across(x), x - 1) for x in inner], []
        for name, kind, members in patches:
            entries.append(f"{name} {{ type {kind}; nFaces {len(members)}; startFace {len(faces)}; }}")
            faces += members
        self.save_points(folder, cells)
        for name, items in [("faces", [face for face, _ in faces]), ("owner", [cell for _, cell in faces]),
                            ("neighbour", inner), ("boundary", entries)]:
            self.save_file(f"{folder}/polyMesh/{name}", listed(items))

    def test_an_ordinary_case_says_nothing(self):
        self.save_row("constant", 2)
        self.save_file("0/T", "internalField uniform 1;", "volScalarField")
        self.save_file("constant/transportProperties", "DT 1;", "dictionary")
        self.assertEqual(labels_of(self.describe("case"))[1],
                         {("inlet(1)", None): 1, ("outlet", None): 1, ("sides", None): 8})
        self.assertEqual(self.said, "")

    def test_walls_stay_apart_and_coupled_patches_join(self):
        for baffle, area in [(("wall", "wall"), 12), (("patch", "mappedWall"), 12), (("cyclic", "cyclic"), 10),
                             (("cyclicAMI", "cyclicAMI"), 10), (("processor", "processor"), 10),
                             (("cyclicACMI; nonOverlapPatch blocked", "cyclicACMI", "wall"), 10)]:
            with self.subTest(baffle):
                self.save_row("constant", 2, baffle)
                self.assertEqual(self.describe("case", "--to", "a.vtu")["boundary_area"], area)
                self.assertEqual("coupled patches 'front', 'back'" in self.said, area == 10)
                self.assertEqual(self.describe("a.vtu")["boundary_area"], area)

    def test_the_latest_mesh_is_taken(self):
        for folder, cells in [("constant", 1), ("2", 2), ("10", 3)]:
            self.save_row(folder, cells)
        self.save_points("1.5e+01", 3, height=2)
        self.save_file("20/T", "internalField uniform 1;", "volScalarField")
        self.write("case/a.foam", "")
        for source, volume, said in [("case", 6, "time 1.5e+01"), ("case/a.foam", 6, "time 1.5e+01"),
                                     ("case/20", 6, ""), ("case/1.5e+01/polyMesh", 6, ""),
                                     ("case/10/", 3, "not the latest"), ("case/constant", 1, "not the latest"),
                                     ("case/constant/polyMesh/faces", 1, "1.5e+01/polyMesh")]:
            with self.subTest(source):
                self.assertAlmostEqual(self.describe(source)["volume"], volume, 12)
                self.assertIn(said, self.said) if said else self.assertEqual(self.said, "")

    def test_regions_and_processors_are_named(self):
        self.save_row("processor0/constant", 1)
        self.assertIn("'processor0'; join them", self.polyvem("mesh", "case", status=2).stderr)
        self.save_row("constant/air", 2)
        self.save_row("constant/heater", 3)
        self.assertIn("regions 'air', 'heater'", self.polyvem("mesh", "case", status=2).stderr)
        self.save_file("0/heater/T", "internalField uniform 7;", "volScalarField")
        self.assertEqual(arrays_of(self.describe("case/constant/heater"))[0], {"T": (1, 7, 7, 0)})
        self.save_row("constant", 5)
        self.assertEqual(self.describe("case")["cells"], 5)
        for name in ("'air', 'heater'", "'processor0'"):
            self.assertIn(name, self.said)

    def test_zones(self):
        self.save_row("constant", 3)
        zone = b"%s { type faceZone; faceLabels List<label> 1(%s); flipMap List<bool> 1(%s); }"
        zones = [zone % (name, np.int32(face).tobytes(), b"\1") for name, face in [(b"foil", 1), (b"outlet", 2)]]
        self.save_file("constant/polyMesh/faceZones", b"2(" + b"\n".join(zones) + b")", form="binary")
        self.save_file("constant/polyMesh/pointZones", "1(pin { pointLabels 1(0); })")
        faces = counts_of(self.describe("case"))
        self.assertEqual([faces[name] for name in ("foil", "outlet", "outlet_zone")], [(0, 1), (1, 0), (1, 0)])
        self.assertIn("point zones 'pin'", self.said)

    def test_groups_of_patches_are_labels(self):
        self.save_row("constant", 2, ("wall; inGroups List<word> 2(baffle outlet)", 'wall; inGroups ("baffle" back)'))
        self.assertEqual(counts_of(self.describe("case")),
                         {"inlet(1)": (1, 0), "outlet": (1, 0), "sides": (8, 0), "front": (1, 0), "back": (1, 0),
                          "baffle": (2, 0), "outlet_group": (1, 0)})
        self.assertIn("the group 'outlet' is called 'outlet_group'", self.said)

    def test_binary_files_that_do_not_give_their_widths(self):
        self.save_row("constant", 1)
        points = np.array([(x, y, z) for x in (0, 3) for y, z in [(0, 0), (1, 0), (1, 1), (0, 1)]])
        for real, whole in [("<f4", "<i8"), ("<f8", "<i4")]:
            self.save_file("constant/polyMesh/points", b"8\n(%s)\n" % points.astype(real).tobytes(), form="binary")
            self.save_file("constant/polyMesh/owner", b"6\n(%s)\n" % np.zeros(6, whole).tobytes(), form="binary")
            self.assertAlmostEqual(self.describe("case")["volume"], 3, 13)

    def test_fields(self):
        self.save_row("constant", 2)
        start = "dimensions [0 2 -1 0 0 0 0];\n#include \"other\"\ninternalField "
        for name, kind, value in [("0/T", "Scalar", "uniform 1"), ("5/T", "Scalar", "nonuniform List<scalar> 2(3 4)"),
                                  ("0/K", "SymmTensor", "uniform (1 2 3 4 5 6)"), ("0/p", "Scalar", "uniform $p0"),
                                  ("0/old", "Scalar", "nonuniform List<scalar> 3{1}")]:
            self.save_file(name, start + value + ";\nboundaryField {}", f"vol{kind}Field")
        self.save_file("5/U", (start + "nonuniform List<vector> 2(").encode() + np.arange(6.0).tobytes() + b");",
                       "volVectorField", "binary")
        self.save_file("5/phi", start + "uniform 1;", "surfaceScalarField")
        self.assertEqual(set(arrays_of(self.describe("case", "--to", "a.vtu"))[0]), {"T", "K", "U"})
        for name in ("'p'", "'old'"):
            self.assertIn("left out the cell array " + name, self.said)
        grid = self.read_with_vtk(self.folder / "a.vtu")
        self.assertEqual([cell_array(grid, name)[1].tolist() for name in "TUK"],
                         [4, [3, 4, 5], [1, 2, 3, 2, 4, 5, 3, 5, 6]])
        self.assertEqual(arrays_of(self.describe("case/0"))[0]["T"], (1, 1, 1, 0))


if __name__ == "__main__":
    main()
