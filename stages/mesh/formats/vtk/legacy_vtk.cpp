// VTK's legacy format, versions 1.0 to 5.1. Binary numbers are big-endian and begin on the line after their header.

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/tokenizer.hpp"
#include "stages/mesh/formats/vtk/vtk_grid.hpp"
#include "stages/mesh/formats/vtk/vtk_lattice.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

namespace polyvem::formats {
namespace {

constexpr NumberType legacy_int{NumberType::Kind::signed_integer, 4};

std::optional<NumberType> legacy_number_type(const std::string& name) {
    using enum NumberType::Kind;
    // clang-format off
    static const std::map<std::string, NumberType> types{
        {"char", {signed_integer, 1}},         {"unsigned_char", {unsigned_integer, 1}},
        {"short", {signed_integer, 2}},        {"unsigned_short", {unsigned_integer, 2}},
        {"int", {signed_integer, 4}},          {"unsigned_int", {unsigned_integer, 4}},
        {"long", {signed_integer, 8}},         {"unsigned_long", {unsigned_integer, 8}},
        {"vtktypeint8", {signed_integer, 1}},  {"vtktypeuint8", {unsigned_integer, 1}},
        {"vtktypeint16", {signed_integer, 2}}, {"vtktypeuint16", {unsigned_integer, 2}},
        {"vtktypeint32", {signed_integer, 4}}, {"vtktypeuint32", {unsigned_integer, 4}},
        {"vtktypeint64", {signed_integer, 8}}, {"vtktypeuint64", {unsigned_integer, 8}},
        {"signed_char", {signed_integer, 1}},  {"vtkidtype", {signed_integer, 4}},
        {"float", {real, 4}},                  {"double", {real, 8}}};
    // clang-format on
    const auto found = types.find(name);
    return found == types.end() ? std::nullopt : std::optional(found->second);
}

/// Names hold blanks and other bytes as %20.
std::string unescape_name(std::string_view escaped) {
    std::string name;
    for (std::size_t i = 0; i < escaped.size(); ++i) {
        unsigned code = 0;
        const char* digits = escaped.data() + i + 1;
        const bool is_escape = escaped[i] == '%' && i + 2 < escaped.size() &&
                               std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
        name += is_escape ? static_cast<char>(code) : escaped[i];
        i += is_escape ? 2 : 0;
    }
    return name;
}

bool is_mesh_keyword(const std::string& word) {
    return word == "points" || word == "cells" || word == "cell_types" || word == "dimensions" || word == "extent" ||
           word == "origin" || word == "spacing";
}

bool is_data_keyword(const std::string& word) {
    return word == "cell_data" || word == "point_data" || word == "field" || word == "scalars" || word == "vectors" ||
           word == "tensors";
}

class LegacyVtkReader {
public:
    LegacyVtkReader(const InputFile& file, const ReadOptions& options) : tokens_(file), options_(options) {
        piece_.place = file.name;
        piece_.streams_in_connectivity = true;
    }

    VtkPiece read() {
        read_header();
        while (!tokens_.at_end()) {
            const std::string keyword = to_lower(tokens_.word());
            arrays_ == nullptr || is_mesh_keyword(keyword) ? read_section(keyword) : read_data_section(keyword);
        }
        if (type_ != "unstructured_grid") {
            make_lattice();
        }
        if (piece_.types.size() != piece_.ends.size()) {
            tokens_.fail(
                fmt::format("CELLS lists {} cells and CELL_TYPES {}", piece_.ends.size(), piece_.types.size()));
        }
        return std::move(piece_);
    }

private:
    void read_header() {
        tokens_.skip_past("vtk DataFile");
        tokens_.line();
        // The title is free text, and may be empty.
        Tokenizer ahead = tokens_;
        if (!((ahead.accept("ASCII") || ahead.accept("BINARY")) && ahead.accept("DATASET"))) {
            tokens_.peek();
            tokens_.line();
        }
        if (tokens_.accept("BINARY")) {
            tokens_.set_binary(std::endian::big);
        } else if (!tokens_.accept("ASCII")) {
            tokens_.fail_expecting("ASCII or BINARY");
        }
        tokens_.expect("DATASET");
        const std::string_view type = tokens_.word();
        type_ = to_lower(type);
        if (type_ != "unstructured_grid" && type_ != "structured_points" && type_ != "rectilinear_grid" &&
            type_ != "structured_grid") {
            tokens_.fail(fmt::format("the data set is {}, not a grid of 3D cells; in ParaView, apply Merge Blocks or "
                                     "Append Datasets, and save the result as .vtu",
                                     excerpt(type)));
        }
    }

