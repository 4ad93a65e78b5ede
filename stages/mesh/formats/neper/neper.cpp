// Neper's tessellations. Sections begin with two stars and their fields with one; everything is numbered from 1.

#include "stages/mesh/formats/neper/neper.hpp"

#include "framework/support/log.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/text_piece.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

namespace polyvem::formats {
namespace {

class NeperReader {
public:
    explicit NeperReader(const InputFile& file) : tokens_(file), builder_(file.name) {}

    Mesh read() {
        if (tokens_.accept("***tesr")) {
            tokens_.fail("this is a raster tessellation, and only .tess files are read");
        }
        tokens_.expect("***tess");
        while (!tokens_.accept("***end")) {
            if (tokens_.peek() != '*') {
                tokens_.fail_expecting("the next section or '***end'");
            }
            read_section(tokens_.word());
        }
        if (builder_.cell_count() != grains_) {
            builder_.fail(fmt::format("**cell counts {} cells, and **polyhedron {}", grains_, builder_.cell_count()));
        }
        if (!unused_.empty()) {
            note(fmt::format("{}: not used: {}", tokens_.file().name, some_names(unused_)));
        }
        builder_.report_precision(tokens_.precision());
        return builder_.finish();
    }

private:
    void read_section(std::string_view word) {
        const bool is_section = word.starts_with("**");
        section_ = is_section ? word : section_;
        if (word == "**general") {
            if (const std::int64_t dimension = tokens_.integer(); dimension != 3) {
                tokens_.fail(fmt::format("the tessellation has {} dimensions, and polyvem needs 3", dimension));
            }
            skip_values();
        } else if (word == "**cell" && grains_ == 0) {
            grains_ = tokens_.count("cells");
        } else if (word == "**vertex") {
            read_vertices();
        } else if (word == "**face") {
            read_faces();
        } else if (word == "**polyhedron") {
            read_polyhedra();
        } else if (section_ == "**cell" && !is_section) {
            read_cell_field(std::string(word.substr(1)));
        } else if (section_ == "**domain" && word == "*face") {
            read_domain_faces();
        } else if (section_ == "**scale" && word == "*cellid") {
            read_cell_field("scale");
        } else {
            if (word.starts_with("**periodic")) {
                note(tokens_.file().name + ": the tessellation is periodic, but its opposite faces are plain "
                                           "boundaries here, and have no labels");
            } else if (is_section && word != "**format" && word != "**edge" && word != "**domain" &&
                       word != "**scale") {
                unused_.emplace_back(word);
            }
            skip_values();
        }
    }

    bool has_value() { return !tokens_.at_end() && tokens_.peek() != '*'; }
    bool has_number() { return has_value() && TextPiece{&tokens_.file(), tokens_.rest()}.looks_numeric(); }

    void skip_values() {
        while (has_value()) {
            tokens_.word();
        }
    }

    void skip_numbers(std::size_t count) {
        for (std::size_t i = 0; i < count; ++i) {
            tokens_.real();
        }
    }

    void expect_number(std::string_view thing, std::size_t number) {
        if (const std::int64_t found = tokens_.integer(); found != static_cast<std::int64_t>(number)) {
            tokens_.fail(fmt::format("expected {} {}, found {}", thing, number, found));
        }
    }

    void read_cell_field(const std::string& field) {
        if (field == "id") {
            ids_.resize(tokens_.checked_count(static_cast<std::int64_t>(grains_), "ids", 2));
            std::ranges::generate(ids_, [&] { return tokens_.integer(); });
            return;
        }
        if (field == "ori") {
            note(fmt::format("{}: the array 'orientation' is given as {}", tokens_.file().name,
                             excerpt(tokens_.word())));
        }
        if (!has_number()) {
            unused_.push_back("*" + field);
            skip_values();
            return;
        }
        const std::string name = field == "ori" ? "orientation" : field;
        std::vector<double> values;
        while (has_value()) {
            values.push_back(tokens_.real());
        }
        if (grains_ == 0 || values.size() % grains_ != 0) {
            builder_.cell_data.leave_out(name, fmt::format("it has {} numbers for {} cells", values.size(), grains_));
        } else {
            add_cell_field(name, values);
        }
    }

