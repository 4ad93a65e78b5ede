#pragma once

#include "framework/expression/source.hpp"

#include <vector>

namespace polyvem::expression {

struct Token {
    enum class Kind { number, superscript, name, symbol, end };

    Kind kind;
    std::string_view text; ///< Of a symbol, its plain spelling: "*" for "×" and ".*", "&&" for "and".
    std::size_t position;  ///< In bytes.
    double number = 0;

    bool is(std::string_view symbol) const { return kind == Kind::symbol && text == symbol; }
};

/// The last token is the end.
std::vector<Token> tokenize(const Source& source);

} // namespace polyvem::expression
