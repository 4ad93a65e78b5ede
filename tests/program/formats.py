"""What the tests of the Abaqus, Fluent, Neper, Eclipse, Medit and GeDiM readers share."""

import json

from meshes import FIXTURES, MeshTest, labels_of


def fixture(name, *changes):
    """The text of a small mesh, with each (old, new) replaced."""
    text = (FIXTURES / name).read_text()
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new)
    return text


class FormatTest(MeshTest):
    def read(self, path, *arguments):
        """The summary of a mesh, with its `regions` and `boundaries` by name or else number."""
        mesh = self.describe(path, *arguments)
        for kind, labels in zip(("regions", "boundaries"), labels_of(mesh)):
            mesh[kind] = {name or number: count for (name, number), count in labels.items()}
        return mesh

    def assert_size(self, mesh, cells, volume, area=None):
        self.assertEqual(mesh["cells"], cells)
        self.assertAlmostEqual(mesh["volume"], volume, 9)
        if area is not None:
            self.assertAlmostEqual(mesh["boundary_area"], area, 9)

    def assert_house(self, mesh):
        self.assert_size(mesh, 2, 7 / 6, 5 + 2**0.5)

    def assert_refused(self, name, text, *parts):
        message = self.polyvem("mesh", self.write(name, text), status=2).stderr
        for part in parts:
            self.assertIn(part, message)

    def assert_refusals(self, name, sound, cases):
        """Each case is a change to the sound fixture, and then parts of the message."""
        for change, *parts in cases:
            with self.subTest(change):
                self.assert_refused(name, fixture(sound, change), *parts)

    def outflows(self, path, problem):
        config = {"mesh": {"file": str(path)}, "problem": problem, "output": {"vtu": False},
                  "pipeline": {"solve": {"tolerance": 1e-12}}}
        return [entry["flux"] for entry in self.solve(json.dumps(config))[0]["fluxes"]]

    def assert_integral(self, path, formula, expected):
        """Of a formula in the file's arrays: as a source, all of it flows out."""
        outflow = self.outflows(path, {"source": formula, "boundary": [{"type": "dirichlet", "value": 0}]})[0]
        self.assertAlmostEqual(outflow, expected, 8)

    def assert_surface(self, path, label, area, centroid):
        """By the inflow of 1, x, y and z through the faces with this label."""
        for weight, expected in zip("1xyz", [1, *centroid]):
            boundary = [{"label": label, "type": "neumann", "value": weight}]
            self.assertAlmostEqual(-self.outflows(path, {"reaction": 1, "boundary": boundary})[0], area * expected, 8)