    /// False if the keyword is not one of those that describe a lattice.
    bool read_lattice_section(const std::string& keyword) {
        const auto read_reals = [&](std::span<double> values) {
            std::generate(values.begin(), values.end(), [&] { return tokens_.real(); });
        };
        if (keyword == "dimensions" || keyword == "extent") {
            VtkExtent& extent = extent_.emplace();
            for (std::size_t low = 0; low < 6; low += 2) {
                extent[low] = keyword == "extent" ? tokens_.integer() : 0;
                extent[low + 1] =
                    keyword == "extent" ? tokens_.integer() : std::max<std::int64_t>(tokens_.integer(), 0) - 1;
            }
        } else if (keyword == "origin") {
            read_reals(frame_.origin);
        } else if (keyword == "spacing" || keyword == "aspect_ratio") {
            read_reals(frame_.spacing);
        } else if (keyword == "direction") {
            read_reals(frame_.direction);
        } else if (keyword == "x_coordinates" || keyword == "y_coordinates" || keyword == "z_coordinates") {
            ticks_[static_cast<std::size_t>(keyword[0] - 'x')] = coordinates(1);
        } else if (keyword == "blanking") { // Before version 4: 0 for a hidden point.
            const std::size_t count = tokens_.count("points", 1);
            std::vector<double> flags = numbers<double>(count, number_type(to_lower(tokens_.word())));
            std::transform(flags.begin(), flags.end(), flags.begin(), [](double shown) { return shown == 0 ? 2 : 0; });
            piece_.point_data.push_back({"vtkGhostType", true, [flags] { return flags; }});
        } else {
            return false;
        }
        return true;
    }

    void make_lattice() {
        if (!extent_) {
            piece_.fail("the grid has no DIMENSIONS");
        }
        const VtkLattice lattice(piece_, *extent_, *extent_, options_);
        if (type_ == "structured_points") {
            lattice.set_image_points(frame_);
        } else if (type_ == "rectilinear_grid") {
            lattice.set_rectilinear_points(ticks_);
        }
        lattice.set_cells();
    }

    /// A count, a type, and `width` numbers for each.
    std::vector<double> coordinates(std::size_t width) {
        const std::size_t count = tokens_.count("points", width);
        const NumberType type = number_type(to_lower(tokens_.word()));
        std::vector<double> values = numbers<double>(width * count, type, true);
        piece_.precision = std::max({piece_.precision, type.precision(), tokens_.precision()});
        return values;
    }

    /// Broken data do not cost the mesh: reading goes on at the next section.
    void read_data_section(const std::string& keyword) {
        const Tokenizer start = tokens_;
        try {
            read_section(keyword);
        } catch (const InputError& error) {
            if (++broken_sections_ > limits::broken_arrays) {
                throw;
            }
            warn(fmt::format("{}; the arrays from there to the next section are left out", error.what()));
            for (tokens_ = start; tokens_.remaining() > 0;) {
                tokens_.line();
                const std::string next = to_lower(Tokenizer(tokens_).literal_word());
                if (is_mesh_keyword(next) || is_data_keyword(next)) {
                    return;
                }
                tokens_.literal_word();
            }
        }
    }

    void read_section(const std::string& keyword) {
        if (keyword == "points") {
            piece_.coordinates = coordinates(3);
        } else if (keyword == "cells" && type_ == "unstructured_grid") {
            read_cells();
        } else if (keyword == "cell_types" && type_ == "unstructured_grid") {
            piece_.types = numbers<std::int64_t>(tokens_.count("cells", 1), legacy_int);
        } else if (keyword == "cell_data" || keyword == "point_data") {
            tuples_ = static_cast<std::size_t>(tokens_.integer());
            arrays_ = keyword == "cell_data" ? &piece_.cell_data : &piece_.point_data;
        } else if (keyword == "field") {
            read_field();
        } else if (keyword == "metadata") {
            skip_metadata();
        } else if (type_ == "unstructured_grid" || !read_lattice_section(keyword)) {
            read_attribute(keyword);
        }
    }

    void read_cells() {
        const std::size_t rows = tokens_.count("cells", 1);
        const std::size_t size = tokens_.count("numbers in CELLS", 1);
        if (Tokenizer ahead = tokens_; ahead.accept("OFFSETS")) { // Since version 5.1.
            const auto array = [&](std::string_view name, std::size_t count) {
                tokens_.expect(name);
                return numbers<std::int64_t>(count, number_type(to_lower(tokens_.word())));
            };
            piece_.ends = array("OFFSETS", rows);
            if (rows > 0) {
                if (piece_.ends.front() != 0) {
                    tokens_.fail("OFFSETS must begin with 0");
                }
                piece_.ends.erase(piece_.ends.begin());
            }
            if (tokens_.accept("METADATA")) {
                skip_metadata();
            }
            piece_.connectivity = array("CONNECTIVITY", size);
        } else {
            split_counted_rows(numbers<std::int64_t>(size, legacy_int), rows);
        }
    }

