#include "framework/report/drawing/legend.hpp"

#include "framework/report/drawing/markup.hpp"
#include "framework/report/table_layout.hpp"

#include <algorithm>

namespace polyvem::report {
namespace {

/// A long entry takes several lines: cut short, it could read like another.
std::vector<std::string> lines_of_legend_entry(const LegendEntry& entry, std::size_t letters) {
    constexpr std::size_t longest_entry = 400;
    const std::string text = shortened(entry.text, longest_entry) + entry.remark;
    std::vector<std::string> lines(1);
    for (const std::string_view piece : unbroken_pieces(text)) {
        if (!lines.back().empty() && character_count(lines.back()) + character_count(piece) > letters) {
            lines.emplace_back();
        }
        lines.back() += shortened(piece, letters);
    }
    return lines;
}

} // namespace

Drawing draw_legend(const std::vector<LegendRow>& rows, double width) {
    constexpr double margin = 62;
    constexpr double line_height = 19;
    constexpr double key_width = 38;
    constexpr std::size_t longest_title = 28;
    double left = margin;
    for (const LegendRow& row : rows) {
        left = std::max(left, row.title.empty() ? 0 : margin + text_width(shortened(row.title, longest_title)) + 16);
    }
    const double room = width - left;
    const auto letters = static_cast<std::size_t>(std::max(8.0, (room - key_width) / text_width("n")));

    Drawing drawing(width, 0);
    double top = 8;
    for (const LegendRow& row : rows) {
        double column_width = 0;
        for (const LegendEntry& entry : row.entries) {
            for (const std::string& line : lines_of_legend_entry(entry, letters)) {
                column_width = std::max(column_width, key_width + text_width(line) + 14);
            }
        }
        if (!row.title.empty()) {
            drawing.text({margin, top}, shortened(row.title, longest_title), {.colour = "#666"});
        }
        Position key{left, top};
        double below = top;
        for (const LegendEntry& entry : row.entries) {
            if (key.x > left && key.x + column_width > width + 14) {
                key = {left, below};
            }
            Stroke stroke = entry.pen.stroke();
            stroke.width = entry.pen.shape ? stroke.width : 4;
            drawing.line({key, {key.x + 32, key.y}}, stroke);
            drawing.marker({key.x + 16, key.y}, entry.pen, entry.text);
            double y = key.y;
            for (const std::string& line : lines_of_legend_entry(entry, letters)) {
                drawing.text({key.x + key_width, y}, line);
                y += line_height;
            }
            below = std::max(below, y);
            key.x += column_width;
        }
        top = below;
    }
    drawing.set_height(top);
    return drawing;
}

} // namespace polyvem::report
