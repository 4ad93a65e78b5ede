#include "stages/mesh/formats/medit/medit_file.hpp"

#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/text_piece.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace polyvem::formats::medit {
namespace {

struct Keyword {
    enum class Kind { dimension, vertices, table, solution, unused, end };

    std::string_view name;
    int code; ///< What stands for the name in a binary file.
    Kind kind;
    const Shape* shape = nullptr;
    std::size_t width = 0;
};

using enum Keyword::Kind;

const auto keywords = std::to_array<Keyword>({
    {"Dimension", 3, dimension},
    {"Vertices", 4, vertices},
    {"End", 54, end},
    {"Triangles", 6, table, &shapes::triangle, 4},
    {"TrianglesP2", 24, table, &shapes::triangle, 7},
    {"TrianglesP3", 90, table, &shapes::triangle, 11},
    {"TrianglesP4", 91, table, &shapes::triangle, 16},
    {"Quadrilaterals", 7, table, &shapes::quadrilateral, 5},
    {"QuadrilateralsQ2", 27, table, &shapes::quadrilateral, 10},
    {"QuadrilateralsQ3", 88, table, &shapes::quadrilateral, 17},
    {"QuadrilateralsQ4", 89, table, &shapes::quadrilateral, 26},
    {"Tetrahedra", 8, table, &shapes::tetrahedron, 5},
    {"TetrahedraP2", 30, table, &shapes::tetrahedron, 11},
    {"TetrahedraP3", 96, table, &shapes::tetrahedron, 21},
    {"TetrahedraP4", 97, table, &shapes::tetrahedron, 36},
    {"Pyramids", 49, table, &shapes::pyramid, 6},
    {"PyramidsP2", 87, table, &shapes::pyramid, 15},
    {"PyramidsP3", 100, table, &shapes::pyramid, 31},
    {"PyramidsP4", 101, table, &shapes::pyramid, 56},
    {"Prisms", 9, table, &shapes::wedge, 7},
    {"Pentahedra", 9, table, &shapes::wedge, 7},
    {"PrismsP2", 86, table, &shapes::wedge, 19},
    {"PrismsP3", 102, table, &shapes::wedge, 41},
    {"PrismsP4", 103, table, &shapes::wedge, 76},
    {"Hexahedra", 10, table, &shapes::hexahedron, 9},
    {"Hexaedra", 10, table, &shapes::hexahedron, 9},
    {"HexahedraQ2", 33, table, &shapes::hexahedron, 28},
    {"HexahedraQ3", 98, table, &shapes::hexahedron, 65},
    {"HexahedraQ4", 99, table, &shapes::hexahedron, 126},
    {"BoundaryPolygonHeaders", 203, table, nullptr, 2},
    {"BoundaryPolygonVertices", 204, table, nullptr, 1},
    {"InnerPolygonHeaders", 205, table, nullptr, 2},
    {"InnerPolygonVertices", 206, table, nullptr, 1},
    {"PolyhedraHeaders", 207, table, nullptr, 2},
    {"PolyhedraFaces", 208, table, nullptr, 1},
    {"SolAtVertices", 62, solution, &shapes::point},
    {"SolAtTetrahedra", 66, solution, &shapes::tetrahedron},
    {"SolAtPyramids", 26, solution, &shapes::pyramid},
    {"SolAtPrisms", 67, solution, &shapes::wedge},
    {"SolAtHexahedra", 68, solution, &shapes::hexahedron},
    {"Edges", 5, unused},
    {"Corners", 13, unused},
    {"Ridges", 14, unused},
    {"PeriodicVertices", 82, unused},
    {"PeriodicTriangles", 84, unused},
    {"PeriodicQuadrilaterals", 85, unused},
});

class ContentReader {
public:
    explicit ContentReader(const InputFile& file) : tokens_(file) {}

    Content read() {
        if (const std::optional<std::endian> order = byte_order(tokens_.file().bytes)) {
            tokens_.set_binary(*order);
            read_binary();
        } else {
            read_text();
            content_.precision = tokens_.precision();
        }
        if (!unused_.empty()) {
            note(fmt::format("{}: not used: {}", tokens_.file().name, some_names(unused_)));
        }
        return std::move(content_);
    }

private:
    bool at_number() { return !tokens_.at_end() && TextPiece{&tokens_.file(), tokens_.rest()}.looks_numeric(); }

    void read_text() {
        tokens_.expect("MeshVersionFormatted");
        tokens_.integer();
        while (!tokens_.at_end() && !tokens_.accept("End")) {
            if (at_number()) {
                tokens_.fail_expecting("a keyword after the last row that the count promises");
            }
            const std::string_view word = tokens_.word();
            const auto* keyword = std::ranges::find_if(
                keywords, [&](const Keyword& each) { return equal_ignoring_case(each.name, word); });
            if (keyword != keywords.end() && keyword->kind != unused) {
                read_rows(*keyword);
                continue;
            }
            if (word.ends_with("Ordering")) {
                tokens_.fail("elements with an order of nodes of their own are not read");
            }
            if (!tokens_.accept("0")) {
                unused_.emplace_back(word);
            }
            while (at_number() || tokens_.peek() == '"') {
                tokens_.quoted_word();
            }
        }
    }

