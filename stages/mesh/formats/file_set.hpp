#pragma once

#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/input_file.hpp"
#include "stages/mesh/formats/limits.hpp"
#include "stages/mesh/formats/text_piece.hpp"

#include <map>
#include <string>

namespace polyvem::formats {

/// A mesh file and the further files that it names. It keeps them in memory, and sees to it that a few bytes cannot
/// ask for much memory or time.
class FileSet {
public:
    FileSet(const InputFile& main, const ReadOptions& options);

    const InputFile& main() const { return main_; }
    /// A file in the folder of the main one; null if there is none.
    const InputFile* beside(const std::string& name);
    /// The file that is asked for at `place`, while `depth` files are open. A relative name starts from the main
    /// file, or else from the one that asks.
    const InputFile& include(std::string name, const TextPiece& place, std::size_t depth);

    /// Counts numbers that the text at `place` stands for without spelling them out.
    void expand(std::size_t numbers, const TextPiece& place);

private:
    const InputFile* load(const std::string& path);

    const InputFile& main_;
    const ReadOptions& options_;
    std::map<std::string, InputFile> files_;
    std::size_t includes_ = 0;
    std::size_t allowance_;
    std::size_t expanded_ = 0;
};

} // namespace polyvem::formats
