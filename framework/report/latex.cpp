#include "framework/report/latex.hpp"

#include "framework/config/encoding.hpp"
#include "framework/report/drawing/markup.hpp"
#include "framework/report/table_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace polyvem::report {
namespace {

using LatexSpelling = std::pair<std::string_view, std::string_view>;

// clang-format off
constexpr LatexSpelling text_spellings[] = {
    {"\\", "\\textbackslash{}"}, {"^", "\\textasciicircum{}"}, {"~", "\\textasciitilde{}"}, {"<", "\\textless{}"},
    {">", "\\textgreater{}"}, {"|", "\\textbar{}"}, {"&", "\\&"}, {"%", "\\%"}, {"$", "\\$"}, {"#", "\\#"},
    {"_", "\\_"}, {"{", "\\{"}, {"}", "\\}"}, {"[", "{[}"}, {"*", "{*}"}, {"`", "{}`"}, {"‐", "-"}, {"‑", "-"},
    {"–", "--"}, {"—", "---"}, {"∕", "/"}, {"⁄", "/"}, {"…", "\\dots{}"}, {"\u00a0", " "}, {"\u2002", " "},
    {"\u2003", " "}, {"\u2009", " "}, {"\u200a", " "}, {"\u202f", " "}, {"\u200b", ""}, {"\ufeff", ""}};

/// All that a formula may hold, and the Greek letters.
constexpr LatexSpelling math_spellings[] = {
    {"−", "-"}, {"×", "\\times"}, {"·", "\\cdot"}, {"⋅", "\\cdot"}, {"∙", "\\cdot"}, {"∗", "*"}, {"÷", "\\div"},
    {"≤", "\\le"}, {"⩽", "\\le"}, {"≥", "\\ge"}, {"⩾", "\\ge"}, {"≠", "\\ne"}, {"∧", "\\wedge"}, {"∨", "\\vee"},
    {"¬", "\\neg"}, {"√", "\\surd"}, {"±", "\\pm"}, {"∞", "\\infty"}, {"°", "^\\circ"}, {"𝜋", "\\pi"}, {"𝑥", "x"},
    {"𝑦", "y"}, {"𝑧", "z"}, {"⁰", "^0"}, {"¹", "^1"}, {"²", "^2"}, {"³", "^3"}, {"⁴", "^4"}, {"⁵", "^5"}, {"⁶", "^6"},
    {"⁷", "^7"}, {"⁸", "^8"}, {"⁹", "^9"}, {"⁻", "^-"}, {"α", "\\alpha"}, {"β", "\\beta"}, {"γ", "\\gamma"},
    {"δ", "\\delta"}, {"ε", "\\varepsilon"}, {"ϵ", "\\epsilon"}, {"ζ", "\\zeta"}, {"η", "\\eta"}, {"θ", "\\theta"},
    {"ι", "\\iota"}, {"κ", "\\kappa"}, {"λ", "\\lambda"}, {"μ", "\\mu"}, {"µ", "\\mu"}, {"ν", "\\nu"}, {"ξ", "\\xi"},
    {"π", "\\pi"}, {"ρ", "\\rho"}, {"σ", "\\sigma"}, {"τ", "\\tau"}, {"υ", "\\upsilon"}, {"φ", "\\varphi"},
    {"ϕ", "\\phi"}, {"χ", "\\chi"}, {"ψ", "\\psi"}, {"ω", "\\omega"}, {"Γ", "\\Gamma"}, {"Δ", "\\Delta"},
    {"Θ", "\\Theta"}, {"Λ", "\\Lambda"}, {"Ξ", "\\Xi"}, {"Π", "\\Pi"}, {"Σ", "\\Sigma"}, {"Φ", "\\Phi"},
    {"Ψ", "\\Psi"}, {"Ω", "\\Omega"}};
// clang-format on

/// LaTeX reads these from UTF-8 and builds them in its default font encoding.
constexpr std::string_view accented_letters =
    "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝœŒłŁćčěğńňőřśşšůűźżžĆČŘŚŞŠŹŻŽ";

std::uint32_t code_point_of(std::string_view character) {
    std::uint32_t code = static_cast<unsigned char>(character[0]) & (0xffU >> (character.size() + 1));
    for (const char byte : character.substr(1)) {
        code = code << 6 | (static_cast<unsigned char>(byte) & 0x3fU);
    }
    return code;
}

std::string latex_of_character(std::string_view character) {
    const auto is_it = [&](const LatexSpelling& spelling) { return spelling.first == character; };
    if (const auto* found = std::ranges::find_if(text_spellings, is_it); found != std::end(text_spellings)) {
        return std::string(found->second);
    }
    if (const auto* found = std::ranges::find_if(math_spellings, is_it); found != std::end(math_spellings)) {
        return fmt::format("${}$", found->second);
    }
    if (character.size() == 1 || accented_letters.find(character) != std::string_view::npos) {
        return std::string(character);
    }
    return fmt::format("{{[}}U+{:04X}]", code_point_of(character));
}

/// Computer Modern's widths with its kerning, rounded up to a few classes. A hyphen may become a minus sign.
double latex_character_width(std::string_view character) {
    constexpr std::pair<std::string_view, double> classes[] = {
        {"il.,:;`![]", 2.85},      {"fjrstI()_|'", 3.95}, {" cez", 4.5},  {"0123456789ag/*?$\"^~", 5.05},
        {"dhknoquvxyJS\\{}", 5.6}, {"bp", 5.85},          {"mMW%#", 10.3}};
    if (character.size() > 1) {
        return latex_of_character(character).starts_with("{[}U+") ? 62 : 14.1;
    }
    const auto* found = std::ranges::find_if(
        classes, [&](const auto& one) { return one.first.find(character) != std::string_view::npos; });
    return found != std::end(classes) ? found->second : 7.9;
}

std::string_view first_character(std::string_view text) {
    return text.substr(0, std::max<std::size_t>(utf8_character_size(text), 1));
}

} // namespace

double latex_width(std::string_view text) {
    double width = 0;
    for (; !text.empty(); text.remove_prefix(first_character(text).size())) {
        width += latex_character_width(first_character(text));
    }
    return width;
}

std::vector<std::string> folded_to_width(std::string_view text, double width) {
    std::vector<std::string> lines(1);
    const auto make_room = [&](std::string_view next) {
        if (!lines.back().empty() && latex_width(lines.back()) + latex_width(next) > width) {
            lines.emplace_back();
        }
    };
    for (std::string_view piece : unbroken_pieces(text)) {
        make_room(piece);
        for (; !piece.empty(); piece.remove_prefix(first_character(piece).size())) {
            make_room(first_character(piece));
            lines.back() += first_character(piece);
        }
    }
    return lines;
}

std::string latex_escaped(std::string_view text) {
    const std::string line = on_one_line(text);
    std::string escaped;
    for (std::string_view rest = line; !rest.empty();) {
        const std::size_t size = utf8_character_size(rest);
        // A hyphen inside a word, as in mesh-1.vtu, stays one. Any other is a minus sign.
        const bool is_minus = rest[0] == '-' && (escaped.empty() || std::string_view(" ($").find(escaped.back()) !=
                                                                        std::string_view::npos);
        escaped += rest[0] == '-' && escaped.ends_with('-') ? "{}" : "";
        escaped += size == 0 ? "?" : latex_of_character(is_minus ? "−" : rest.substr(0, size));
        rest.remove_prefix(std::max<std::size_t>(size, 1));
    }
    return escaped;
}

} // namespace polyvem::report
