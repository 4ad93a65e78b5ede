#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/input_file.hpp"

#include <optional>
#include <string>

/// The readers of mesh files. Each checks syntax, indices and finiteness, and leaves geometry to `topology`.
namespace polyvem::formats {

struct ReadOptions {
    /// The cell array or property that holds the labels; empty to choose one.
    std::string labels;
};

/// Reads a file or an OpenFOAM folder, in the format that its content shows.
Mesh read_mesh(const std::string& path, const ReadOptions& options = {});

Mesh read_mat(const InputFile& file);
/// A .vtu file, or a .pvtu file and its pieces.
Mesh read_vtu(const InputFile& file, const ReadOptions& options);
Mesh read_legacy_vtk(const InputFile& file, const ReadOptions& options);
Mesh read_gmsh(const InputFile& file);
Mesh read_fvca6(const InputFile& file);
Mesh read_ovm(const InputFile& file, const ReadOptions& options);

/// RF and TetGen share their extensions and the .node file.
bool is_rf(const InputFile& elements);
Mesh read_rf(const InputFile& nodes, const InputFile& elements);
Mesh read_tetgen(const InputFile& nodes, const InputFile& elements, const std::optional<InputFile>& faces);

struct FoamFiles {
    std::string folder;
    InputFile points;
    InputFile faces;
    InputFile owner;
    InputFile neighbour;
    InputFile boundary;
    std::optional<InputFile> cell_zones;
};

Mesh read_openfoam(const FoamFiles& files);

} // namespace polyvem::formats
