// Gmsh's MSH format, versions 2.0 to 2.2 and 4.1, as text or binary.

#include "framework/support/log.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/gmsh/gmsh_copies.hpp"
#include "stages/mesh/formats/gmsh/gmsh_elements.hpp"
#include "stages/mesh/formats/gmsh/gmsh_tokenizer.hpp"
#include "stages/mesh/formats/gmsh/gmsh_views.hpp"
#include "stages/mesh/formats/point_numbers.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <optional>
#include <set>

namespace polyvem::formats {
namespace {

class GmshReader {
public:
    explicit GmshReader(const InputFile& file)
        : tokens_(file), builder_(file.name), numbers_(file), copies_(builder_), views_(builder_) {}

    Mesh read() {
        while (!tokens_.at_end()) {
            if (!tokens_.accept('$')) {
                tokens_.fail_expecting("a section such as $Nodes");
            }
            read_section(std::string(tokens_.word()));
        }
        if (builder_.cell_count() == 0) {
            builder_.fail("the file has no 3D cells; run Gmsh with -3, and if the model has physical groups, put the "
                          "volumes in one too");
        }
        builder_.report_precision(tokens_.precision());
        for (const auto& [key, name] : names_) {
            if (key.first == 2) {
                builder_.boundaries.rename(key.second, name);
            } else if (key.first == 3) {
                builder_.regions.rename(key.second, name);
            }
        }
        report_what_is_left_out();
        Mesh mesh = builder_.finish();
        if (!names_.empty() && mesh.boundary_labels.empty() && mesh.region_labels.empty()) {
            warn(mesh.source + ": physical groups are named but no face or cell is in one; Mesh.SaveAll does that");
        }
        return mesh;
    }

private:
    using Key = std::pair<std::int64_t, std::int64_t>; ///< A dimension and a tag.
    using Groups = std::span<const std::int64_t>;

    void report_what_is_left_out() {
        const std::string& source = builder_.source();
        views_.report();
        if (is_periodic_) {
            note(source + ": the periodic pairs are not used; their faces are plain boundaries");
        }
        std::vector<std::string> groups;
        for (const Key& key : groups_of_lines_) {
            groups.push_back(names_.contains(key) ? names_[key] : std::to_string(key.second));
        }
        if (!groups.empty()) {
            note(fmt::format("{}: left out the physical lines and points {}; only cells and faces have labels", source,
                             some_names(groups)));
        }
        if (has_other_mesh_) {
            warn(source + ": the file goes on with a mesh that has other cells; only the first mesh is read");
        }
    }

    void read_section(const std::string& section) {
        const std::string name = to_lower(section);
        if (name == "meshformat") {
            tokens_.read_format();
            may_begin_copy_ = builder_.cell_count() > 0;
        } else if (name == "physicalnames") {
            read_names();
        } else if (tokens_.version() == 0 && (name == "nodes" || name == "nod")) {
            tokens_.fail("$MeshFormat must come before the nodes; version 1 of the format is not read");
        } else if (name == "entities" || name == "partitionedentities") {
            read_entities(name == "partitionedentities");
        } else if (name == "nodes" || name == "parametricnodes") {
            tokens_.version() == 4 ? read_nodes_4() : read_nodes_2(name == "parametricnodes");
        } else if (name == "elements") {
            tokens_.version() == 4 ? read_elements_4() : read_elements_2();
        } else {
            look_into(name);
            if (!tokens_.skip_past("$End" + section)) {
                const std::string cause = fmt::format("the section {} never ends", excerpt('$' + section));
                if (!name.ends_with("data")) {
                    tokens_.fail(cause);
                }
                warn(fmt::format("{}: {}; the file stops short", builder_.source(), cause));
                tokens_.raw_bytes(tokens_.remaining());
            }
            return;
        }
        tokens_.expect("$End" + section);
    }

    /// Sections that the mesh does not need.
    void look_into(const std::string& name) {
        if (name == "nodedata" || name == "elementdata" || name == "elementnodedata") {
            views_.read(name, tokens_, current_numbers());
        } else if (GmshTokenizer ahead = tokens_; name == "periodic") {
            ahead.begin_data();
            const bool is_raw = ahead.is_binary() && ahead.version() == 4;
            is_periodic_ = is_periodic_ || (is_raw ? ahead.size_value() != 0 : ahead.word() != "0");
        }
    }

    const PointNumbers& current_numbers() const { return numbers_of_copy_ ? *numbers_of_copy_ : numbers_; }

