"""Meshes and fields from arrays. A linear solution is exact on any mesh, so it shows whether an order is right."""

import warnings

import meshio
import numpy as np

from module import LINEAR, SMOOTH, ModuleTest, faces_of, grid, linear, main, polyvem, run, shuffled

POINTS, HEXAHEDRA = shuffled(*grid([0, .2, .5, 1], [0, .3, 1], [0, .6, 1]))
OUTLET = [face for cell in faces_of(HEXAHEDRA) for face in cell if (POINTS[face, 0] == 1).all()]
ENDS = [{"where": "x == 0", "type": "dirichlet", "value": 0}, {"where": "x == 1", "type": "dirichlet", "value": 1}]
LAYERS = {"problem": {"diffusion": "k", "boundary": ENDS}, "pipeline": {"solve": "direct"}}


def layered_k(centres):
    return np.where(centres[:, 0] < 0.5, 1, 3)


def layered_u(points):
    """The flux is 3/2 in both layers."""
    return np.interp(points[:, 0], [0, 0.5, 1], [0, 0.75, 1])


class Meshes(ModuleTest):
    def test_the_program_reports_a_sweep_over_meshes_with_its_rates(self):
        meshes = [polyvem.Mesh(*grid(*[np.linspace(0, 1, n)] * 3)) for n in (3, 5)]
        polyvem.run({"problem": SMOOTH["problem"]}, mesh=meshes, output="out", threads=1, quiet=True)
        self.assertRegex(self.polyvem("report", "out").stdout, r"Errors and rates\n +run +mesh .* rate")

    def test_a_notebook_shows_a_note_once(self):
        meshes = [polyvem.Mesh(*grid(*[np.linspace(0, 1, n)] * 3)) for n in (2, 3)]
        runs = polyvem.run(LINEAR, mesh=meshes, threads=1, quiet=True, keep=False)
        self.assertEqual(runs._repr_html_().count("as small as rounding"), 1)

    def test_every_form_of_cells(self):
        lists = faces_of(HEXAHEDRA)
        flat = np.ravel(lists)
        for mesh in (polyvem.Mesh(POINTS.tolist(), lists), polyvem.Mesh(POINTS, HEXAHEDRA),
                     polyvem.Mesh(POINTS, HEXAHEDRA.tolist()), polyvem.Mesh(POINTS, np.array(lists, float)),
                     polyvem.Mesh(np.asfortranarray(POINTS), [[np.array(face) for face in cell] for cell in lists]),
                     polyvem.Mesh(POINTS, [np.array(cell, np.uint16) for cell in lists]),
                     polyvem.Mesh.from_arrays(POINTS, range(0, 73, 6), range(0, 289, 4), flat)):
            one = run(LINEAR, mesh=mesh)
            self.assert_close(one.points, POINTS, 0)
            self.assert_close(one.u, linear(POINTS))

    def test_standard_cells_have_their_volumes(self):
        square = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
        triangle = np.array(square[:3])
        for points, volume in (([*triangle, [0, 0, 1]], 1 / 6), ([*square, [0, 0, 1]], 1 / 3),
                               ([*triangle, *(triangle + [0, 0, 1])], 1 / 2)):
            mesh = polyvem.Mesh(points, [list(range(len(points)))])
            self.assert_close(polyvem.compute({}, "cell_geometry.volume", mesh=mesh), [volume])

    def test_welded_unused_and_dropped(self):
        apart = np.vstack([[[9, 9, 9]], POINTS[HEXAHEDRA].reshape(-1, 3)])
        cells = 1 + np.arange(8 * 12).reshape(12, 8)
        flat = cells[0, [0, 1, 2, 3, 0, 1, 2, 3]]
        one = run(LINEAR, mesh=polyvem.Mesh(apart, np.vstack([flat, cells])))
        self.assertEqual(one.summary["mesh"]["vertices"], len(POINTS))
        self.assert_close(one.u, np.r_[np.nan, linear(apart[1:])])
        self.assert_close(one.field("flux"), [[np.nan] * 3] + [[-1, 2, -3]] * 12)

    def test_added_vertices_are_not_points(self):
        left, right = grid([0, .5], [0, .5, 1], [0, 1]), grid([.5, 1], [0, 1], [0, .4, 1])
        points = np.vstack([left[0], right[0]])
        one = run(LINEAR, mesh=polyvem.Mesh(points, np.vstack([left[1], right[1] + len(left[0])])))
        self.assertIn([.5, .5, .4], one.component("topology.position").round(12).tolist())
        self.assert_close(one.u, linear(points))

    def test_a_crack_keeps_both_values(self):
        points, cell = grid([0, .5], [0, 1], [0, 1])
        mesh = polyvem.Mesh(np.vstack([points, points + (.5, 0, 0)]), np.vstack([cell, cell + 8]), weld=False)
        with warnings.catch_warnings(action="ignore"):
            self.assert_close(run(LAYERS, {"problem.diffusion": 1}, mesh).u, [0] * 8 + [1] * 8)

    def test_labels(self):
        stiff = POINTS[HEXAHEDRA].mean(1)[:, 0] > 0.5
        settings = {"problem.diffusion": 1, "problem.regions": [{"label": "stiff", "diffusion": 3}],
                    "problem.boundary.1": {"label": 7, "type": "dirichlet", "value": 1}}
        for members in stiff, np.flatnonzero(stiff)[::-1]:
            mesh = polyvem.Mesh(POINTS, HEXAHEDRA, boundaries={7: OUTLET}, regions={"stiff": members})
            self.assert_close(run(LAYERS, settings, mesh).u, layered_u(POINTS))

    def test_a_list_is_a_sweep_in_place_of_the_configs(self):
        meshes = [polyvem.Mesh(*grid(*[np.linspace(0, 1, n + 1)] * 3)) for n in (2, 4)]
        runs = polyvem.run(polyvem.example("paper"), mesh=meshes, threads=1, quiet=True)
        self.assertEqual([one.summary["mesh"]["cells"] for one in runs], [8, 64])
        self.assertIn("rate", repr(runs))
        with self.refused("would not be used"):
            run(SMOOTH, {"mesh.generator": "hex"}, meshes[0])
        with self.refused("which has 0"):
            run({"mesh": {"generator": "python"}})

    def test_a_reshaped_mesh_has_its_own_points(self):
        mesh = polyvem.Mesh(POINTS, HEXAHEDRA)
        for section, cells in ({"convert": "agglomerate", "cells": 3}, 3), ({"cut": "x - 0.7"}, 16):
            one = run({**LINEAR, "mesh": section}, mesh=mesh)
            self.assertEqual(one.summary["mesh"]["cells"], cells)
            self.assert_close(one.u, linear(one.points))

    def test_bad_meshes(self):
        good = faces_of(HEXAHEDRA)
        for pattern, points, cells, options in (
                (r"shape \(points, 3\)", POINTS.T, good, {}),
                ("real numbers", POINTS * 1j, good, {}),
                ("point 0 .* not finite", POINTS * np.nan, good, {}),
                ("no cells", POINTS, [], {}),
                ("face 0 of cell 12 names point 36, but there are 36", POINTS, [*good, [[0, 1, 36]] * 4], {}),
                ("names point -1", POINTS, [[[0, 1, -1]] * 4], {}),
                ("cell 0 has 3 faces", POINTS, [good[0][:3]], {}),
                ("index of a point in face 1 of cell 0, and found 0.5", POINTS, [[[0, 1, 2], [0.5]]], {}),
                ("list for cell 1, and found None", POINTS, [good[0], None], {}),
                ("whole numbers", POINTS, HEXAHEDRA + 0.5, {}),
                ("4, 5, 6 or 8", POINTS, HEXAHEDRA[:, :7], {}),
                ("12 is out of range", POINTS, good, {"regions": {"a": [12]}}),
                ("each of the 12 cells", POINTS, good, {"regions": {"a": [True]}}),
                ("list of faces", POINTS, good, {"boundaries": {"a": [0, 1, 2]}}),
                ("36 is out of range", POINTS, good, {"boundaries": {"a": [[0, 1, 36]]}}),
                ("has 2 rows, and the mesh has 12 cells", POINTS, good, {"cell_data": {"k": [1, 2]}})):
            with self.subTest(pattern), self.refused(pattern):
                polyvem.Mesh(points, cells, **options)
        for offsets in [0, 7], [1, 6], [0, 8, 6]:
            with self.refused("cell_offsets must rise from 0 to 6"):
                polyvem.Mesh.from_arrays(POINTS, offsets, range(0, 25, 4), np.ravel(good[0]))


