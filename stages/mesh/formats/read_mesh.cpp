#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/abaqus/abaqus.hpp"
#include "stages/mesh/formats/file_start.hpp"
#include "stages/mesh/formats/fluent/fluent.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/gedim/gedim.hpp"
#include "stages/mesh/formats/grdecl/grdecl.hpp"
#include "stages/mesh/formats/medit/medit.hpp"
#include "stages/mesh/formats/neper/neper.hpp"
#include "stages/mesh/formats/other_formats.hpp"

#include <algorithm>
#include <filesystem>
#include <vector>

namespace polyvem::formats {
namespace {

namespace fs = std::filesystem;

bool is_mat(const FileStart& start) {
    constexpr std::size_t version_and_byte_order = 124;
    const std::string_view bytes = start.file.bytes;
    const std::string_view mark = bytes.substr(std::min(version_and_byte_order, bytes.size()), 4);
    return mark == std::string_view("\0\1IM", 4) || mark == std::string_view("\0\2IM", 4) ||
           mark == std::string_view("\1\0MI", 4);
}

bool is_vtk_xml(const FileStart& start) {
    return start.head.starts_with('<') && start.mentions("<vtkfile");
}

bool is_legacy_vtk(const FileStart& start) {
    return start.head.starts_with('#') && start.mentions("vtk datafile version");
}

bool is_gmsh(const FileStart& start) {
    return start.first_word.starts_with('$') && // So do the comments of Nastran.
           (start.first_word == "$comments" || start.mentions("$meshformat") || start.mentions("$endnod"));
}

bool is_ovm(const FileStart& start) {
    return start.first_word == "ovm" || start.first_word.starts_with("ovmb");
}

bool is_foam_file(const FileStart& start) {
    return start.first_word == "foamfile";
}

/// It begins with free text, and its first sure sign comes after all the vertices.
bool is_fvca6(const FileStart& start) {
    const auto has = [&](std::string_view sign) { return start.file.bytes.find(sign) != std::string_view::npos; };
    return has("olumes->") || has("OLUMES->") || has("olumes ->");
}

InputFile required_file(const fs::path& path, const std::string& needed_by) {
    std::optional<InputFile> file = InputFile::find(path);
    if (!file) {
        throw InputError({path}, "there is no such file, and " + needed_by + " needs it");
    }
    return *file;
}

Mesh read_node_and_ele(const InputFile& named) {
    const fs::path name = plain_name(named.name);
    const bool in_capitals = name.extension() == ".NODE" || name.extension() == ".ELE" || name.extension() == ".FACE";
    const auto sibling = [&](const char* capitals) {
        return fs::path(name).replace_extension(in_capitals ? capitals : to_lower(capitals));
    };
    const auto part = [&](const char* capitals) {
        return sibling(capitals) == name ? named : required_file(sibling(capitals), "a TetGen or RF mesh");
    };
    const InputFile nodes = part(".NODE");
    const InputFile elements = part(".ELE");
    return is_rf(elements) ? read_rf(nodes, elements) : read_tetgen(nodes, elements, InputFile::find(sibling(".FACE")));
}

Mesh read_foam_beside(const InputFile& file) {
    return read_foam_folder(fs::absolute(file.name).parent_path());
}

template <Mesh (*Read)(const InputFile&)>
Mesh plain_reader(const InputFile& file, const ReadOptions& /*options*/) {
    return Read(file);
}

struct FileFormat {
    std::string name;
    bool (*shows_in)(const FileStart&); ///< Null if only the extension tells.
    Mesh (*read)(const InputFile&, const ReadOptions&);
    std::vector<std::string_view> extensions = {}; ///< For a file whose content shows no format.
    bool takes_labels = false;                     ///< Whether `mesh.labels` means something to it.
};

/// The first that shows in a file's content reads it.
const std::vector<FileFormat> file_formats{
    {"MAT from version 5", is_mat, plain_reader<read_mat>},
    {"Medit", is_medit, read_medit},
    {"VTK's XML formats", is_vtk_xml, read_vtk_xml, {".vtu", ".pvtu", ".vti", ".vtr", ".vts", ".vtm"}, true},
    {"legacy VTK", is_legacy_vtk, read_legacy_vtk, {}, true},
    {"Gmsh", is_gmsh, plain_reader<read_gmsh>},
    {"OpenVolumeMesh", is_ovm, read_ovm, {}, true},
    {"OpenFOAM", is_foam_file, plain_reader<read_foam_beside>, {".foam", ".openfoam"}},
    {"TetGen or RF (.node with .ele)", nullptr, plain_reader<read_node_and_ele>, {".node", ".ele", ".face"}},
    {"Abaqus", is_abaqus, read_abaqus, {".inp"}},
    {"Fluent", is_fluent, plain_reader<read_fluent>},
    {"Neper", is_neper, plain_reader<read_neper>},
    {"GeDiM's CSV folder", is_gedim_file, read_gedim_beside},
    {"Eclipse GRDECL", is_grdecl, read_grdecl, {".grdecl"}, true},
    {"FVCA6", is_fvca6, plain_reader<read_fvca6>},
};

const FileFormat& format_of(const InputFile& file) {
    const FileStart start(file);
    for (const FileFormat& format : file_formats) {
        if (format.shows_in != nullptr && format.shows_in(start)) {
            return format;
        }
    }
    refuse_other_format(start);
    const bool is_empty = trim(file.bytes).empty();
    std::vector<std::string> names;
    for (const FileFormat& format : file_formats) {
        // ParaView opens a case by an empty file.
        if (std::ranges::count(format.extensions, start.extension) > 0 && (!is_empty || format.name == "OpenFOAM")) {
            return format;
        }
        names.push_back(format.name);
    }
    throw InputError({file.name}, is_empty ? "the file is empty"
                                           : "this is not a mesh in a format that is read: " + join(names, ", "));
}

void note_unused_labels(const std::string& source, const ReadOptions& options) {
    if (!options.labels.empty()) {
        note(source + ": mesh.labels is not used, since this format has labels of its own or none");
    }
}

} // namespace

Mesh read_mesh(const std::string& path, const ReadOptions& options) {
    if (std::error_code ignored; fs::is_directory(path, ignored)) {
        note_unused_labels(path, options);
        return is_gedim_folder(path) ? read_gedim_folder(path, options) : read_foam_folder(path);
    }
    const InputFile file = InputFile::load(path);
    const FileFormat& format = format_of(file);
    if (!format.takes_labels) {
        note_unused_labels(file.name, options);
    }
    return format.read(file, options);
}

} // namespace polyvem::formats
