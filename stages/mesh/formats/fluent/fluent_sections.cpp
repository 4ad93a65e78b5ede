// A section is "(index (header) (body))", with whole numbers in hexadecimal. If 2000 or 3000 is added to the index,
// the body is binary, with reals in single or double precision, and is followed by "End of Binary Section".

#include "stages/mesh/formats/fluent/fluent_sections.hpp"

#include "framework/support/text.hpp"
#include "stages/mesh/formats/limits.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <limits>

namespace polyvem::formats::fluent {
namespace {

enum Index : std::int64_t {
    comment = 0,
    writer = 1,
    dimensions = 2,
    machine = 4,
    nodes = 10,
    cells = 12,
    faces = 13,
    settings = 37,
    case_zone = 39,
    mesh_zone = 45,
    cell_tree = 58,
    face_tree = 59,
    interface_parents = 61,
    interface_pairs = 62,
};

constexpr std::int64_t single_precision = 2000;
constexpr std::int64_t double_precision = 3000;

std::optional<std::int64_t> in_base(std::string_view word, int base) {
    std::int64_t value = 0;
    const auto [last, problem] = std::from_chars(word.data(), word.data() + word.size(), value, base);
    return problem == std::errc() && last == word.data() + word.size() ? std::optional(value) : std::nullopt;
}

class SectionReader {
public:
    explicit SectionReader(const InputFile& file) : tokens_(file) {}

    Sections read() {
        while (!tokens_.at_end()) {
            tokens_.expect('(');
            const std::int64_t index = whole_number(10);
            encoding_ = index >= single_precision ? index - index % 1000 : 0;
            if (is_binary()) {
                tokens_.set_binary(order_);
            }
            read_section(index - encoding_);
        }
        // The ids of named zones are decimal, though Cubit writes them in hexadecimal.
        const bool is_hexadecimal =
            from_cubit_ || std::ranges::any_of(names_, [](const auto& entry) { return !in_base(entry.first, 10); });
        for (const auto& [id, name] : names_) {
            sections_.names[in_base(id, is_hexadecimal ? 16 : 10).value_or(0)] = name;
        }
        sections_.precision = std::max(sections_.precision, tokens_.precision());
        return std::move(sections_);
    }

private:
    bool is_binary() const { return encoding_ != 0; }

    void read_section(std::int64_t index) {
        if (encoding_ > double_precision) {
            skip_binary_section();
            return;
        }
        switch (index) {
        case comment:
        case writer: {
            const std::string text = to_lower(skip_to_close(false));
            from_meshio_ = from_meshio_ || (index == writer && text.find("meshio") != std::string::npos);
            from_cubit_ = from_cubit_ || text.find("cubit") != std::string::npos;
            return;
        }
        case dimensions:
            expect_three_dimensions(whole_number(10));
            break;
        case machine:
            tokens_.expect('(');
            order_ = whole_number(10) == 60 ? std::endian::little : std::endian::big;
            skip_to_close(true);
            break;
        case case_zone:
        case mesh_zone:
            read_zone_name();
            break;
        case nodes:
        case cells:
        case faces:
        case cell_tree:
        case face_tree:
        case interface_parents:
        case interface_pairs:
            read_table(index);
            return;
        default:
            sections_.has_settings = sections_.has_settings || index == settings;
            if (is_binary()) {
                skip_binary_section();
                return;
            }
        }
        skip_to_close(true);
    }

    /// Passes the parenthesis that closes an open one, and gives what came before it.
    std::string_view skip_to_close(bool has_escapes) {
        const std::string_view rest = tokens_.rest();
        std::size_t depth = 1;
        bool in_quotes = false;
        for (std::size_t i = 0; i < rest.size(); ++i) {
            if (rest[i] == '\\' && has_escapes) {
                ++i;
            } else if (rest[i] == '"') {
                in_quotes = !in_quotes;
            } else if (!in_quotes && rest[i] == '(') {
                ++depth;
            } else if (!in_quotes && rest[i] == ')' && --depth == 0) {
                return tokens_.raw_bytes(i + 1).substr(0, i);
            }
        }
        tokens_.fail("this section is never closed: the file stops short");
    }

    void skip_binary_section() {
        tokens_.expect('(');
        skip_to_close(true);
        if (!tokens_.accept(')')) {
            skip_binary_body();
        }
    }

