#pragma once

#include "stages/mesh/formats/file_set.hpp"
#include "stages/mesh/formats/text_piece.hpp"

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace polyvem::formats::abaqus {

/// A line that begins with a star, and the lines of data below it.
struct Block {
    TextPiece place;
    std::string keyword; ///< In lower case and without blanks, as the names of the parameters are.
    std::map<std::string, TextPiece> parameters;
    std::vector<TextPiece> lines;

    bool has(const std::string& parameter) const { return parameters.contains(parameter); }
    /// Empty if it is not given.
    std::string value(const std::string& parameter) const;
    std::string required(const std::string& parameter) const;
    /// The keyword as the file spells it.
    std::string title() const;
};

using Blocks = std::vector<Block>;

struct Part {
    std::string name;
    Blocks blocks;
};

/// A copy of a part. The lines of its header say where it is put, and it may have blocks of its own.
struct Instance {
    Block header;
    Blocks blocks;
};

/// The blocks that bear on the mesh, with all included files in their places.
struct Deck {
    std::map<std::string, Part> parts; ///< By name in lower case.
    std::vector<Instance> instances;
    Blocks blocks;                   ///< Those outside any part and instance.
    std::vector<std::string> unused; ///< The other keywords.
};

/// A deck without instances gets one of each part.
Deck read_deck(FileSet& files);

} // namespace polyvem::formats::abaqus