    void split_counted_rows(std::span<const std::int64_t> rest, std::size_t rows) {
        piece_.connectivity.clear();
        piece_.connectivity.reserve(rest.size());
        piece_.ends.clear();
        for (std::size_t cell = 0; cell < rows; ++cell) {
            if (rest.empty() || static_cast<std::size_t>(rest.front()) >= rest.size()) {
                piece_.fail(fmt::format("cell {} runs past the end of CELLS", cell));
            }
            const auto row = rest.subspan(1, static_cast<std::size_t>(rest.front()));
            piece_.connectivity.insert(piece_.connectivity.end(), row.begin(), row.end());
            piece_.ends.push_back(static_cast<std::int64_t>(piece_.connectivity.size()));
            rest = rest.subspan(row.size() + 1);
        }
        if (!rest.empty()) {
            piece_.fail(fmt::format("CELLS holds {} numbers more than its {} cells need", rest.size(), rows));
        }
    }

    void read_attribute(const std::string& keyword) {
        static const std::map<std::string, std::size_t> widths{{"vectors", 3},     {"normals", 3},    {"tensors", 9},
                                                               {"tensors6", 6},    {"global_ids", 1}, {"edge_flags", 1},
                                                               {"pedigree_ids", 1}};
        const std::string colour_type = tokens_.is_binary() ? "unsigned_char" : "float";
        const std::string name = unescape_name(tokens_.literal_word());
        if (keyword == "scalars") {
            const std::string type = to_lower(tokens_.word());
            const std::size_t width = tokens_.at_line_end() ? 1 : tokens_.count("components", 1);
            if (tokens_.accept("LOOKUP_TABLE")) {
                tokens_.literal_word();
            }
            read_array(name, type, width, tuples_);
        } else if (keyword == "color_scalars") {
            read_colours(name, colour_type);
        } else if (keyword == "lookup_table") {
            read_array({}, colour_type, 4, tokens_.count("colours", 1));
        } else if (keyword == "texture_coordinates") {
            const std::size_t width = tokens_.count("components", 1);
            read_array(name, to_lower(tokens_.word()), width, tuples_);
        } else if (widths.contains(keyword)) {
            read_array(keyword.ends_with("_ids") || keyword == "edge_flags" ? "" : name, to_lower(tokens_.word()),
                       widths.at(keyword), tuples_);
        } else {
            tokens_.fail(fmt::format("expected a keyword such as CELLS or CELL_DATA, found {}", excerpt(keyword)));
        }
    }

    /// Text gives them from 0 to 1, and binary files as bytes. VTK writes any scalars of bytes in this way.
    void read_colours(const std::string& name, const std::string& type) {
        const std::size_t arrays_before = arrays_ == nullptr ? 0 : arrays_->size();
        read_array(name, type, tokens_.count("components", 1), tuples_);
        if (arrays_ == nullptr || arrays_->size() == arrays_before) {
            return;
        }
        VtkArray& array = arrays_->back();
        array.integral = false;
        if (!tokens_.is_binary()) {
            array.values = [fractions = std::move(array.values)] {
                std::vector<double> bytes = fractions();
                std::transform(bytes.begin(), bytes.end(), bytes.begin(), [](double x) { return std::round(255 * x); });
                return bytes;
            };
        }
    }

    /// Whether a name, two counts and a type come next, whatever the name looks like.
    bool at_field_array() const {
        Tokenizer ahead = tokens_;
        ahead.literal_word();
        const auto count_follows = [&] {
            return !ahead.at_line_end() && ahead.word().find_first_not_of("0123456789") == std::string_view::npos;
        };
        const bool has_width = count_follows();
        return has_width && count_follows() && !ahead.at_line_end();
    }

    void read_field() {
        tokens_.literal_word();
        for (std::size_t left = tokens_.count("arrays"); left > 0; --left) {
            if (!at_field_array() && tokens_.accept("METADATA")) {
                skip_metadata();
            }
            const bool is_array = at_field_array();
            const std::string name = unescape_name(is_array ? tokens_.literal_word() : tokens_.word());
            if (is_array || name != "NULL_ARRAY") {
                const std::size_t width = tokens_.count("components", 1);
                const auto tuples = static_cast<std::size_t>(tokens_.integer());
                read_array(name, to_lower(tokens_.word()), width, tuples);
            }
        }
    }

