"""The include graph: the framework knows no stage, and stages know each other only through components."""

import re
import unittest
from pathlib import PurePosixPath

from harness import SOURCE, main

SHARED_FOLDERS = {"components", "numerics"}
HEAVY = ("Eigen/", "tbb/", "oneapi/", "nlohmann/", "yaml-cpp/", "CLI/", "HYPRE", "mpi.h")


def includes():
    """(file, included name, whether it is one of ours)"""
    for top in ["framework", "stages"]:
        for path in sorted((SOURCE / top).rglob("*.[ch]pp")):
            for quote, name in re.findall(r'^\s*#\s*include\s*(["<])([^">]+)', path.read_text(), re.MULTILINE):
                yield PurePosixPath(path.relative_to(SOURCE)), PurePosixPath(name), quote == '"'


def stage_of(file):
    """The nearest folder above the file that declares a stage, or else its own."""
    return next((folder for folder in file.parents if (SOURCE / folder / "stage.cpp").exists()), file.parent)


def may_include(file, header):
    top, folder = header.parts[0], header.parts[1:2]
    if ".." in header.parts or top not in ["framework", "stages"]:
        return False
    if top == "framework":
        return folder != ("cli",) or file.parts[:2] == ("framework", "cli")
    return file.parts[0] == "stages" and (folder[0] in SHARED_FOLDERS or stage_of(header) == stage_of(file))


class Layers(unittest.TestCase):
    def test_the_rule_itself(self):
        for file, header, allowed in [("stages/spaces/dofs/a.cpp", "stages/spaces/dofs/b.hpp", True),
                                      ("stages/spaces/dofs/a.cpp", "stages/components/mesh.hpp", True),
                                      ("stages/mesh/a.cpp", "stages/mesh/formats/b.hpp", True),
                                      ("stages/spaces/dofs/a.cpp", "stages/spaces/bases/b.hpp", False),
                                      ("stages/spaces/dofs/a.cpp", "stages/spaces/dofs/../bases/b.hpp", False),
                                      ("stages/numerics/a.hpp", "stages/spaces/dofs/b.hpp", False),
                                      ("stages/spaces/dofs/a.cpp", "framework/cli/command.hpp", False),
                                      ("framework/cli/a.cpp", "stages/components/mesh.hpp", False)]:
            self.assertEqual(may_include(PurePosixPath(file), PurePosixPath(header)), allowed, (file, header))

    def test_every_include_keeps_it(self):
        ours = [(file, header) for file, header, quoted in includes()
                if quoted or header.parts[0] in ["framework", "stages"]]
        self.assertGreater(len(ours), 100)
        self.assertEqual([f"{file} includes {header}" for file, header in ours if not may_include(file, header)], [])

    def test_the_headers_that_plugins_see_need_no_heavy_library(self):
        self.assertEqual([f"{file} includes {header}" for file, header, _ in includes()
                          if file.suffix == ".hpp" and str(header).startswith(HEAVY)
                          and (file.parts[0] == "framework" or file.parts[1] == "components")], [])


if __name__ == "__main__":
    main()