    void skip_binary_body() {
        if (!tokens_.skip_past("End of Binary Section")) {
            tokens_.fail("this binary section has no end: the file stops short");
        }
        skip_to_close(true);
    }

    std::int64_t whole_number(int base) {
        const Tokenizer before = tokens_;
        const std::optional<std::int64_t> value = in_base(tokens_.word("()\""), base);
        if (!value || *value < 0) {
            tokens_ = before;
            tokens_.fail_expecting(base == 16 ? "a hexadecimal index" : "a decimal index");
        }
        return *value;
    }

    /// The next whole number of a body.
    std::uint32_t entry(bool is_long = false) {
        const std::int64_t value = !is_binary() ? whole_number(16)
                                   : is_long    ? tokens_.raw<std::int64_t>()
                                                : tokens_.raw<std::int32_t>();
        return checked_index(value);
    }

    /// Each node, face and cell takes some bytes, so tables by number stay in proportion to the file.
    std::uint32_t checked_index(std::int64_t value) const {
        const std::size_t most = std::min<std::size_t>(tokens_.file().bytes.size() / 4, limits::sides);
        if (static_cast<std::size_t>(value) > most) {
            tokens_.fail(fmt::format("a file of this size cannot hold {} (hexadecimal {:x}) nodes, faces or cells",
                                     value, value));
        }
        return static_cast<std::uint32_t>(value);
    }

    Zone range(std::int64_t id, std::int64_t first, std::int64_t last, std::int64_t type) const {
        if (first < 1 || last < first - 1) {
            tokens_.fail(fmt::format("{:x} to {:x} is no range of indices", first, last));
        }
        checked_index(last);
        return {id, static_cast<std::size_t>(first), static_cast<std::size_t>(last), type};
    }

    void expect_three_dimensions(std::int64_t count) const {
        if (count != 3) {
            tokens_.fail(fmt::format("the mesh has {} dimensions, and polyvem needs 3", count));
        }
    }

    void read_zone_name() {
        tokens_.expect('(');
        const std::string_view id = tokens_.word("()");
        if (!in_base(id, 16)) {
            tokens_.fail("expected the number of a zone, found " + excerpt(id));
        }
        const std::string kind = to_lower(tokens_.word("()"));
        std::string_view name = trim(skip_to_close(false));
        const bool is_quoted = name.starts_with('"');
        name.remove_prefix(is_quoted ? 1 : 0);
        names_.push_back({id, {kind, std::string(name.substr(0, name.find_first_of(is_quoted ? "\"" : " \t\r\n")))}});
    }

    void read_table(std::int64_t index) {
        std::array<std::int64_t, 5> header{0, 0, 0, 0, index == nodes ? 3 : 0};
        tokens_.expect('(');
        for (std::size_t i = 0; !tokens_.accept(')'); ++i) {
            const std::int64_t value = whole_number(index == interface_pairs && i == 2 ? 10 : 16);
            if (i < header.size()) {
                header[i] = value;
            }
        }
        const bool has_body = tokens_.accept('(');
        if (has_body && is_binary() && from_meshio_ && tokens_.rest().starts_with('\n')) {
            tokens_.raw_bytes(1);
        }
        const bool is_read = read_body(index, header, has_body);
        if (has_body && is_read) {
            tokens_.expect(')');
        } else if (has_body && !is_binary()) {
            skip_to_close(true);
        }
        if (!is_binary()) {
            tokens_.expect(')');
        } else if ((has_body && !is_read) || !tokens_.accept(')')) {
            skip_binary_body();
        }
    }

