#pragma once

#include "framework/support/function_ref.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <optional>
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
    /// A list of truth values.
    void skip_flags();
    /// Appends a number, or `width` of them in brackets.
    void read_value(std::vector<double>& values, std::size_t width);
    /// A list of such, also binary or as `N {value}`.
    void read_values(std::vector<double>& values, std::size_t width, std::size_t most_uniform);
    std::vector<Vec3> read_vectors();
    /// The relative rounding of those vectors.
    double precision() const;

    /// `{key value; ...}`. `read_entry(key)` may read a value; what it leaves is skipped.
    void read_dictionary(FunctionRef<void(std::string_view)> read_entry);
    /// Moves to the value of a key that is in no dictionary.
    void skip_to(std::string_view key);
    std::string_view word();
    /// A word that may hold brackets, as `inlet(1)` does.
    std::string name();
    /// The words of the list that comes next, which is left to be skipped.
    std::vector<std::string> peek_words() const;

private:
    void read_architecture(std::string_view architecture);
    std::string_view raw_list(NumberType& type, std::size_t width);
    void skip_list_type();
    std::optional<std::size_t> uniform_count(std::size_t most);
    void skip_value();

    Tokenizer tokens_;
    std::string class_name_;
    NumberType label_{NumberType::Kind::signed_integer, 4};
    NumberType scalar_{NumberType::Kind::real, 8};
    std::endian order_ = std::endian::little;
    bool binary_ = false;
    bool knows_widths_ = false;
};

} // namespace polyvem::formats
