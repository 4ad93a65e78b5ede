#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace polyvem::report {

/// UTF-8 text as source that pdflatex compiles without any package. A character for which its standard fonts have no
/// glyph is written by its number, as in [U+4E2D].
std::string latex_escaped(std::string_view text);

/// At least the width of that source, in points, in LaTeX's default font of 10 points.
double latex_width(std::string_view text);

/// The text in lines of at most this width, broken between words, terms or factors where it can be.
std::vector<std::string> folded_to_width(std::string_view text, double width);

} // namespace polyvem::report
