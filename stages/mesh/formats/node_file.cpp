#include "stages/mesh/formats/node_file.hpp"

#include <fmt/core.h>

namespace polyvem::formats {

PointNumbers read_node_file(const InputFile& file, MeshBuilder& builder) {
    Tokenizer tokens(file);
    const std::size_t count = tokens.count("points", 8);
    if (const std::int64_t dimension = tokens.at_line_end() ? 3 : tokens.integer(); dimension != 3) {
        tokens.fail(fmt::format("the points have {} coordinates; polyvem needs a 3D mesh", dimension));
    }
    const std::size_t attributes = tokens.at_line_end() ? 0 : tokens.count("attributes");
    const std::size_t markers = tokens.at_line_end() || tokens.integer() == 0 ? 0 : 1;

    PointNumbers numbers(file);
    std::vector<double> extras;
    for (std::size_t point = 0; point < count; ++point) {
        const std::int64_t number = tokens.integer();
        numbers.add(number, builder.add_point(tokens.point(), number), tokens);
        extras.clear();
        while (extras.size() < attributes + markers && !tokens.at_line_end()) {
            extras.push_back(tokens.real());
        }
        if (extras.size() > attributes) {
            if (const std::span<double> kept = builder.point_data.find("point_marker", 1, count); !kept.empty()) {
                kept[point] = extras.back();
            }
            extras.pop_back();
        }
        builder.point_data.set_numbered("point_attribute", point, count, extras);
        if (!tokens.at_line_end()) {
            tokens.fail_expecting("the end of the line, since the header counts no more attributes");
        }
    }
    tokens.expect_end("point");
    builder.report_precision(tokens.precision());
    return numbers;
}

} // namespace polyvem::formats
