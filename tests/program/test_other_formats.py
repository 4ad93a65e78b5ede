"""Formats that are not read are named, with a command that converts them."""

import gzip
import shlex

from harness import ProgramTest, main

HDF5 = b"\x89HDF\r\n\x1a\n" + bytes(200)
STARTS = [("UNV", b"    -1\n  2411\n"), ("Nastran", b"$ A remark\nGRID    1       0       0.0\n"),
          ("Nastran", b"SOL 101\nCEND\nBEGIN BULK\n"), ("Nastran", b"$Remark\nGRID*   1\n"),
          ("Exodus", b"CDF\2\0\0\0\0\0\0\0\x08num_elem"), ("Exodus", HDF5 + b"num_el_blk"), ("MED", HDF5 + b"ENS_MAA"),
          ("CGNS", HDF5 + b"CGNSLibraryVersion"), ("CGNS", b"\xc0\xa8\xa3\xa9ADF Database Version B02012>"),
          ("XDMF", b'<?xml version="1.0"?>\n<Xdmf Version="3.0">'), ("MFEM", b"MFEM mesh v1.0\n\ndimension\n3\n")]


class OtherFormats(ProgramTest):
    def advice(self, name, content):
        self.write(name, content)
        message, command = self.polyvem("mesh", "--", name, status=2).stderr.splitlines()
        return message, shlex.split(command)

    def test_the_content_tells_the_format(self):
        for name, content in STARTS:
            message, command = self.advice("it's a $(mesh)", content)
            self.assertIn(f"the {name} format is not read", message)
            self.assertTrue(any(word.endswith("it's a $(mesh)") for word in command), command)

    def test_the_command_unpacks_the_file_and_overwrites_nothing(self):
        self.write("a.msh", "")
        _, command = self.advice("a.unv.gz", gzip.compress(STARTS[0][1]))
        self.assertEqual([word.rpartition("/")[2] for word in command],
                         "gunzip -c a.unv.gz > a.unv && gmsh a.unv -save -format msh41 -o a_2.msh".split())


if __name__ == "__main__":
    main()
