"""Files of numbers as programs and spreadsheets save them."""

import io

import numpy as np

from data_meshes import FieldTest
from harness import main
from meshes import cell_array

VALUES = [1.5, 2, 0.25, 1200.125, 3e-7, -4, 5.5, 6]


def lines(pattern, comma=False, values=VALUES):
    return "".join(pattern.format(i=i, v=str(v).replace(".", "," if comma else ".")) + "\n"
                   for i, v in enumerate(values))


def npy(array, version=None):
    stream = io.BytesIO()
    np.lib.format.write_array(stream, np.asanyarray(array), version)
    return stream.getvalue()


class DataFiles(FieldTest):
    def problem(self, files):
        """Each is a content, the keys of its field, and perhaps the suffix of a component."""
        fields = {f"f{i}": {"file": self.write(f"f{i}.dat", file[0]).name, **file[1]} for i, file in enumerate(files)}
        return {"fields": fields, "source": " + ".join(name + "".join(file[2:]) for name, file in zip(fields, files))}

    def read(self, files):
        self.runs(self.problem(files), mesh={"generator": "hex", "cells": 8})
        grid = self.read_with_vtk(self.output / "solution.vtu")
        return [cell_array(grid, f"f{i}") for i in range(len(files))]

    def test_one_column_in_many_forms(self):
        k = {"column": "k"}
        german = 'Messung, 2024;;\r\nk\r\n;;\r\nNr;"Ort; ""genau""";k\r\n' + lines('{i};"a\nb";{v}\n;;', True)
        files = [
            (lines("{v}"), {}), (lines("  {v}\t\r"), {}), ("# made by hand\n\n" + lines("{v}\n# remark"), {}),
            ("1.5 2 +.25\t1.200125D+03\n3E-7 −4 5.5\n6.", {}), (",".join(map(str, VALUES)), {}),
            (german, k), ("\ufeff" + german, k), (german.encode("utf-16"), k), (german.encode("utf-16-be"), k),
            (("Größe;k\n" + lines("ä;{v}", True)).encode("cp1252"), k), ("sep=|\nid|k\n" + lines("{i}|{v}"), k),
            ("A title\n\nid,k,rock\n" + lines("{i},{v},sand"), k), ('"id","K"\n' + lines('"{i}","{v}"', True), k),
            ("id\tPerm X\n" + lines("{i}\t{v}", True), {"column": "Perm X"}), ("# id k\n" + lines("{i} {v}"), k),
            ("# k,id\n" + lines("{v},{i}"), k), ("Perm X\n" + lines("{v}", True), {"column": "Perm X"}),
            ("k\n" + lines("{v}", True), k), ("k\n" + lines("{v}", True), {}), (lines("{v}", True), {}),
            (lines("{i},{v}"), {"column": 2}), ("id;k\n" + lines("{i};{v}", True), {"column": 2}),
            ("id,2020\n" + lines("{i},{v}"), {"column": 2020}), (";;\n;k;\n" + lines(";{v};", True), {}),
            ("Run,2024\nid,k\n" + lines("{i},{v}"), {"column": 2}), (",0\n" + lines("{i},{v}"), {"column": 2}),
            ("id,k\n" + lines('"#{i}",{v}'), k),
            (npy(VALUES), {}), (npy(np.array(VALUES, ">f8"), (2, 0)), {}), (npy([VALUES]), {})]
        for file, found in zip(files, self.read(files)):
            np.testing.assert_array_equal(found, VALUES, repr(file))

    def test_components_and_number_types(self):
        table = np.arange(72).reshape(8, 9) - 5
        text = "".join(" ".join(map(str, row)) + "\n" for row in table)
        files = [(content, {}, "_1") for content in [
            text, text.replace(" ", ";"), *(npy(table.astype(kind)) for kind in ["i1", ">i2", "i8", "f4"]),
            npy(np.asfortranarray(table)), npy(np.asfortranarray(table.reshape(8, 3, 3)))]]
        for found in self.read(files):
            np.testing.assert_array_equal(found, table)
        halves = lines("{i},5")
        found = self.read([("a,b,c\n" + lines("{i},x,{v}"), {"column": ["c", "a"]}, "_0"), (npy(table[:, 0] > 9), {}),
                           (halves, {"decimal": "comma"}), (halves, {"decimal": "point"}, "_0")])
        for one, expected in zip(found, [np.c_[VALUES, range(8)], table[:, 0] > 9, np.arange(8) + 0.5,
                                         np.c_[range(8), [5] * 8]]):
            np.testing.assert_array_equal(one, expected)

    def test_true_and_false(self):
        words = ["TRUE", "FALSE", "True", "false"] * 2
        found, = self.read([("id,k\n" + lines("{i},{v}", values=words), {"column": "k"})])
        np.testing.assert_array_equal(found, [1, 0] * 4)

    def test_refusals(self):
        k = {"column": "k"}
        for content, keys, expected in [
                (lines("{v}", values=VALUES[1:]), {}, "f0.dat has 7 numbers, and the mesh has 8 cells"),
                ("1\n" * 27, {}, "per: point"), ("", {}, "no row holds only numbers"),
                ("k\n# none", k, "no numbers follow"),
                (lines("{i},5"), {}, "may separate columns or be decimal marks"),
                ("id,k\n" + lines("{i},{i}"), {}, "name the 'column'.*id, k"),
                ("id,k\n" + lines("{i},{v}"), {"column": "phi"}, "no column 'phi'; its columns are id, k"),
                ("k,k\n" + lines("{i},{v}"), k, "more than one column 'k'"),
                ("id,k\n" + lines("{i},{v}", True), k, "f0.dat:2: this row has 3 entries"),
                ("id;k\n" + lines("{i};1.20{i}"), k, "separator of thousands"),
                ("id,k\n" + lines('{i},"1,20{i}"'), k, "separator of thousands"),
                ("phi\tk\n" + lines("0,25\t1.20{i}"), k, "separator of thousands"),
                ("phi;k\n" + lines("0.25;1,20{i}"), k, "separator of thousands"),
                ("id,k\n" + lines("#{i},{v}"), k, "begins with # is a remark"),
                ("id;k\n0;1.200\n" + lines("{i};{v}", True, VALUES[:7]), k, "f0.dat:3: '1,5' has a comma"),
                ("id;k\n" + lines("{i};{v} mD"), k, "f0.dat:2: '1.5 mD' is not a number"),
                ("id;k\n" + lines("{i};{v}", values=[1, 2, "", *VALUES[3:]]), k, "f0.dat has no number.*cell 2"),
                (lines("{v}", values=[1, 2, 3, "#N/A", *VALUES[4:]]), {}, "f0.dat has no number.*cell 3"),
                ('id,k\n1,"2\n', k, "never closed"), (b"PK\x03\x04", {}, "workbook"),
                (npy(np.ones((2, 2, 2))), {}, "3 axes"), (npy(np.ones(8, complex)), {}, "plain real numbers"),
                (npy(np.ones((2, 4))), {}, "2 rows of 4 numbers"), (npy(VALUES)[:-1], {}, "63 bytes follow")]:
            with self.subTest(expected):
                message = self.refusal(self.problem([(content, keys)]), mesh={"generator": "hex", "cells": 8})
                self.assertRegex(message, expected)


if __name__ == "__main__":
    main()
