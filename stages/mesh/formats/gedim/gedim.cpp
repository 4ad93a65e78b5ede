// GeDiM's folder of CSV files: one for the cells of each dimension, and one for each property of them.

#include "stages/mesh/formats/gedim/gedim.hpp"

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/text_piece.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <unordered_map>

namespace polyvem::formats {
namespace {

/// The rows below a header that begins with Id. Their fields are taken from left to right.
class GedimTable {
public:
    explicit GedimTable(const InputFile& file) : rest_{&file, file.bytes} {
        while (next_row()) {
            std::size_t end_of_id = line_.text.find_first_of(";,\t");
            end_of_id = end_of_id == std::string_view::npos ? line_.text.find(' ') : end_of_id;
            if (end_of_id != std::string_view::npos &&
                equal_ignoring_case(line_.part(0, end_of_id).unquoted().text, "id")) {
                separator_ = line_.text[end_of_id];
                const std::string header = to_lower(line_.text);
                has_marker_ = header.find("marker") != std::string::npos;
                has_active_ = header.find("active") != std::string::npos;
                return;
            }
        }
        throw InputError({file.name}, "there is no header that begins with 'Id', as in 'Id;Marker;Active;X;Y;Z'");
    }

    bool next_row() {
        fields_.clear();
        taken_ = 0;
        while (fields_.empty() && !rest_.empty()) {
            line_ = rest_.take_line().trimmed();
            line_.split(separator_, fields_);
        }
        return !fields_.empty();
    }

    TextPiece take() {
        if (taken_ == fields_.size()) {
            line_.fail(fmt::format("the row stops short, after {} fields", taken_));
        }
        return fields_[taken_++];
    }

    /// A count, and then so many fields.
    std::span<const TextPiece> take_list() {
        const std::int64_t count = take().integer();
        if (static_cast<std::size_t>(count) > fields_.size() - taken_) {
            line_.fail(fmt::format("the row promises {} more fields, and has {}", count, fields_.size() - taken_));
        }
        taken_ += static_cast<std::size_t>(count);
        return {fields_.data() + taken_ - count, static_cast<std::size_t>(count)};
    }

    struct Start {
        std::int64_t id;
        std::int64_t marker;
        bool is_active;
    };
    Start take_start() {
        return {take().integer(), has_marker_ ? take().integer() : 0, !has_active_ || take().integer() != 0};
    }

    void end_row() const {
        if (taken_ < fields_.size()) {
            line_.fail(fmt::format("the row has {} fields, and should have {}", fields_.size(), taken_));
        }
    }

    const TextPiece& line() const { return line_; }

private:
    TextPiece rest_;
    TextPiece line_;
    std::vector<TextPiece> fields_;
    std::size_t taken_ = 0;
    char separator_ = ';';
    bool has_marker_ = false;
    bool has_active_ = false;
};

/// Where the things of one dimension are in the mesh.
class GedimIds {
public:
    static constexpr std::size_t inactive = std::numeric_limits<std::size_t>::max();

    explicit GedimIds(std::string_view thing) : thing_(thing) {}

    void add(std::int64_t id, std::size_t position, const TextPiece& place) {
        if (!positions_.emplace(id, position).second) {
            place.fail(fmt::format("{} {} is there twice", thing_, id));
        }
    }

    std::size_t find(const TextPiece& id) const {
        const auto entry = positions_.find(id.integer());
        if (entry == positions_.end()) {
            id.fail(fmt::format("there is no {} {}", thing_, id.text));
        }
        return entry->second;
    }

private:
    std::string_view thing_;
    std::unordered_map<std::int64_t, std::size_t> positions_;
};

class GedimReader {
public:
    explicit GedimReader(FileSet& files) : files_(files), builder_(files.main().name) {}

    Mesh read() {
        read_points(required("Cell0Ds.csv"));
        read_faces(required("Cell2Ds.csv"));
        read_cells(files_.main());
        for (const auto& [name, file] : properties_of(0)) {
            const Mesh::Data data = read_property(*file, point_ids_, builder_.point_count());
            builder_.point_data.set(name, data.width, data.values);
        }
        for (const auto& [name, file] : properties_of(3)) {
            const Mesh::Data data = read_property(*file, cell_ids_, builder_.cell_count());
            builder_.cell_data.set(name, data.width, data.values);
        }
        report_the_rest();
        return builder_.finish();
    }

private:
    const InputFile& required(const std::string& name) {
        const InputFile* file = files_.beside(name);
        if (file == nullptr) {
            builder_.fail("a GeDiM mesh needs the file " + name + " beside this one");
        }
        return *file;
    }

    void read_points(const InputFile& file) {
        Tokenizer digits(file);
        std::vector<double> markers;
        for (GedimTable table(file); table.next_row(); table.end_row()) {
            const GedimTable::Start start = table.take_start();
            const auto coordinate = [&] { return table.take().coordinate(digits); };
            const PointId point = builder_.add_point({coordinate(), coordinate(), coordinate()}, start.id);
            point_ids_.add(start.id, point.index(), table.line());
            markers.push_back(static_cast<double>(start.marker));
        }
        builder_.report_precision(digits.precision());
        builder_.point_data.set("vertex_marker", 1, markers);
    }

