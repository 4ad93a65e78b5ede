"""Orders above 1 against an independent solver, and on other people's meshes."""

import csv
import json

from harness import SHARED, main, needs_shared
from orders import SMOOTH, OrderTest, polynomial


def rows_of(path):
    with open(path, encoding="utf-8") as table:
        return list(csv.DictReader(table, delimiter="\t"))


@needs_shared
class SharedData(OrderTest):
    def test_reference_values(self):
        rows = rows_of(SHARED / "reference" / "order-k.tsv")
        self.assertTrue(rows)
        accurate = {stage: {"quadrature_degree": 13} for stage in ("load", "dirichlet", "error_norms")}
        for row in rows:
            with self.subTest(mesh=row["mesh"], order=row["order"]):
                mesh = {"file": str(SHARED / "meshes" / "mat" / row["mesh"])}
                run = self.one_run(mesh, int(row["order"]), {"exact": SMOOTH}, accurate)
                self.assertEqual(run["dofs"], int(row["dofs"]))
                for norm in ("l2", "h1"):
                    self.assertAlmostEqual(run["errors"][norm] / float(row[norm]), 1, delta=1e-3)

    def check_exactness(self, path, orders):
        """The polynomial is of size 1 on the mesh, wherever that is; the errors are scaled to match."""
        mesh = json.loads(self.polyvem("mesh", path, "--json").stdout)
        lower, upper = mesh["bounds"][0::2], mesh["bounds"][1::2]
        extent = max(high - low for low, high in zip(lower, upper))
        axes = [f"(({axis} - {low!r}) / {extent!r})" for axis, low in zip("xyz", lower)]
        for order in orders:
            with self.subTest(mesh=path.name, order=order):
                problem = {"exact": polynomial(order, *axes), "reaction": 2 / extent ** 2,
                           "boundary": [{"where": f"x < {(lower[0] + upper[0]) / 2!r}", "type": "neumann"}]}
                errors = self.one_run({"file": str(path)}, order, problem, {"solve": {"tolerance": 1e-12}})["errors"]
                size = mesh["volume"] ** 0.5
                self.assertLess(max(errors["max"], errors["l2"] / size, errors["h1"] * extent / size), 1e-6)

    def test_polynomials_on_awkward_meshes(self):
        folder = SHARED / "meshes" / "awkward"
        readable = [row["file"] for row in rows_of(folder / "EXPECTED.tsv") if row["cells"] != "-"]
        self.assertTrue(readable)
        for name in readable:
            self.check_exactness(folder / name, (2, 3, 4))

    def test_polynomials_on_non_convex_and_tiny_cells(self):
        for name in ("rf/prisms_nonconvex.ele", "rf/voronoi_tiny_cells.ele"):
            self.check_exactness(SHARED / "meshes" / name, (2, 3))


if __name__ == "__main__":
    main()
