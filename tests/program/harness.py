"""What the end-to-end tests share: the program, a scratch folder, and the optional reference data."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("POLYVEM_BUILD", SOURCE / "build"))
PROGRAM = Path(os.environ.get("POLYVEM", BUILD / "bin" / "polyvem"))
SWAPS = [f"{BUILD}/lib/libpolyvem_test_swaps.so"]
SHARED = Path(os.environ.get("POLYVEM_SHARED", SOURCE.parent / "shared"))

needs_shared = unittest.skipUnless((SHARED / "meshes").is_dir(), f"no reference data in {SHARED}")


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="polyvem-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def polyvem(self, *arguments, status=0, **options):
        """Runs the program in the scratch folder and checks its exit status."""
        done = subprocess.run([PROGRAM, *map(str, arguments)], cwd=self.folder, capture_output=True, text=True,
                              errors="replace", timeout=600, **options)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def solve(self, config, *arguments):
        """Runs the text of a config and returns the runs of results.json."""
        output = Path(tempfile.mkdtemp(dir=self.folder))
        self.polyvem("run", self.write("config.yaml", config), "--output", output, *arguments)
        self.output = output
        return json.loads((output / "results.json").read_text())["runs"]


def main():
    result = unittest.main(exit=False, verbosity=2).result
    skipped = 77  # What CTest shows as "Skipped".
    sys.exit(1 if not result.wasSuccessful() else skipped if result.skipped else 0)
