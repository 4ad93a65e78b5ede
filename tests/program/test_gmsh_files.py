"""Files that Gmsh itself writes, in every version, encoding and order."""

import itertools
import multiprocessing

import gmsh

from harness import main
from meshes import MeshTest, arrays_of, labels_of


def elements_on(dimension, entities):
    return sum(len(tags) for entity in entities for tags in gmsh.model.mesh.getElements(dimension, entity)[1])


class GmshFiles(MeshTest):
    @classmethod
    def setUpClass(cls):
        """Once only: Gmsh 4.8 crashes on pyramids when it is started a second time."""
        gmsh.initialize(readConfigFiles=False)
        cls.addClassCleanup(gmsh.finalize)
        gmsh.option.setNumber("General.Terminal", 0)

    def setUp(self):
        """Three unit cubes in a column: hexahedra, tetrahedra with pyramids, and prisms."""
        super().setUp()
        gmsh.clear()
        for option in ("SaveParametric", "PartitionCreateGhostCells", "SecondOrderIncomplete"):
            gmsh.option.setNumber("Mesh." + option, 0)
        gmsh.open(str(self.write("column.geo", """
            Point(1) = {0, 0, 0, 1};
            line[] = Extrude {1, 0, 0} { Point{1}; Layers{2}; };
            floor[] = Extrude {0, 1, 0} { Line{line[1]}; Layers{2}; Recombine; };
            low[] = Extrude {0, 0, 1} { Surface{floor[1]}; Layers{1}; Recombine; };
            middle[] = Extrude {0, 0, 1} { Surface{low[0]}; };
            high[] = Extrude {0, 0, 1} { Surface{middle[0]}; Layers{1}; Recombine; };
            Physical Volume("low part", 1) = {low[1]};
            Physical Volume("all", 20) = {low[1], middle[1], high[1]};
            Physical Volume(3) = {high[1]};
            Physical Surface("floor", 1) = {floor[1]};
            Physical Surface("ends", 5) = {-floor[1], high[0]};
            Physical Line("edge", 9) = {line[1]};
            """)))
        gmsh.model.mesh.generate(3)
        self.assertEqual(set(gmsh.model.mesh.getElementTypes(3)), {4, 5, 6, 7})
        self.cells = elements_on(3, [-1])
        self.prisms, self.pyramids = (len(gmsh.model.mesh.getElementsByType(kind)[0]) for kind in (6, 7))
        self.labels = tuple({(gmsh.model.getPhysicalName(dimension, tag), tag):
                             elements_on(dimension, map(abs, gmsh.model.getEntitiesForPhysicalGroup(dimension, tag)))
                             for _, tag in gmsh.model.getPhysicalGroups(dimension)} for dimension in (3, 2))

    def check_encoding(self, version, binary):
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.write(str(self.folder / "column.msh"))
        mesh = self.describe("column.msh")
        self.assertEqual((mesh["cells"], labels_of(mesh)), (self.cells, self.labels))
        self.assertAlmostEqual(mesh["volume"], 3, 10)
        self.assertAlmostEqual(mesh["boundary_area"], 14, 10)

    def check_exports(self):
        """Gmsh writes higher orders under linear names there, and leaves out the shapes for which it has none."""
        for name, absent in [("a.vtk", 0), ("a.inp", self.pyramids), ("a.mesh", self.pyramids + self.prisms)]:
            gmsh.write(str(self.folder / name))
            mesh = self.describe(name)
            self.assertEqual(mesh["cells"], self.cells - absent)
            self.assertIn("higher order by the corners", self.said)
            if not absent:
                self.assertAlmostEqual(mesh["volume"], 3, 10)

    def check_every_encoding(self):
        for version, binary in itertools.product([2.2, 4.1], [0, 1]):
            with self.subTest(version=version, binary=binary):
                self.check_encoding(version, binary)

    def test_overlapping_groups(self):
        self.check_every_encoding()

    def test_views_that_are_appended_with_their_mesh(self):
        nodes, places, _ = gmsh.model.mesh.getNodes()
        cells = [tag for tags in gmsh.model.mesh.getElements(3)[1] for tag in tags]
        views = [gmsh.view.add("height"), gmsh.view.add("k")]
        gmsh.view.addModelData(views[0], 0, "column", "NodeData", nodes, [[z] for z in places[2::3]])
        gmsh.view.addModelData(views[1], 0, "column", "ElementData", cells, [[2, 3, 4]] * len(cells))
        for version, binary in itertools.product([2.2, 4.1], [0, 1]):
            with self.subTest(version=version, binary=binary):
                self.check_encoding(version, binary)
                self.assertIn("physical lines and points 'edge'", self.said)
                for view in views:
                    gmsh.view.write(view, str(self.folder / "column.msh"), append=True)
                mesh = self.describe("column.msh")
                self.assertEqual((mesh["cells"], labels_of(mesh)), (self.cells, self.labels))
                self.assertEqual(arrays_of(mesh), ({"k": (3, 2, 4, 0)}, {"height": (1, 0, 3, 0)}))

    def test_parametric_coordinates(self):
        gmsh.option.setNumber("Mesh.SaveParametric", 1)
        self.check_every_encoding()

    def test_partitions_with_ghost_cells(self):
        gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
        gmsh.model.mesh.partition(3)
        self.check_every_encoding()

    def test_higher_orders(self):
        def check(order, incomplete):
            gmsh.option.setNumber("Mesh.SecondOrderIncomplete", incomplete)
            gmsh.model.mesh.setOrder(order)
            for encoding in [(2.2, 1), (4.1, 0)]:
                self.check_encoding(*encoding)
            if order == 2:  # Gmsh 4.8 crashes on exporting these cells at order 3.
                self.check_exports()

        for arguments in [*itertools.product([2, 3, 4], [0, 1]), (5, 0)]:
            # Gmsh 4.8 misuses memory when it changes the order again, and for incomplete cells of order 5.
            child = multiprocessing.get_context("fork").Process(target=check, args=arguments)
            child.start()
            child.join()
            self.assertEqual(child.exitcode, 0, arguments)
        self.assertIn("by the corners", self.polyvem("mesh", "column.msh").stderr)


if __name__ == "__main__":
    main()