    /// False if the body is of no use, and still lies ahead.
    bool read_body(std::int64_t index, const std::array<std::int64_t, 5>& header, bool has_body) {
        if (index == cell_tree) {
            sections_.refined_cells.push_back(range(0, header[0], header[1], 0));
            return false;
        }
        if (index == face_tree) {
            read_face_tree(range(0, header[0], header[1], 0));
            return true;
        }
        if (index == interface_parents) {
            for (std::size_t left = range(0, header[0], header[1], 0).size(); left > 0; --left) {
                entry(); // Its two parents.
                entry();
                face(header[1] + 1 - left).is_intersection = true;
            }
            return true;
        }
        if (index == interface_pairs) {
            for (std::int64_t i = 0; is_binary() ? i < header[2] : tokens_.peek() != ')'; ++i) {
                face(entry()).is_intersection = true;
                entry();
            }
            return true;
        }
        if (header[0] == 0 && (index == cells || !has_body || (!is_binary() && tokens_.peek() == ')'))) {
            return false; // It only declares how many there are.
        }
        if (index == cells && from_meshio_ && has_body && header[4] != 0) { // Its cells are numbered from 0.
            read_cells_by_nodes(range(0, 1, header[2] - header[1] + (header[2] < header[1] ? 0 : 1), 0), header[4]);
            return true;
        }
        const Zone zone = range(header[0], header[1], header[2], header[3]);
        if (index == cells) {
            sections_.cell_zones.push_back(zone);
        } else if (index == nodes && has_body) {
            expect_three_dimensions(header[4]);
            read_nodes(zone);
        } else if (has_body) {
            read_faces(zone, header[4]);
        }
        return index != cells;
    }

    void read_nodes(const Zone& zone) {
        const auto real = [&] { return encoding_ == single_precision ? tokens_.raw<float>() : tokens_.raw<double>(); };
        if (encoding_ == single_precision) {
            sections_.precision = NumberType{NumberType::Kind::real, 4}.precision();
        }
        sections_.nodes.resize(std::max(sections_.nodes.size(), zone.last + 1));
        for (std::size_t node = zone.first; node <= zone.last; ++node) {
            if (sections_.nodes[node]) {
                tokens_.fail(fmt::format("node {} is there twice", node));
            }
            sections_.nodes[node] = is_binary() ? Vec3{real(), real(), real()} : tokens_.point();
        }
    }

    Face& face(std::size_t number) {
        sections_.faces.resize(std::max(sections_.faces.size(), number + 1));
        return sections_.faces[number];
    }

    void read_faces(const Zone& zone, std::int64_t shape) {
        const bool rows_have_sizes = shape == 0 || shape > 4;
        // Some programs take double precision to mean long integers. The second number of a row is never 0.
        const std::string_view start = tokens_.rest().substr(0, 8);
        const bool is_long = encoding_ == double_precision && start.ends_with(std::string_view("\0\0\0\0", 4));
        sections_.face_zones.push_back(zone);
        for (std::size_t number = zone.first; number <= zone.last; ++number) {
            Face& read = face(number);
            if (read.size > 0) {
                tokens_.fail(fmt::format("face {} is there twice", number));
            }
            read.first_node = sections_.face_nodes.size();
            read.size = rows_have_sizes ? entry(is_long) : static_cast<std::uint32_t>(shape);
            if (read.size < 3) {
                tokens_.fail(fmt::format("face {} has {} nodes; polyvem needs a mesh in 3D", number, read.size));
            }
            for (std::uint32_t i = 0; i < read.size; ++i) {
                sections_.face_nodes.push_back(entry(is_long));
            }
            read.cells = {entry(is_long), entry(is_long)};
        }
    }

    void read_face_tree(const Zone& parents) {
        for (std::size_t parent = parents.first; parent <= parents.last; ++parent) {
            face(parent);
            for (std::uint32_t children = entry(); children > 0; --children) {
                face(entry()).parent = static_cast<std::uint32_t>(parent);
            }
        }
    }

    void read_cells_by_nodes(const Zone& zone, std::int64_t type) {
        const std::array known{&shapes::triangle,   &shapes::tetrahedron, &shapes::quadrilateral,
                               &shapes::hexahedron, &shapes::pyramid,     &shapes::wedge};
        if (type < 1 || type > std::ssize(known)) {
            tokens_.fail(fmt::format("cells of type {} cannot be given by their nodes", type));
        }
        CellsByNodes& block = sections_.cells_by_nodes.emplace_back(CellsByNodes{known[type - 1]});
        for (std::size_t left = zone.size() * block.shape->corners; left > 0; --left) {
            block.nodes.push_back(entry(encoding_ == double_precision));
        }
    }

    Tokenizer tokens_;
    Sections sections_;
    std::vector<std::pair<std::string_view, ZoneName>> names_;
    std::int64_t encoding_ = 0; ///< What is added to the index of the current section.
    std::endian order_ = std::endian::little;
    bool from_meshio_ = false;
    bool from_cubit_ = false;
};

} // namespace

Sections read_sections(const InputFile& file) {
    return SectionReader(file).read();
}

} // namespace polyvem::formats::fluent
