"""Other people's meshes, and awkward and broken ones."""

import csv
import json

from harness import SHARED, main, needs_shared
from meshes import MeshTest

MESHES = SHARED / "meshes"
FLAT_CELLS = {"grdecl/benchmark_tiny_grid.grdecl": 8}  # Active cells whose top and bottom are the same in ZCORN.

# A linear solution that changes by about 1 across the mesh, with its flux given on the whole boundary.
PATCH_TEST = """
mesh: {{file: {file}}}
problem:
  exact: 1 + ((x - ({x})) + 2 * (y - ({y})) - 3 * (z - ({z}))) / {extent}
  boundary: [{{type: neumann}}]
pipeline:
  solve: {{tolerance: 1e-12}}
output: {{vtu: false}}
"""


def rows_of(table):
    with open(table, newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t"))


@needs_shared
class SharedMeshes(MeshTest):
    def check_patch_test(self, path, mesh):
        lower, upper = mesh["bounds"][::2], mesh["bounds"][1::2]
        extent = max(high - low for low, high in zip(lower, upper))
        config = PATCH_TEST.format(file=json.dumps(str(path)), extent=extent, **dict(zip("xyz", lower)))
        self.assertLess(self.solve(config)[0]["errors"]["max"], 1e-7)

    def test_manifest(self):
        for row in rows_of(MESHES / "MANIFEST.tsv"):
            with self.subTest(row["file"]):
                mesh = self.describe(MESHES / row["file"])
                self.assertEqual(mesh["cells"], int(row["cells"]))
                # The volume under a warped face depends on how it is split.
                tolerance = 1e-9 if row["planar"] == "yes" else min(0.02, float(row["planar"]))
                self.assertAlmostEqual(mesh["volume"] / float(row["volume"]), 1, delta=tolerance)
                self.check_patch_test(MESHES / row["file"], mesh)

    def test_further_formats(self):
        for row in rows_of(MESHES / "more" / "MANIFEST.tsv"):
            with self.subTest(row["file"]):
                mesh = self.describe(MESHES / "more" / row["file"])
                flat = FLAT_CELLS.get(row["file"], 0)
                self.assertEqual(mesh["quality"]["repairs"]["flat_cells"], flat)
                self.assertEqual(mesh["cells"], int(row["cells"]) - flat)
                rounding = 1e-9 if row["volume"].isdigit() else 5e-9  # The table has nine digits.
                tolerance = rounding if mesh["quality"]["warp"]["value"] == 0 else 0.02
                self.assertAlmostEqual(mesh["volume"] / float(row["volume"]), 1, delta=tolerance)
                self.check_patch_test(MESHES / "more" / row["file"], mesh)

    def test_awkward_meshes(self):
        for row in rows_of(MESHES / "awkward" / "EXPECTED.tsv"):
            path = MESHES / "awkward" / row["file"]
            with self.subTest(row["file"]):
                if row["file"].startswith("broken-"):
                    message = self.polyvem("mesh", path, status=2).stderr
                    self.assertIn(row["file"], message)
                    if row["note"].startswith(("cell 3", "point 5")):
                        self.assertRegex(message, r"\b" + row["note"].split()[1] + r"\b")
                    continue
                mesh = self.describe(path)
                self.assertEqual((mesh["cells"], mesh["vertices"]), (int(row["cells"]), int(row["vertices"])))
                for key in ("volume", "boundary_area"):  # The table is nominal: some files miss their walls by 1e-9.
                    self.assertAlmostEqual(mesh[key] / float(row[key]), 1, delta=1e-8)
                self.check_patch_test(path, mesh)


if __name__ == "__main__":
    main()
