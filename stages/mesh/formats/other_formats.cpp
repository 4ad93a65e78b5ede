#include "stages/mesh/formats/other_formats.hpp"

#include "framework/support/error.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <vector>

namespace polyvem::formats {
namespace {

bool is_unv(const FileStart& start) {
    Tokenizer tokens(start.file);
    tokens.word();
    const bool is_alone = start.first_word == "-1" && tokens.at_line_end();
    const std::string_view dataset = is_alone ? tokens.word() : "";
    return !dataset.empty() && dataset.find_first_not_of("0123456789b") == std::string_view::npos;
}

bool is_nastran_deck(const FileStart& start) {
    return start.head.starts_with("begin bulk") || start.mentions("\nbegin bulk");
}

/// Cards alone, as in a file that a deck includes.
bool is_nastran_cards(const FileStart& start) {
    const std::vector<std::string> lines = split(start.head, '\n');
    return std::ranges::any_of(lines, [](const std::string& line) {
        const std::size_t number = line.find_first_not_of(" \t,*", 4);
        return line.starts_with("grid") && number > 4 && number < line.size() && line[number] >= '0' &&
               line[number] <= '9';
    });
}

/// The names of groups stand in an HDF5 file as they are.
bool is_hdf5_with(const FileStart& start, std::string_view name) {
    return start.file.bytes.starts_with("\x89HDF") && start.file.bytes.find(name) != std::string_view::npos;
}

bool is_exodus(const FileStart& start) {
    return (start.file.bytes.starts_with("CDF") && start.mentions("num_el")) || is_hdf5_with(start, "num_el_blk");
}

bool is_med(const FileStart& start) {
    return is_hdf5_with(start, "ENS_MAA");
}

bool is_cgns(const FileStart& start) {
    return is_hdf5_with(start, "CGNSLibraryVersion") ||
           start.head.substr(0, 32).find("adf database") != std::string::npos;
}

bool is_xdmf(const FileStart& start) {
    return start.head.starts_with('<') && start.mentions("<xdmf");
}

bool is_mfem(const FileStart& start) {
    return start.first_word == "mfem";
}

struct OtherFormat {
    std::string_view name;
    bool (*shows_in)(const FileStart&);
    std::vector<std::string_view> extensions;
    std::string_view program;
    std::string command; ///< {0} is the file, and {1} the one to write.
    std::string_view new_extension;
    std::string_view loss = {};
};

std::string with_vtk(std::string_view reader, std::string_view settings, std::string_view part) {
    return fmt::format("python3 -c 'import sys, vtk; r = vtk.{}(); r.SetFileName(sys.argv[1]); r.UpdateInformation(); "
                       "{}; r.Update(); w = vtk.vtkXMLMultiBlockDataWriter(); w.SetInputData(r.GetOutput(){}); "
                       "w.SetFileName(sys.argv[2]); w.Write()' {{0}} {{1}}",
                       reader, settings, part);
}

const std::vector<OtherFormat>& other_formats() {
    const std::string gmsh = "gmsh {0} -save -format msh41 -o {1}";
    static const std::vector<OtherFormat> formats{
        {"UNV", is_unv, {".unv"}, "Gmsh", gmsh, ".msh"},
        {"Nastran", is_nastran_deck, {}, "meshio", "meshio convert -i nastran {0} {1}", ".vtu"},
        {"Nastran", is_nastran_cards, {".bdf", ".nas"}, "Gmsh", gmsh, ".msh", "its properties"},
        {"Exodus",
         is_exodus,
         {".e", ".exo", ".ex2"},
         "VTK's Python module",
         with_vtk("vtkExodusIIReader", "r.SetAllArrayStatus(r.ELEM_BLOCK, 1); r.SetAllArrayStatus(r.NODAL, 1)",
                  ".GetBlock(0)"),
         ".vtm",
         "its side sets"},
        {"MED",
         is_med,
         {".med", ".rmed"},
         "meshio",
         "meshio convert -i med {0} {1}",
         ".vtu",
         "the names of its groups"},
        // meshio reads only the CGNS files that it wrote itself.
        {"CGNS",
         is_cgns,
         {".cgns"},
         "VTK's Python module",
         with_vtk("vtkCGNSReader", "r.EnableAllCellArrays(); r.EnableAllPointArrays()", ""),
         ".vtm",
         "its boundary patches"},
        {"XDMF", is_xdmf, {".xdmf", ".xmf"}, "meshio", "meshio convert -i xdmf {0} {1}", ".vtu"},
        {"MFEM",
         is_mfem,
         {},
         "MFEM's Python module",
         "python3 -c 'import sys, mfem.ser as m; m.Mesh(sys.argv[1]).PrintVTK(sys.argv[2])' {0} {1}",
         ".vtk",
         "its boundary attributes"}};
    return formats;
}

/// One word of a shell, which no program takes for an option.
std::string path_for_shell(const std::filesystem::path& path) {
    std::string text = (path.string().starts_with('-') ? "./" : "") + path.string();
    if (to_lower(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_./-") == std::string::npos) {
        return text;
    }
    std::string word = "'";
    for (const char character : text) {
        word += character == '\'' ? "'\\''" : std::string(1, character);
    }
    return word + '\'';
}

/// So that the command overwrites nothing.
std::filesystem::path free_name_like(const std::filesystem::path& file, std::string_view extension) {
    const std::string stem = file.parent_path() / file.stem();
    std::filesystem::path name = stem + std::string(extension);
    std::error_code ignored;
    for (int number = 2; std::filesystem::exists(name, ignored); ++number) {
        name = fmt::format("{}_{}{}", stem, number, extension);
    }
    return name;
}

std::string converting_command(const OtherFormat& format, const FileStart& start) {
    const std::filesystem::path plain = plain_name(start.file.name);
    std::filesystem::path input = start.file.name;
    std::string first_step;
    // None of the programs unpacks a file, and Gmsh goes by the extension.
    const bool is_packed = plain != input;
    if (is_packed ||
        (format.program == "Gmsh" && std::ranges::count(format.extensions, plain.extension().string()) == 0)) {
        input = free_name_like(plain, format.extensions.empty() ? ".unpacked" : format.extensions.front());
        first_step = fmt::format("{} {} > {} && ", is_packed ? "gunzip -c" : "cat", path_for_shell(start.file.name),
                                 path_for_shell(input));
    }
    return first_step + fmt::format(fmt::runtime(format.command), path_for_shell(input),
                                    path_for_shell(free_name_like(plain, format.new_extension)));
}

} // namespace

void refuse_other_format(const FileStart& start) {
    const std::vector<OtherFormat>& formats = other_formats();
    auto format = std::ranges::find_if(formats, [&](const OtherFormat& each) { return each.shows_in(start); });
    if (format == formats.end() && !start.head.empty()) {
        format = std::ranges::find_if(
            formats, [&](const OtherFormat& each) { return std::ranges::count(each.extensions, start.extension) > 0; });
    }
    if (format != formats.end()) {
        throw InputError({start.file.name},
                         fmt::format("the {} format is not read; {} converts this file{}:\n  {}", format->name,
                                     format->program,
                                     format->loss.empty() ? "" : fmt::format(", without {}", format->loss),
                                     converting_command(*format, start)));
    }
}

} // namespace polyvem::formats