    /// Keeps the array if it has a name and belongs to the points or cells.
    void read_array(const std::string& name, const std::string& type_name, std::size_t width, std::size_t tuples) {
        if (tuples > 8 * tokens_.remaining() / std::max<std::size_t>(width, 1)) {
            tokens_.fail(fmt::format("the file promises {} values, but stops short", tuples));
        }
        const std::size_t count = width * tuples;
        VtkArray array{name, false, nullptr, width};
        if (type_name == "string" || type_name == "utf8_string" || type_name == "variant") {
            skip_strings(count, tokens_.is_binary() && type_name != "variant");
        } else if (type_name == "bit") {
            array.values = [kept = bits(count)] { return kept; };
        } else {
            const NumberType type = number_type(type_name);
            array.integral = !type.is_real();
            array.values = [kept = numbers<double>(count, type)] { return kept; };
        }
        if (arrays_ != nullptr && !name.empty()) {
            arrays_->push_back(std::move(array));
        }
    }

    /// In binary, eight to a byte, from the highest.
    std::vector<double> bits(std::size_t count) {
        if (!tokens_.is_binary()) {
            return numbers<double>(count, legacy_int);
        }
        const std::vector<std::int64_t> bytes = numbers<std::int64_t>((count + 7) / 8, number_type("unsigned_char"));
        std::vector<double> values(count);
        for (std::size_t bit = 0; bit < count; ++bit) {
            values[bit] = static_cast<double>((bytes[bit / 8] >> (7 - bit % 8)) & 1);
        }
        return values;
    }

    /// In binary, the top two bits of a string's length say how many bytes the length has.
    void skip_strings(std::size_t count, bool are_binary) {
        tokens_.line();
        for (; count > 0; --count) {
            if (!are_binary) {
                tokens_.line();
                continue;
            }
            const auto first = tokens_.raw<std::uint8_t>();
            std::size_t length = first & 0x3fU;
            for (const char byte : tokens_.raw_bytes((8U >> (first >> 6U)) - 1)) {
                length = length << 8U | static_cast<unsigned char>(byte);
            }
            tokens_.raw_bytes(length);
        }
    }

    /// It ends with an empty line, but components without a name are empty lines too: so look at what follows.
    void skip_metadata() {
        tokens_.line();
        bool in_names = false;
        while (tokens_.remaining() > 0) {
            const std::string line = to_lower(trim(tokens_.line()));
            in_names = line == "component_names" || (in_names && !line.starts_with("information"));
            if (line.empty() && (!in_names || next_line_has_several_words())) {
                return;
            }
        }
    }

    bool next_line_has_several_words() const {
        Tokenizer ahead = tokens_;
        const std::string line = to_lower(trim(ahead.line()));
        return line.find(' ') != std::string::npos && !line.starts_with("information");
    }

    NumberType number_type(const std::string& name) const {
        const std::optional<NumberType> type = legacy_number_type(name);
        if (!type) {
            tokens_.fail(fmt::format("expected a type such as int or double, found {}", excerpt(name)));
        }
        return *type;
    }

    template <class T>
    std::vector<T> numbers(std::size_t count, NumberType type, bool are_coordinates = false) {
        tokens_.checked_count(static_cast<std::int64_t>(count), "numbers", tokens_.is_binary() ? type.size : 2);
        if (tokens_.is_binary()) {
            tokens_.line();
            return load_numbers<T>(tokens_.raw_bytes(count * type.size), type, std::endian::big);
        }
        std::vector<T> values(count);
        for (T& value : values) {
            if constexpr (std::is_integral_v<T>) {
                value = tokens_.integer();
            } else {
                value = are_coordinates ? type.rounded(tokens_.coordinate()) : tokens_.real();
            }
        }
        return values;
    }

    Tokenizer tokens_;
    const ReadOptions& options_;
    std::string type_;
    std::optional<VtkExtent> extent_;
    VtkImageFrame frame_;
    std::array<std::vector<double>, 3> ticks_;
    VtkPiece piece_;
    std::vector<VtkArray>* arrays_ = nullptr; ///< Of the current POINT_DATA or CELL_DATA.
    std::size_t tuples_ = 0;
    std::size_t broken_sections_ = 0;
};

} // namespace

Mesh read_legacy_vtk(const InputFile& file, const ReadOptions& options) {
    VtkGrid grid(file.name, options);
    grid.add(LegacyVtkReader(file, options).read());
    return grid.finish();
}

} // namespace polyvem::formats