    void read_names() {
        for (std::size_t left = tokens_.count("physical names"); left > 0; --left) {
            const std::int64_t dimension = tokens_.integer();
            if (tokens_.peek() == '"') { // Version 2.0 gives only the tag.
                names_[{2, dimension}] = names_[{3, dimension}] = tokens_.quoted_word();
            } else {
                const std::int64_t tag = tokens_.integer();
                const bool is_quoted = tokens_.peek() == '"';
                names_[{dimension, tag}] = tokens_.quoted_word();
                if (is_quoted && Tokenizer(tokens_).line().find_first_of("\"$") == std::string_view::npos) {
                    tokens_.line(); // Gmsh passes over what follows a name.
                }
            }
        }
    }

    void read_entities(bool partitioned) {
        tokens_.begin_data();
        if (partitioned) {
            tokens_.size_value();
            for (std::size_t left = tokens_.size_count("ghost entities"); left > 0; --left) {
                ghost_entities_.insert(tokens_.int_value());
                tokens_.int_value();
            }
        }
        std::array<std::size_t, 4> counts{};
        for (std::size_t& count : counts) {
            count = tokens_.size_count("entities");
        }
        for (int dimension = 0; dimension < 4; ++dimension) {
            for (std::size_t left = counts[dimension]; left > 0; --left) {
                read_entity(dimension, partitioned);
            }
        }
    }

    void read_entity(int dimension, bool partitioned) {
        const std::int64_t tag = tokens_.int_value();
        bool is_cut = false; // A surface between partitions repeats the groups of the volume that it cuts.
        if (partitioned) {
            is_cut = tokens_.int_value() != dimension;
            tokens_.int_value();
            tokens_.int_values("partitions");
        }
        tokens_.skip_reals(dimension == 0 ? 3 : 6);
        std::vector<std::int64_t> groups = tokens_.int_values("physical tags");
        if (groups.size() > limits::labels_of_cell) {
            tokens_.fail(fmt::format("more than {} groups on an entity, which is the limit", limits::labels_of_cell));
        }
        if (!is_cut) {
            groups_of_[{dimension, tag}] = std::move(groups);
        }
        if (dimension > 0) {
            tokens_.int_values("bounding entities");
        }
    }

    void read_nodes_2(bool parametric) {
        const std::size_t count = tokens_.count("nodes", 8);
        tokens_.begin_data();
        for (std::size_t node = 0; node < count; ++node) {
            read_node(tokens_.int_value());
            if (parametric) {
                const std::int64_t dimension = tokens_.int_value();
                tokens_.int_value();
                tokens_.skip_reals(dimension < 3 ? dimension : 0);
            }
        }
    }

    void read_nodes_4() {
        for (std::size_t blocks = read_block_count("nodes"); blocks > 0; --blocks) {
            const std::int64_t dimension = tokens_.int_value();
            tokens_.int_value();
            const bool parametric = tokens_.int_value() != 0;
            std::vector<std::int64_t> tags(tokens_.size_count("nodes"));
            std::generate(tags.begin(), tags.end(), [&] { return tokens_.size_value(); });
            for (const std::int64_t tag : tags) {
                read_node(tag);
                tokens_.skip_reals(parametric ? dimension : 0);
            }
        }
    }

    /// After a further $MeshFormat, a number that is taken shows that the mesh comes again.
    void read_node(std::int64_t tag) {
        const Vec3 position = tokens_.position();
        if (std::exchange(may_begin_copy_, false) && (numbers_of_copy_ || numbers_.find(tag) != PointId::none())) {
            numbers_of_copy_.emplace(tokens_.file());
            views_.forget_cells();
        }
        if (numbers_of_copy_) {
            numbers_of_copy_->add(tag, copies_.find_point(position, numbers_.find(tag)), tokens_);
        } else {
            numbers_.add(tag, builder_.add_point(position, tag), tokens_);
        }
    }

