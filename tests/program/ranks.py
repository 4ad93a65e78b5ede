"""What the tests of several ranks share. All ranks are processes of this machine, more than it may have cores."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

from harness import BUILD, PROGRAM
from meshes import MeshTest

PLUGIN = f'plugins: ["{BUILD}/lib/libpolyvem_test_ranks.so"]\n'
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
          "--mca", "btl_vader_single_copy_mechanism", "none", "--mca", "mpi_yield_when_idle", "1",
          "--mca", "odls_base_sigkill_timeout", "0", *["--allow-run-as-root"] * (os.geteuid() == 0)]
SECONDS = 300


class RanksTest(MeshTest):
    def launch(self, *words, status=0, **options):
        """A status of None stands for any failure."""
        done = subprocess.run([*MPIRUN, "--timeout", str(SECONDS), *map(str, words)], cwd=self.folder, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True, timeout=SECONDS + 30, **options)
        self.assertNotIn("time limit", done.stdout + done.stderr)
        self.assertTrue(done.returncode != 0 if status is None else done.returncode == status,
                        f"status {done.returncode}\n{done.stdout}{done.stderr}")
        return done

    def mpirun(self, ranks, *arguments, **options):
        return self.launch("-n", ranks, PROGRAM, *arguments, **options)

    def solve_on(self, ranks, config, *arguments, status=0):
        """Runs the text of a config and returns the runs of results.json. With 0 ranks there is no mpirun."""
        self.output = Path(tempfile.mkdtemp(dir=self.folder))
        words = ["run", self.write("config.yaml", config), "--output", self.output, *arguments]
        self.done = self.mpirun(ranks, *words, status=status) if ranks else self.polyvem(*words, status=status)
        self.results = json.loads((self.output / "results.json").read_text())
        self.assertEqual(self.results["machine"]["ranks"], max(ranks, 1))
        return self.results["runs"]

    def read_pieces_with_vtk(self, path):
        return self.read_with_vtk(path, vtkXMLPUnstructuredGridReader)

    def assert_same(self, found, expected, tolerance, path="", floor=0.0):
        """Of two trees from JSON. Whole numbers and texts are equal, and other numbers relatively near."""
        if isinstance(expected, dict):
            self.assertEqual(found.keys(), expected.keys(), path)
            for key in expected:
                self.assert_same(found[key], expected[key], tolerance, f"{path}.{key}", floor)
        elif isinstance(expected, list):
            self.assertEqual(len(found), len(expected), path)
            for index, (one, other) in enumerate(zip(found, expected)):
                self.assert_same(one, other, tolerance, f"{path}.{index}", floor)
        elif isinstance(expected, float) or isinstance(found, float):
            self.assertAlmostEqual(found, expected, delta=tolerance * max(abs(expected), floor), msg=path)
        else:
            self.assertEqual(found, expected, path)


def lines_with(done, start):
    return [line for line in done.stderr.splitlines() if line.startswith(start)]
