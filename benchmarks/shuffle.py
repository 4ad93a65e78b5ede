"""Shuffles the numbering of a mesh of polyhedra that polyvem wrote."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]
POLYHEDRON = 42
APPENDED = b'<AppendedData encoding="raw">\n_'


def read_arrays(path: Path) -> dict[str, Array]:
    header, _, data = path.read_bytes().partition(APPENDED)
    arrays = {}
    for kind, name, offset in re.findall(r'<DataArray type="(\w+)" Name="(\w+)"[^>]* offset="(\d+)"', header.decode()):
        start = int(offset) + 8
        size = int.from_bytes(data[start - 8:start], "little")
        arrays[name] = np.frombuffer(data[start:start + size], np.dtype(kind.lower()))
    return arrays


def write_arrays(path: Path, points: Array, cells: dict[str, Array]) -> None:
    arrays = {"Points": points, **cells}
    tags, offset = [], 0
    for name, array in arrays.items():
        kind = array.dtype.name.capitalize().replace("Uint", "UInt")
        tags.append(f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{3 if name == "Points" else 1}" '
                    f'format="appended" offset="{offset}"/>')
        offset += 8 + array.nbytes
    with path.open("wb") as file:
        file.write(f'<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">'
                   f'<UnstructuredGrid><Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells["types"])}">'
                   f'<Points>{tags[0]}</Points><Cells>{"".join(tags[1:])}</Cells></Piece></UnstructuredGrid>'.encode())
        file.write(APPENDED)
        for array in arrays.values():
            file.write(array.nbytes.to_bytes(8, "little") + array.tobytes())
        file.write(b"\n</AppendedData></VTKFile>\n")


def take_rows(values: Array, ends: Array, rows: Array) -> tuple[Array, Array]:
    """Some rows of a ragged array, and their ends."""
    sizes = np.diff(ends, prepend=0)[rows]
    new_ends = np.cumsum(sizes)
    return values[np.arange(new_ends[-1]) + np.repeat(ends[rows] - new_ends, sizes)], new_ends


def renumber_faces(stream: Array, number: Array) -> Array:
    """The stream holds each cell's number of faces, then each face as a count and its points."""
    is_point = np.ones(len(stream), bool)
    entries, at = stream.tolist(), 0
    while at < len(entries):
        is_point[at] = False
        faces, at = entries[at], at + 1
        for _ in range(faces):
            is_point[at] = False
            at += entries[at] + 1
    renumbered = stream.copy()
    renumbered[is_point] = number[stream[is_point]]
    return renumbered


def rewrite_vtu(source: Path, target: Path, shuffled: bool) -> None:
    """Keeps only points and cells: no labels, and no record of earlier numbers."""
    arrays = read_arrays(source)
    points = arrays["Points"].reshape(-1, 3)
    solid = np.flatnonzero(arrays["types"] > 9)  # Lower types are the polygons that carry labels.
    random = np.random.default_rng(1)
    cells = random.permutation(solid) if shuffled else solid
    point_order = random.permutation(len(points)) if shuffled else np.arange(len(points))
    number = np.argsort(point_order).astype(arrays["connectivity"].dtype)

    connectivity, offsets = take_rows(number[arrays["connectivity"]], arrays["offsets"], cells)
    face_ends = np.maximum.accumulate(np.maximum(arrays["faceoffsets"], 0))  # It is -1 for a cell with no stream.
    faces, face_ends = take_rows(renumber_faces(arrays["faces"], number), face_ends, cells)
    types = arrays["types"][cells]
    write_arrays(target, points[point_order], {"connectivity": connectivity, "offsets": offsets, "types": types,
                                               "faces": faces,
                                               "faceoffsets": np.where(types == POLYHEDRON, face_ends, -1)})