    void add_cell_field(const std::string& field, const std::vector<double>& values) {
        const std::size_t width = values.size() / grains_;
        const auto add_columns = [&](const std::string& name, std::size_t first, std::size_t count) {
            std::vector<double> columns;
            for (std::size_t row = 0; row < values.size(); row += width) {
                columns.insert(columns.end(), &values[row] + first, &values[row] + first + count);
            }
            builder_.cell_data.set(name, count, columns);
        };
        if (field == "seed" && width == 5) { // Its rows begin with the cell's number, as those of the scales do.
            add_columns("seed", 1, 3);
            add_columns("seed_weight", 4, 1);
        } else if (field == "scale") {
            for (std::size_t level = 1; level < width; ++level) {
                add_columns(fmt::format("scale{}", level), level, 1);
            }
        } else {
            add_columns(field, 0, width);
        }
        for (std::size_t cell = 0; field == "group" && cell < grains_; ++cell) {
            builder_.regions.named(fmt::format("group{}", values[cell * width])).members.emplace_back(cell);
        }
    }

    void read_vertices() {
        for (std::size_t left = tokens_.count("vertices", 10); left > 0; --left) {
            const std::size_t number = builder_.point_count() + 1;
            expect_number("vertex", number);
            builder_.add_point(tokens_.point(), static_cast<std::int64_t>(number));
            skip_numbers(1);
        }
    }

    void read_faces() {
        constexpr std::size_t plane_state_and_point = 9;
        for (std::size_t left = tokens_.count("faces", 20); left > 0; --left) {
            expect_number("face", faces_.size() + 1);
            for (std::size_t corners = tokens_.count("vertices"); corners > 0; --corners) {
                faces_.add_point(PointId(tokens_.index("vertex", builder_.point_count(), 1)));
            }
            faces_.end_face();
            if (faces_[faces_.size() - 1].size() < 3) {
                tokens_.fail(fmt::format("face {} has fewer than 3 vertices", faces_.size()));
            }
            skip_numbers(tokens_.count("edges") + plane_state_and_point);
        }
    }

    void read_polyhedra() {
        for (std::size_t left = tokens_.count("polyhedra", 10); left > 0; --left) {
            const std::size_t index = builder_.cell_count();
            expect_number("polyhedron", index + 1);
            const std::int64_t id = index < ids_.size() ? ids_[index] : static_cast<std::int64_t>(index + 1);
            builder_.regions.find(id, fmt::format("poly{}", id)).members.push_back(builder_.begin_cell(id));
            for (std::size_t sides = tokens_.count("faces"); sides > 0; --sides) {
                const bool points_inward = tokens_.accept('-');
                faces_.give_to(builder_, tokens_.index("face", faces_.size(), 1), points_inward);
            }
        }
    }

    void read_domain_faces() {
        constexpr std::size_t plane = 4;
        std::size_t labelled = 0;
        for (std::size_t left = tokens_.count("faces of the domain"); left > 0; --left) {
            tokens_.integer();
            skip_numbers(tokens_.count("vertices"));
            skip_numbers(tokens_.count("edges"));
            if (has_number()) { // Format 2.0 knows only planes.
                skip_numbers(plane);
            } else {
                tokens_.word();
                skip_numbers(tokens_.count("parameters"));
            }
            const std::string name(tokens_.word());
            for (std::size_t members = tokens_.count("faces"); members > 0; --members) {
                if (++labelled > faces_.size()) {
                    tokens_.fail("the domain names more faces than the tessellation has");
                }
                const FacetId facet = builder_.add_facet(faces_[tokens_.index("face", faces_.size(), 1)]);
                builder_.boundaries.named(name).members.push_back(facet);
            }
        }
    }

    Tokenizer tokens_;
    MeshBuilder builder_;
    FaceList faces_{1};
    std::string_view section_;
    std::size_t grains_ = 0;
    std::vector<std::int64_t> ids_;
    std::vector<std::string> unused_;
};

} // namespace

bool is_neper(const FileStart& start) {
    return start.first_word == "***tess" || start.first_word == "***tesr";
}

Mesh read_neper(const InputFile& file) {
    return NeperReader(file).read();
}

} // namespace polyvem::formats