    /// In binary, one header gives the type and the number of tags for a run of elements.
    void read_elements_2() {
        const std::size_t count = tokens_.count("elements", 8);
        tokens_.begin_data();
        GmshType type;
        std::size_t tags = 0;
        std::int64_t left_in_run = 0;
        for (std::size_t element = 0; element < count; ++element) {
            while (tokens_.is_binary() && left_in_run <= 0) {
                type = read_type();
                left_in_run = tokens_.int_value();
                tags = tokens_.checked_count(tokens_.int_value(), "tags", 4);
            }
            --left_in_run;
            const std::int64_t number = tokens_.int_value();
            if (!tokens_.is_binary()) {
                type = read_type();
                tags = tokens_.count("tags");
            }
            const std::int64_t group = tags > 0 ? tokens_.int_value() : 0;
            for (std::size_t tag = 1; tag < tags; ++tag) {
                tokens_.int_value();
            }
            read_element_nodes(type, number);
            add_element(*type.shape, number, {&group, group != 0 ? 1U : 0U});
        }
    }

    void read_elements_4() {
        for (std::size_t blocks = read_block_count("elements"); blocks > 0; --blocks) {
            const std::int64_t dimension = tokens_.int_value();
            const std::int64_t entity = tokens_.int_value();
            const GmshType type = read_type();
            const Groups groups = groups_of_[{dimension, entity}];
            const bool is_ghost = dimension == 3 && ghost_entities_.contains(entity);
            for (std::size_t left = tokens_.size_count("elements"); left > 0; --left) {
                const std::int64_t number = tokens_.size_value();
                read_element_nodes(type, number);
                if (!is_ghost) {
                    add_element(*type.shape, number, groups);
                }
            }
        }
    }

    /// Only the corners of faces and cells have to exist.
    void read_element_nodes(const GmshType& type, std::int64_t element) {
        nodes_.resize(type.nodes);
        for (std::size_t node = 0; node < type.nodes; ++node) {
            const std::int64_t tag = tokens_.version() == 4 ? tokens_.size_value() : tokens_.int_value();
            if (type.shape->dimension >= 2 && node < type.shape->corners) {
                nodes_[node] = current_numbers().find(tag, element, tokens_);
            }
        }
    }

    /// A negative group is the same group with the other orientation.
    void add_element(const Shape& shape, std::int64_t number, Groups groups) {
        const auto label = [&](auto& labels, auto member) {
            for (const std::int64_t group : groups) {
                labels.numbered(std::abs(group)).members.push_back(member);
            }
        };
        const std::span<const PointId> corners = std::span(nodes_).first(shape.corners);
        if (numbers_of_copy_) {
            if (shape.dimension == 3) {
                const ElementId cell = copies_.find_cell(corners);
                has_other_mesh_ = has_other_mesh_ || cell == ElementId::none();
                views_.name_cell(number, cell);
            }
        } else if (shape.dimension < 2) {
            for (const std::int64_t group : groups) {
                groups_of_lines_.emplace(shape.dimension, std::abs(group));
            }
        } else if (shape.dimension == 2 && !groups.empty()) {
            label(builder_.boundaries, builder_.add_facet(shape, nodes_));
        } else if (shape.dimension == 3) {
            const ElementId next(builder_.cell_count());
            const ElementId cell = tokens_.version() == 4
                                       ? next
                                       : repeats_.find_or_add(corners, groups.empty() ? 0 : groups.front(), next);
            if (cell == next) {
                builder_.add_cell(shape, nodes_, number);
                copies_.add_cell(corners);
            }
            label(builder_.regions, cell);
            views_.name_cell(number, cell);
        }
    }

    GmshType read_type() {
        const std::int64_t number = tokens_.int_value();
        const GmshType type = gmsh_type(number);
        if (type.shape == nullptr) {
            tokens_.fail(fmt::format("Gmsh's element type {} is not read", number));
        }
        return type;
    }

    std::size_t read_block_count(std::string_view things) {
        tokens_.begin_data();
        const std::size_t blocks = tokens_.size_count("blocks");
        tokens_.size_count(things);
        tokens_.size_value(); // The lowest and the highest tag.
        tokens_.size_value();
        return blocks;
    }

    GmshTokenizer tokens_;
    MeshBuilder builder_;
    PointNumbers numbers_;
    GmshCopies copies_;
    GmshViews views_;
    std::optional<PointNumbers> numbers_of_copy_;
    bool may_begin_copy_ = false;
    bool has_other_mesh_ = false;
    bool is_periodic_ = false;
    std::set<Key> groups_of_lines_;
    GmshRepeats repeats_;
    std::map<Key, std::string> names_;
    std::map<Key, std::vector<std::int64_t>> groups_of_;
    std::set<std::int64_t> ghost_entities_;
    std::vector<PointId> nodes_;
};

} // namespace

Mesh read_gmsh(const InputFile& file) {
    return GmshReader(file).read();
}

} // namespace polyvem::formats