    /// Each keyword is followed by the position of the next.
    void read_binary() {
        tokens_.raw<std::int32_t>();
        version_ = tokens_.raw<std::int32_t>();
        content_.precision = version_ == 1 ? NumberType{NumberType::Kind::real, 4}.precision() : 0;
        while (tokens_.remaining() > 0) {
            const auto code = tokens_.raw<std::int32_t>();
            const auto* keyword = std::ranges::find(keywords, code, &Keyword::code);
            if (keyword != keywords.end() && keyword->kind == end) {
                return;
            }
            const std::uint64_t next = version_ >= 3 ? tokens_.raw<std::uint64_t>() : tokens_.raw<std::uint32_t>();
            if (keyword != keywords.end() && keyword->kind != unused) {
                read_rows(*keyword);
                continue;
            }
            constexpr int first_ordering = 127;
            constexpr int last_ordering = 154;
            if (code >= first_ordering && code <= last_ordering) {
                tokens_.fail("elements with an order of nodes of their own are not read");
            }
            unused_.push_back(keyword != keywords.end() ? std::string(keyword->name) : fmt::format("keyword {}", code));
            if (next == 0) {
                return;
            }
            const std::size_t here = tokens_.file().bytes.size() - tokens_.remaining();
            if (next < here) {
                tokens_.fail(fmt::format("the next keyword should be at byte {}, which lies behind", next));
            }
            tokens_.raw_bytes(next - here);
        }
    }

    std::int64_t small_integer() { return tokens_.is_binary() ? tokens_.raw<std::int32_t>() : tokens_.integer(); }
    std::int64_t integer() { return version_ == 4 ? tokens_.raw<std::int64_t>() : small_integer(); }
    double stored_real() { return version_ == 1 ? tokens_.raw<float>() : tokens_.raw<double>(); }

    /// Gmsh writes elements of higher order under the keywords of linear ones, each on its line.
    std::size_t width_of_rows(const Keyword& keyword, std::size_t rows) const {
        Tokenizer ahead = tokens_;
        if (ahead.is_binary() || keyword.shape == nullptr || ahead.at_end()) {
            return keyword.width;
        }
        const auto skip_number = [&] { return TextPiece{&ahead.file(), ahead.word()}.looks_numeric(); };
        std::size_t in_line = 0;
        while (!ahead.at_line_end() && skip_number()) {
            ++in_line;
        }
        if (in_line <= keyword.width || !keyword.shape->has_higher_order_with(in_line - 1)) {
            return keyword.width;
        }
        std::size_t in_all = in_line;
        while (skip_number()) {
            ++in_all;
        }
        return in_all == rows * in_line ? in_line : keyword.width;
    }

    void read_rows(const Keyword& keyword) {
        if (keyword.kind == dimension) {
            if (const std::int64_t count = small_integer(); count != 3) {
                tokens_.fail(fmt::format("the mesh has {} dimensions, and polyvem needs 3", count));
            }
            return;
        }
        const std::size_t least_bytes = 2 * std::max<std::size_t>(keyword.width, 1);
        const std::size_t rows = tokens_.checked_count(integer(), keyword.name, least_bytes);
        if (keyword.kind == vertices) {
            for (std::size_t row = 0; row < rows; ++row) {
                content_.vertices.push_back(tokens_.is_binary() ? Vec3{stored_real(), stored_real(), stored_real()}
                                                                : tokens_.point());
                content_.vertex_references.push_back(static_cast<double>(integer()));
            }
        } else if (keyword.kind == table) {
            const std::size_t width = width_of_rows(keyword, rows);
            std::vector<std::int64_t> numbers(rows * width);
            std::ranges::generate(numbers, [&] { return integer(); });
            content_.tables.push_back({keyword.name, keyword.shape, width, std::move(numbers)});
        } else {
            read_solution(content_.solutions.emplace_back(Solution{keyword.shape, rows}));
        }
    }

    void read_solution(Solution& read) {
        constexpr std::array<std::size_t, 4> width_of_type{1, 3, 6, 9};
        std::vector<std::size_t> stored_widths;
        for (std::size_t left = tokens_.checked_count(small_integer(), "fields", 2); left > 0; --left) {
            const std::int64_t type = small_integer();
            if (type < 1 || type > std::ssize(width_of_type)) {
                tokens_.fail(fmt::format("the type of a field is from 1 to 4, not {}", type));
            }
            stored_widths.push_back(width_of_type[type - 1]);
            read.widths.push_back(stored_widths.back() == 6 ? 9 : stored_widths.back());
        }
        read.fields.resize(read.widths.size());
        for (std::size_t row = 0; row < read.rows && !read.fields.empty(); ++row) {
            for (std::size_t field = 0; field < read.fields.size(); ++field) {
                std::array<double, 9> v{};
                std::generate_n(v.begin(), stored_widths[field],
                                [&] { return tokens_.is_binary() ? stored_real() : tokens_.real(); });
                if (stored_widths[field] == 6) { // xx xy yy xz yz zz. Programs disagree on six, but not on nine.
                    v = {v[0], v[1], v[3], v[1], v[2], v[4], v[3], v[4], v[5]};
                }
                read.fields[field].insert(read.fields[field].end(), v.begin(), v.begin() + read.widths[field]);
            }
        }
    }

    Tokenizer tokens_;
    int version_ = 0; ///< Of a binary file. From 2 it has doubles, from 3 long positions, and in 4 long integers.
    Content content_;
    std::vector<std::string> unused_;
};

} // namespace

std::optional<std::endian> byte_order(std::string_view bytes) {
    for (const std::endian order : {std::endian::little, std::endian::big}) {
        const auto word = [&](std::size_t index) { return load_number<std::int32_t>(bytes.data() + 4 * index, order); };
        if (bytes.size() >= 12 && word(0) == 1 && word(1) >= 1 && word(1) <= 4 && word(2) == keywords[0].code) {
            return order;
        }
    }
    return std::nullopt;
}

Content read_content(const InputFile& file) {
    return ContentReader(file).read();
}

} // namespace polyvem::formats::medit
