#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/input_file.hpp"
#include "stages/mesh/formats/limits.hpp"

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

/// The readers of mesh files. Each checks syntax, indices and finiteness, and leaves geometry to `topology`.
namespace polyvem::formats {

struct ReadOptions {
    /// The cell array or property that holds the labels; empty to choose one.
    std::string labels;

    /// For the fuzzers, which have little memory and open no files.
    std::size_t lattice_cells = limits::cells;
    std::size_t expanded_allowance = limits::expanded_allowance;
    std::function<std::optional<InputFile>(const std::string&)> find_file = InputFile::find;
};

/// Reads a file or an OpenFOAM folder, in the format that its content shows.
Mesh read_mesh(const std::string& path, const ReadOptions& options = {});

Mesh read_mat(const InputFile& file);
/// Any of VTK's XML files, with the pieces or blocks that it lists.
Mesh read_vtk_xml(const InputFile& file, const ReadOptions& options);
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
    std::optional<InputFile> face_zones;
    std::optional<InputFile> point_zones;
    /// Each loads a file that may be a field on the cells.
    std::vector<std::pair<std::string, std::function<InputFile()>>> fields;
};

Mesh read_openfoam(const FoamFiles& files);
/// A case, one of its times or regions, or a polyMesh folder.
Mesh read_foam_folder(const std::filesystem::path& given);

} // namespace polyvem::formats