class Meshio(ModuleTest):
    def test_physical_groups_of_gmsh(self):
        tags = [np.full(4, 1), np.where(layered_k(POINTS[HEXAHEDRA].mean(1)) == 3, 1, 2)]
        made = meshio.Mesh(POINTS, [("quad", OUTLET), ("hexahedron", HEXAHEDRA)],
                           cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
                           field_data={"outlet": [1, 2], "stiff": [1, 3]})
        made.write("layers.msh", "gmsh22", binary=False)
        for outlet, stiff in ("outlet", "stiff"), (1, 1):
            settings = {"problem.diffusion": 1, "problem.regions": [{"label": stiff, "diffusion": 3}],
                        "problem.boundary.1": {"label": outlet, "type": "dirichlet", "value": 1}}
            self.assert_close(run(LAYERS, settings, meshio.read("layers.msh", "gmsh")).u, layered_u(POINTS))
            self.assert_close(run(LAYERS, {**settings, "mesh.file": "layers.msh"}).u, layered_u(POINTS))

    def test_polyhedra_sets_and_data(self):
        lists = [[np.array(face) for face in cell] for cell in faces_of(HEXAHEDRA[5:])]
        k = layered_k(POINTS[HEXAHEDRA].mean(1))
        theirs = meshio.Mesh(POINTS, [("hexahedron", HEXAHEDRA[:5]), ("quad", OUTLET), ("polyhedron8", lists)],
                             cell_data={"k": [k[:5], np.zeros(4), k[5:]]}, point_data={"g": POINTS[:, 0]},
                             cell_sets={"outlet": [[], range(4), None]})
        one = run(LAYERS, {"problem.boundary.1": {"label": "outlet", "type": "dirichlet", "value": "g"}}, theirs)
        self.assert_close(one.u, layered_u(POINTS))


