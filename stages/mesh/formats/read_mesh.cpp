#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <filesystem>

namespace polyvem::formats {
namespace {

namespace fs = std::filesystem;

enum class Format { mat, vtu, legacy_vtk, gmsh, fvca6, ovm, openfoam, node_and_ele, unknown };

/// Without a final .gz.
fs::path plain_name(const fs::path& path) {
    return to_lower(path.extension().string()) == ".gz" ? path.parent_path() / path.stem() : path;
}

Format format_by_content(const InputFile& file) {
    const std::string head = to_lower(trim(file.bytes.substr(0, std::size_t{1} << 16)));
    const auto mentions = [&](std::string_view text) { return head.find(text) != std::string::npos; };
    constexpr std::size_t mat_byte_order_mark = 126;
    if (file.bytes.size() > mat_byte_order_mark) {
        const std::string_view mark = file.bytes.substr(mat_byte_order_mark - 2, 4);
        if (mark == std::string_view("\0\1IM", 4) || mark == std::string_view("\0\2IM", 4) ||
            mark == std::string_view("\1\0MI", 4)) {
            return Format::mat;
        }
    }
    if (head.starts_with('<') && mentions("<vtkfile")) {
        return Format::vtu;
    }
    if (head.starts_with('#') && mentions("vtk datafile version")) {
        return Format::legacy_vtk;
    }
    const std::string first_word = to_lower(Tokenizer(file).word("{").substr(0, 32));
    if (first_word.starts_with('$')) {
        return Format::gmsh;
    }
    if (first_word == "ovm" || first_word.starts_with("ovmb")) {
        return Format::ovm;
    }
    return first_word == "foamfile" ? Format::openfoam : Format::unknown;
}

Format format_of(const InputFile& file) {
    if (const Format format = format_by_content(file); format != Format::unknown) {
        return format;
    }
    const std::string extension = to_lower(plain_name(file.name).extension().string());
    if (extension == ".node" || extension == ".ele" || extension == ".face") {
        return Format::node_and_ele;
    }
    if (extension == ".foam" || extension == ".openfoam") { // The empty file by which ParaView opens a case.
        return Format::openfoam;
    }
    if (extension == ".vtu" || extension == ".pvtu") {
        return file.bytes.empty() ? Format::unknown : Format::vtu;
    }
    // FVCA6 begins with free text, and its first sure sign comes after all the vertices.
    for (const std::string_view sign : {"olumes->", "OLUMES->", "olumes ->"}) {
        if (file.bytes.find(sign) != std::string_view::npos) {
            return Format::fvca6;
        }
    }
    return Format::unknown;
}

InputFile required_file(const fs::path& path, const std::string& needed_by) {
    std::optional<InputFile> file = InputFile::find(path);
    if (!file) {
        throw InputError({path}, "there is no such file, and " + needed_by + " needs it");
    }
    return *file;
}

Mesh read_foam_folder(const fs::path& given) {
    for (const fs::path& folder : {given, given / "polyMesh", given / "constant" / "polyMesh"}) {
        if (std::optional<InputFile> points = InputFile::find(folder / "points")) {
            const auto part = [&](const char* name) { return required_file(folder / name, "an OpenFOAM mesh"); };
            return read_openfoam({folder, *points, part("faces"), part("owner"), part("neighbour"), part("boundary"),
                                  InputFile::find(folder / "cellZones")});
        }
    }
    throw InputError({given}, "a folder is read as an OpenFOAM mesh, but there is no file 'points' in it, in polyMesh "
                              "or in constant/polyMesh");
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

Mesh read_file(const InputFile& file, const ReadOptions& options) {
    const Format format = format_of(file);
    if (!options.labels.empty() && format != Format::vtu && format != Format::legacy_vtk && format != Format::ovm) {
        note(file.name + ": mesh.labels is not used, since this format has labels of its own or none");
    }
    switch (format) {
    case Format::mat:
        return read_mat(file);
    case Format::vtu:
        return read_vtu(file, options);
    case Format::legacy_vtk:
        return read_legacy_vtk(file, options);
    case Format::gmsh:
        return read_gmsh(file);
    case Format::fvca6:
        return read_fvca6(file);
    case Format::ovm:
        return read_ovm(file, options);
    case Format::openfoam:
        return read_foam_folder(fs::absolute(file.name).parent_path());
    case Format::node_and_ele:
        return read_node_and_ele(file);
    case Format::unknown:
        break;
    }
    throw InputError({file.name}, trim(file.bytes).empty()
                                      ? "the file is empty"
                                      : "this is not a mesh in a format that is read: VTU, legacy VTK, Gmsh, OpenFOAM, "
                                        "TetGen or RF (.node with .ele), FVCA6, OpenVolumeMesh, or MAT from version 5");
}

} // namespace

Mesh read_mesh(const std::string& path, const ReadOptions& options) {
    std::error_code ignored;
    return fs::is_directory(path, ignored) ? read_foam_folder(path) : read_file(InputFile::load(path), options);
}

} // namespace polyvem::formats
