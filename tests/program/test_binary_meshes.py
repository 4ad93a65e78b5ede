"""MAT files, binary OpenFOAM, and files that ask for more than they hold."""

import base64
import gzip
import itertools
import resource
import shutil
import struct
import zlib

import numpy as np
import scipy.io

from harness import main
from meshes import FIXTURES, MeshTest, labels_of

POINTS = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]])
CELLS = [list(itertools.combinations(corners, 3)) for corners in ([1, 2, 3, 4], [2, 3, 4, 5])]


def cell_array_of(items):
    array = np.empty((len(items), 1), object)
    for row, item in enumerate(items):
        array[row, 0] = item
    return array


class BinaryMeshes(MeshTest):
    def save_mat(self, cells=CELLS, index_type=np.float64, compress=False):
        elem3 = cell_array_of([cell_array_of([np.array(face, index_type) for face in faces]) for faces in cells])
        variables = {"about": {"text": "two tetrahedra"}, "node3": POINTS.astype(float), "elem3": elem3}
        scipy.io.savemat(self.folder / "a.mat", variables, do_compression=compress)
        return self.folder / "a.mat"

    def refusal(self, path):
        def cap_memory():
            resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))

        return self.polyvem("mesh", path, status=2, preexec_fn=cap_memory).stderr

    def test_mat_with_any_index_type(self):
        for index_type, compress in zip(["f8", "f4", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8"],
                                        itertools.cycle([False, True])):
            mesh = self.describe(self.save_mat(index_type=index_type, compress=compress))
            self.assertEqual((mesh["cells"], mesh["faces"]), (2, 7))
            self.assertAlmostEqual(mesh["volume"], 1 / 6 + 1 / 3, 14)

    def test_gzipped_mat(self):
        self.assertEqual(self.describe(self.write("b.mat.gz", gzip.compress(self.save_mat().read_bytes())))["cells"], 2)

    def test_other_variables_in_mat_do_not_matter(self):
        scipy.io.savemat(self.folder / "zeros.mat", {"zeros": np.zeros(6_000_000)}, do_compression=True)
        zeros, mesh = (self.folder / "zeros.mat").read_bytes(), self.save_mat().read_bytes()
        for content in (zeros + mesh[128:], mesh + zeros[128:-100]):
            self.assertEqual(self.describe(self.write("b.mat", content))["cells"], 2)

    def test_faults_in_mat(self):
        self.assertIn("cell 2 names point 0", self.refusal(self.save_mat([CELLS[0], [[0, 1, 2]]])))
        whole = self.save_mat().read_bytes()
        self.assertIn("stops short", self.refusal(self.write("cut.mat", whole[:-40])))
        huge = whole.replace(struct.pack("<4I", 5, 8, 5, 3), struct.pack("<4I", 5, 8, 500_000_000, 3))
        self.assertIn("promises 1500000000 entries", self.refusal(self.write("huge.mat", huge)))
        scipy.io.savemat(self.folder / "flat.mat", {"node": POINTS})
        self.assertIn("no readable variable node3", self.refusal("flat.mat"))

    def test_binary_openfoam_in_every_architecture(self):
        faces = [[1, 2, 3], [0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 4], [2, 3, 4], [3, 1, 4]]
        for order, label, scalar, compact in [("<", 4, 8, True), (">", 8, 4, True), ("<", 8, 8, False)]:
            def raw(values, kind=f"i{label}"):
                return b"\n%d\n(%s)" % (len(values), np.array(values, order + kind).tobytes())

            def save(name, class_name, body):
                arch = f"{'LSB' if order == '<' else 'MSB'};label={8 * label};scalar={8 * scalar}"
                header = f'FoamFile {{ format binary; class {class_name}; arch "{arch}"; }}\n'
                self.write(f"polyMesh/{name}", header.encode() + body)

            save("points", "vectorField", raw(POINTS, f"f{scalar}"))
            if compact:
                save("faces", "faceCompactList", raw(range(0, 22, 3)) + raw(np.ravel(faces)))
            else:
                save("faces", "faceList", b"7(" + b"".join(map(raw, faces)) + b")")
            save("owner", "labelList", raw([0, 0, 0, 0, 1, 1, 1]))
            save("neighbour", "labelList", raw([1]))
            save("boundary", "polyBoundaryMesh", b"1(skin { type wall; nFaces 6; startFace 1; })")
            save("cellZones", "regIOobject", b"1(tip { type cellZone; cellLabels List<label>" + raw([1]) + b"; })")
            mesh = self.describe("polyMesh")
            self.assertAlmostEqual(mesh["volume"], 1 / 2, 14)
            self.assertEqual(labels_of(mesh), ({("tip", None): 1}, {("skin", None): 6}))
            shutil.rmtree(self.folder / "polyMesh")

    def test_gzip_bomb(self):
        eight_gigabytes = gzip.compress(b" " * (8 << 20)) * 1024
        for lead in (b"", gzip.compress(np.random.default_rng(1).bytes(30 << 20), compresslevel=0)):
            self.assertIn("more than 200 times", self.refusal(self.write("a.vtu.gz", lead + eight_gigabytes)))

    def test_bomb_in_an_array(self):
        block_size, blocks = 24 << 18, 1024
        block = zlib.compress(bytes(block_size))
        header = struct.pack(f"<{3 + blocks}I", blocks, block_size, 0, *[len(block)] * blocks)
        text = (FIXTURES / "house.vtu").read_text().replace('"9"', f'"{blocks * block_size // 24}"')
        start, end = text.index('format="ascii">'), text.index("</DataArray>")
        data = (base64.b64encode(header) + base64.b64encode(block * blocks)).decode()
        text = text[:start] + 'format="binary">' + data + text[end:]
        path = self.write("a.vtu", text.replace("byte_order", 'compressor="vtkZLibDataCompressor" byte_order'))
        self.assertIn("unpack to more than 200 times", self.refusal(path))

    def test_endless_nesting(self):
        path = self.write("a.vtu", "<VTKFile>" + "<a>" * 3_000_000)
        self.assertIn("XML tags, which is the limit", self.refusal(path))


if __name__ == "__main__":
    main()