class Fields(ModuleTest):
    mesh = polyvem.Mesh(POINTS, HEXAHEDRA)
    k = layered_k(POINTS[HEXAHEDRA].mean(1))

    def test_on_cells_as_numbers_and_as_tensors(self):
        for k in self.k, self.k[:, None] * (1, 5, 7), self.k[:, None, None] * np.diag([1, 5, 7]):
            self.assert_close(run(LAYERS, mesh=self.mesh, fields={"k": k}).u, layered_u(POINTS))

    def test_on_points(self):
        config = {"problem": {"boundary": [{"where": "x > -1", "type": "dirichlet", "value": "g_0 + g_1"}]}}
        fields = {"g": np.c_[linear(POINTS) - 5, np.full(36, 5)]}
        self.assert_close(run(config, mesh=self.mesh, fields=fields).u, linear(POINTS), 1e-8)

    def test_on_a_generated_and_on_a_cut_mesh(self):
        for section in {"generator": "hex", "cells": 64}, {"generator": "hex", "cells": 64, "cut": "y - 0.4"}:
            centres = polyvem.compute({"mesh": {"generator": "hex", "cells": 64}}, "cell_geometry.centroid")
            one = run({**LAYERS, "mesh": section}, fields={"k": layered_k(centres)})
            self.assert_close(one.u, layered_u(one.points))

    def test_they_come_before_those_of_the_config_and_the_mesh(self):
        mesh = polyvem.Mesh(POINTS, HEXAHEDRA, cell_data={"k": np.ones(12)})
        with self.assertWarnsRegex(polyvem.ResultWarning, r"fields\['spare'\] is not read"):
            one = run(LAYERS, {"problem.fields.k": {"file": "gone.txt"}}, mesh, {"k": self.k, "spare": self.k})
        self.assert_close(one.u, layered_u(POINTS))
        self.assertIn("fields['k'] takes the place of the config's field", " ".join(one.summary["notes"]))

    def test_one_that_only_a_later_run_reads_gives_no_warning(self):
        runs = polyvem.run(LAYERS, {"sweep.problem.diffusion": [1, "k"]}, self.mesh, {"k": self.k}, quiet=True)
        self.assert_close(runs[1].u, layered_u(POINTS))

    def test_an_array_that_a_coordinate_hides(self):
        with self.assertWarnsRegex(polyvem.ResultWarning, "Z is not this array"):
            polyvem.Mesh(POINTS, HEXAHEDRA, cell_data={"Z": self.k})

    def test_a_region_as_a_mask(self):
        inside = self.k > 1
        for mask in inside.astype(int), inside.astype(float), inside.astype(np.uint8), np.ma.array(1 * inside):
            with self.refused(r"astype\(bool\)"):
                polyvem.Mesh(POINTS, HEXAHEDRA, regions={"s": mask})
        config = {"problem": {"regions": [{"label": "s", "diffusion": 3}], "boundary": ENDS}}
        for mask in np.ma.array(inside), np.ma.array(np.ones(12, bool), mask=~inside):
            mesh = polyvem.Mesh(POINTS, HEXAHEDRA, regions={"s": mask})
            self.assert_close(run(config, mesh=mesh).u, layered_u(POINTS))

    def test_compute_before_the_field_is_there(self):
        config = {**LAYERS, "mesh": {"generator": "hex", "cells": 8}}
        k = layered_k(polyvem.compute(config, "cell_geometry.centroid"))
        one = run(config, fields={"k": k})
        self.assert_close(one.u, layered_u(one.points))
        with self.refused("8 cells and 27 points before .*'cut'"):
            run(config, {"mesh.cut": "y - 0.4"}, fields={"k": k[:4]})
        with self.assertWarnsRegex(polyvem.ResultWarning, "first mesh"):
            polyvem.compute(SMOOTH, "mesh.points", {"adapt.steps": 2})

    def test_a_stiffness_matrix_for_each_cell(self):
        held = [{"where": "x > -1", "type": "dirichlet", "value": ["x", 0, 0]}]
        one = run({"equation": "elasticity", "problem": {"stiffness": "C", "boundary": held}}, mesh=self.mesh,
                  fields={"C": np.broadcast_to(2 * np.eye(6), (12, 6, 6))})
        self.assert_close(one.field("stress")[0], [2, 0, 0, 0, 0, 0])

    def test_bad_fields(self):
        for pattern, fields in (("there are 5 rows, and the mesh has 12 cells and 36 points", {"k": np.ones(5)}),
                                ("36 numbers, and the mesh has 12", {"k": {"values": np.ones(36), "per": "cell"}}),
                                (r"fields\['k'\]", {"k": np.ma.masked_equal(self.k, 3)}),
                                (r"found \(3, 2, 2\)", {"k": np.ones((3, 2, 2))}),
                                ("real numbers", {"k": self.k * 1j}),
                                ("it is taken", {"x": self.k}),
                                ("'k'", {})):
            with self.subTest(pattern), self.refused(pattern):
                run(LAYERS, mesh=self.mesh, fields=fields)
        with self.assertWarns(polyvem.ResultWarning), self.refused("'k'"):
            run(LAYERS, mesh=self.mesh, fields={"kk": self.k})

    def test_a_field_does_not_change_from_cells_to_points(self):
        """27 cubes have 64 points."""
        config = {**LAYERS, "mesh": {"generator": "hex"}, "sweep": {"mesh.cells": [27, 64]}}
        with self.refused("cells of one mesh of the sweep, and to the points of another"):
            run(config, fields={"k": np.ones(64)})

    def test_a_cut_leaves_a_field_on_cells_in_place(self):
        config = {**LAYERS, "mesh": {"generator": "hex", "cells": 64}}
        k = layered_k(polyvem.compute(config, "cell_geometry.centroid"))
        cut = run(config, set={"mesh.cut": "x - 0.52"}, fields={"k": k})
        self.assert_close(cut.u, layered_u(cut.points))

    def test_as_many_cells_as_points(self):
        corners = np.array([[0, 1, 3, 7], [0, 1, 5, 7], [0, 2, 3, 7], [0, 2, 6, 7], [0, 4, 5, 7], [0, 4, 6, 7]])
        points = grid([0, .5, 1], [0, 1], [0, 1])[0]
        mesh = polyvem.Mesh(points, np.vstack([corners, corners + 4]))
        k = np.repeat([1, 3], 6)
        with self.refused("say with 'per'.*'values': ARRAY"):
            run(LAYERS, mesh=mesh, fields={"k": k})
        self.assert_close(run(LAYERS, mesh=mesh, fields={"k": {"values": k, "per": "cell"}}).u, layered_u(points))


if __name__ == "__main__":
    main()
