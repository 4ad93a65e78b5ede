#pragma once

#include "stages/mesh/formats/binary.hpp"
#include "stages/mesh/formats/compression.hpp"
#include "stages/mesh/formats/input_file.hpp"

#include <pugixml.hpp>

#include <optional>
#include <string>
#include <vector>

namespace polyvem::formats {

class ByteSource;

/// A VTK XML file: its tree, and its data arrays in any encoding.
class VtuDocument {
public:
    explicit VtuDocument(const InputFile& file);

    pugi::xml_node root() const { return xml_.child("VTKFile"); }
    NumberType type_of(pugi::xml_node array) const;
    static bool is_numeric(pugi::xml_node array);

    /// All values of an array, as `double` or `std::int64_t`. If given, `precision` gets their relative rounding.
    template <class T>
    std::vector<T> values(pugi::xml_node array, double* precision = nullptr);

    /// An array of point or cell data that should have `size` values. It may unpack to as many, however small it is.
    std::vector<double> data(pugi::xml_node array, std::size_t size);

    /// An attribute that counts something.
    std::size_t count(pugi::xml_node node, const char* attribute) const;

    [[noreturn]] void fail(pugi::xml_node node, const std::string& cause) const;

private:
    template <class T>
    std::vector<T> decode(pugi::xml_node array, double* precision, std::optional<std::size_t> size);
    void parse_xml();
    void read_encoding();
    template <class T>
    std::vector<T> text_values(pugi::xml_node array, double* precision) const;
    std::vector<std::int64_t> read_header(ByteSource& source, std::size_t count, pugi::xml_node array) const;
    std::string_view read_plain(ByteSource& source, pugi::xml_node array, std::optional<std::size_t> expected);
    std::string read_compressed(ByteSource& source, Codec codec, pugi::xml_node array,
                                std::optional<std::size_t> expected);
    void charge(double bytes, pugi::xml_node array, std::optional<std::size_t> expected);
    [[noreturn]] void fail_at(std::size_t position, const std::string& cause) const;

    const InputFile& file_;
    std::string xml_text_; ///< Parsed in place, so that positions in it are positions in the file.
    pugi::xml_document xml_;
    std::string_view appended_;
    bool appended_in_base64_ = false;
    std::endian order_ = std::endian::little;
    NumberType header_type_{NumberType::Kind::unsigned_integer, 4};
    std::optional<Codec> codec_;
    double allowance_; ///< The bytes that decoded arrays may still take.
};

} // namespace polyvem::formats