    void read_faces(const InputFile& file) {
        for (GedimTable table(file); table.next_row(); table.end_row()) {
            const GedimTable::Start start = table.take_start();
            face_ids_.add(start.id, faces_.size(), table.line());
            for (const TextPiece& point : table.take_list()) {
                faces_.add_point(PointId(point_ids_.find(point)));
            }
            faces_.end_face();
            face_markers_.push_back(start.marker);
            table.take_list(); // The edges.
        }
    }

    void read_cells(const InputFile& file) {
        std::int64_t inactive = 0;
        for (GedimTable table(file); table.next_row(); table.end_row()) {
            const GedimTable::Start start = table.take_start();
            table.take_list(); // The vertices, and then the edges.
            table.take_list();
            const std::span<const TextPiece> sides = table.take_list();
            cell_ids_.add(start.id, start.is_active ? builder_.cell_count() : GedimIds::inactive, table.line());
            if (!start.is_active) {
                ++inactive;
                continue;
            }
            builder_.regions.numbered(start.marker).members.push_back(builder_.begin_cell(start.id));
            for (const TextPiece& side : sides) {
                const std::size_t face = face_ids_.find(side);
                faces_.give_to(builder_, face);
                if (const std::int64_t marker = std::exchange(face_markers_[face], 0); marker != 0) {
                    builder_.boundaries.numbered(marker).members.push_back(builder_.add_facet(faces_[face]));
                }
            }
        }
        if (inactive > 0) {
            note(fmt::format("{}: left out {}", file.name, counted(inactive, "inactive cell")));
        }
    }

    std::vector<std::pair<std::string, const InputFile*>> properties_of(int dimension) {
        std::vector<std::pair<std::string, const InputFile*>> properties;
        if (const InputFile* list = files_.beside(fmt::format("Cell{}DProperties.csv", dimension))) {
            for (GedimTable table(*list); table.next_row(); table.end_row()) {
                const TextPiece name = table.take();
                properties.emplace_back(name.text, &files_.include(std::string(table.take().text), name, 1));
            }
        }
        return properties;
    }

    /// What a row leaves out is NaN.
    Mesh::Data read_property(const InputFile& file, const GedimIds& ids, std::size_t count) {
        std::size_t width = 1;
        for (GedimTable table(file); table.next_row(); table.end_row()) {
            table.take();
            width = std::max(width, table.take_list().size());
        }
        files_.expand(width * count, {&file, file.bytes});
        std::vector<double> values(width * count, std::numeric_limits<double>::quiet_NaN());
        for (GedimTable table(file); table.next_row();) {
            if (const std::size_t position = ids.find(table.take()); position != GedimIds::inactive) {
                std::ranges::transform(table.take_list(), &values[position * width], &TextPiece::real);
            }
        }
        return {{}, width, Array<double>::copy_of(values)};
    }

    void report_the_rest() {
        std::vector<std::string> unused;
        for (const int dimension : {1, 2}) {
            for (const auto& property : properties_of(dimension)) {
                unused.push_back(property.first);
            }
        }
        if (!unused.empty()) {
            note(fmt::format("{}: the properties {} of edges and faces are not used", files_.main().name,
                             some_names(unused)));
        }
        if (const InputFile* edges = files_.beside("Cell1Ds.csv")) {
            for (GedimTable table(*edges); table.next_row();) {
                if (table.take_start().marker != 0) {
                    note(edges->name + ": the markers of edges are not used; conditions go by those of faces");
                    return;
                }
            }
        }
    }

    FileSet& files_;
    MeshBuilder builder_;
    FaceList faces_;
    std::vector<std::int64_t> face_markers_;
    GedimIds point_ids_{"vertex"};
    GedimIds face_ids_{"face"};
    GedimIds cell_ids_{"cell"};
};

} // namespace

bool is_gedim_folder(const std::filesystem::path& folder) {
    std::error_code ignored;
    return exists(folder / "Cell0Ds.csv", ignored) || exists(folder / "Cell0Ds.csv.gz", ignored);
}

bool is_gedim_file(const FileStart& start) {
    const std::string name = plain_name(start.file.name).filename();
    return name == "Cell0Ds.csv" || name == "Cell1Ds.csv" || name == "Cell2Ds.csv" || name == "Cell3Ds.csv";
}

Mesh read_gedim_folder(const std::filesystem::path& folder, const ReadOptions& options) {
    const std::optional<InputFile> cells = options.find_file(folder / "Cell3Ds.csv");
    if (!cells) {
        throw InputError({folder / "Cell3Ds.csv"}, "there is no such file, and a GeDiM mesh of a volume needs it");
    }
    FileSet files(*cells, options);
    return GedimReader(files).read();
}

Mesh read_gedim_beside(const InputFile& file, const ReadOptions& options) {
    return read_gedim_folder(std::filesystem::path(file.name).parent_path(), options);
}

} // namespace polyvem::formats
