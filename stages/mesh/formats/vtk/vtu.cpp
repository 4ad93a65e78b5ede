// VTK's XML formats. A file holds one data set, or lists the files of its pieces, or lists blocks that are such files.

#include "framework/support/log.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/vtk/vtk_grid.hpp"
#include "stages/mesh/formats/vtk/vtu_document.hpp"
#include "stages/mesh/formats/vtk/vtu_pieces.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

namespace polyvem::formats {
namespace {

pugi::xml_node first_child_among(pugi::xml_node parent, std::initializer_list<std::string_view> names) {
    return parent.find_child([&](pugi::xml_node child) { return std::ranges::count(names, child.name()) > 0; });
}

pugi::xml_node list_of_pieces(const VtuDocument& document) {
    return first_child_among(document.root(),
                             {"PUnstructuredGrid", "PPolyData", "PImageData", "PRectilinearGrid", "PStructuredGrid"});
}

pugi::xml_node list_of_blocks(const VtuDocument& document) {
    return first_child_among(document.root(), {"vtkMultiBlockDataSet", "vtkPartitionedDataSetCollection",
                                               "vtkPartitionedDataSet", "Collection"});
}

class VtkXmlReader {
public:
    VtkXmlReader(const InputFile& file, const ReadOptions& options)
        : file_(file), options_(options), grid_(file.name, options) {}

    Mesh read() {
        is_new_file(file_.name);
        read_file(file_, {}, 0);
        // Last, so that they find the points of the cells.
        for (const auto& [file, labels] : surfaces_) {
            seen_.clear();
            VtuDocument document(file);
            grid_.begin_block(labels);
            for_each_piece(document, file.name, [&](const VtkPiece& piece) {
                if (!has_3d_cells(piece)) {
                    grid_.add(piece);
                }
            });
        }
        return grid_.finish();
    }

private:
    using Names = std::vector<std::string>;

    /// Where a block is among the others.
    struct Place {
        Names labels;
        std::string by_indices = "block"; ///< What it is called if it has no name.
    };

    void read_file(const InputFile& file, const Place& place, std::size_t depth) {
        VtuDocument document(file);
        if (const pugi::xml_node blocks = list_of_blocks(document)) {
            read_blocks(document, file.name, blocks, place, depth + 1);
            return;
        }
        if (depth > 0) {
            grid_.begin_block(place.labels);
        }
        bool has_surface = false;
        for_each_piece(document, file.name, [&](const VtkPiece& piece) {
            if (depth == 0 || has_3d_cells(piece)) {
                grid_.add(piece);
            } else {
                has_surface = has_surface || !piece.types.empty();
            }
        });
        if (has_surface) {
            surfaces_.emplace_back(file, place.labels);
        }
    }

    /// A data set gets its own name and those of the blocks around it.
    void read_blocks(const VtuDocument& document, const std::string& name, pugi::xml_node parent, const Place& outer,
                     std::size_t depth) {
        if (depth > limits::nesting) {
            document.fail(parent, fmt::format("blocks nest more than {} deep, which is the limit", limits::nesting));
        }
        const std::string_view kind = parent.name();
        const bool holds_pieces = kind != "Block" && kind != "vtkMultiBlockDataSet";
        const std::optional<double> time = last_time(parent, name);
        unsigned position = 0;
        for (const pugi::xml_node block : parent.children()) {
            const unsigned index = block.attribute("index").as_uint(position++);
            const std::string_view tag = block.name();
            const bool is_group = tag == "Block" || tag == "Piece" || tag == "Partitions";
            const std::string_view source = block.attribute("file").as_string();
            if ((!is_group && source.empty()) || (time && block.attribute("timestep").as_double() != *time)) {
                continue;
            }
            Place place = outer;
            place.by_indices += tag == "DataSet" && holds_pieces ? "" : fmt::format("_{}", index);
            if (const std::string own = block.attribute("name").as_string(); !own.empty()) {
                place.labels.push_back(own);
            } else if (tag == "Partitions" || (tag != "Block" && !holds_pieces)) {
                place.labels.push_back(place.by_indices);
            }
            is_group ? read_blocks(document, name, block, place, depth + 1)
                     : read_file(listed_file(document, name, block, source), place, depth);
        }
    }

    /// Of a .pvd file.
    static std::optional<double> last_time(pugi::xml_node parent, const std::string& name) {
        std::set<double> times;
        for (const pugi::xml_node block : parent.children("DataSet")) {
            if (const double time = block.attribute("timestep").as_double(); !std::isnan(time)) {
                times.insert(time);
            }
        }
        if (times.size() < 2) {
            return std::nullopt;
        }
        note(fmt::format("{}: took the last of {} times, {}", name, times.size(), *times.rbegin()));
        return *times.rbegin();
    }

    void for_each_piece(VtuDocument& document, const std::string& name, FunctionRef<void(const VtkPiece&)> visit) {
        const pugi::xml_node index = list_of_pieces(document);
        if (index.empty()) {
            for_each_vtu_piece(document, name, {}, options_, visit);
        }
        for (const pugi::xml_node piece : index.children("Piece")) {
            if (const std::string_view source = piece.attribute("Source").as_string(); !source.empty()) {
                const InputFile file = listed_file(document, name, piece, source);
                VtuDocument part(file);
                for_each_vtu_piece(part, file.name, index, options_, visit);
            }
        }
    }

    InputFile listed_file(const VtuDocument& document, const std::string& name, pugi::xml_node entry,
                          std::string_view source) {
        const std::string path = std::filesystem::path(name).parent_path() / source;
        const std::optional<InputFile> file = options_.find_file(path);
        if (!file) {
            document.fail(entry, fmt::format("the piece {} is missing", path));
        }
        if (!is_new_file(file->name)) {
            document.fail(entry, fmt::format("the piece {} is listed twice", path));
        }
        return *file;
    }

    bool is_new_file(const std::string& name) {
        std::error_code problem;
        const std::filesystem::path path = std::filesystem::canonical(name, problem);
        return seen_.insert(problem ? std::filesystem::path(name) : path).second;
    }

    const InputFile& file_;
    const ReadOptions& options_;
    VtkGrid grid_;
    std::set<std::filesystem::path> seen_;
    std::vector<std::pair<InputFile, Names>> surfaces_;
};

} // namespace

Mesh read_vtk_xml(const InputFile& file, const ReadOptions& options) {
    return VtkXmlReader(file, options).read();
}

} // namespace polyvem::formats
