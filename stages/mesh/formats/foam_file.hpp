#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <string>
#include <vector>

namespace polyvem::formats {

/// One file of OpenFOAM, after its header: lists and dictionaries, as text or binary.
class FoamFile {
public:
    explicit FoamFile(const InputFile& file);

    const std::string& class_name() const { return class_name_; }
    Tokenizer& tokens() { return tokens_; }

    /// `N (item ...)`, where N may be left out. Calls `read_item` for each.
    void read_list(std::string_view things, FunctionRef<void()> read_item);
    /// A list of integers, also binary or as `N {value}`, which may stand for at most `most_uniform` of them.
    void read_labels(std::vector<std::int64_t>& labels, std::size_t most_uniform);
    std::vector<Vec3> read_vectors();
    /// The relative rounding of those vectors.
    double precision() const;

    /// `{key value; ...}`. `read_value(key)` may read a value; what it leaves is skipped.
    void read_dictionary(FunctionRef<void(std::string_view)> read_value);
    std::string_view word();

private:
    void read_architecture(std::string_view architecture);
    std::string_view raw_list(std::size_t item_size);
    void skip_value();

    Tokenizer tokens_;
    std::string class_name_;
    NumberType label_{NumberType::Kind::signed_integer, 4};
    NumberType scalar_{NumberType::Kind::real, 8};
    std::endian order_ = std::endian::little;
    bool binary_ = false;
};

} // namespace polyvem::formats
