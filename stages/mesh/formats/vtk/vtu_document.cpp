#include "stages/mesh/formats/vtk/vtu_document.hpp"

#include "framework/parallel/loops.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/byte_source.hpp"
#include "stages/mesh/formats/limits.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <charconv>
#include <map>

namespace polyvem::formats {
namespace {

std::optional<NumberType> vtu_number_type(std::string_view name) {
    using enum NumberType::Kind;
    static const std::map<std::string, NumberType> types{
        {"int8", {signed_integer, 1}},    {"uint8", {unsigned_integer, 1}},
        {"int16", {signed_integer, 2}},   {"uint16", {unsigned_integer, 2}},
        {"int32", {signed_integer, 4}},   {"uint32", {unsigned_integer, 4}},
        {"int64", {signed_integer, 8}},   {"uint64", {unsigned_integer, 8}},
        {"float32", {real, 4}},           {"float64", {real, 8}},
        {"string", {unsigned_integer, 1}}};
    const auto found = types.find(to_lower(name));
    return found == types.end() ? std::nullopt : std::optional(found->second);
}

std::string title_of(pugi::xml_node array) {
    return "the array " + excerpt(array.attribute("Name").as_string(array.parent().name()));
}

} // namespace

VtuDocument::VtuDocument(const InputFile& file)
    : file_(file), allowance_(static_cast<double>(limits::unpacked_bytes(file.stored_size))) {
    parse_xml();
    if (!root()) {
        fail_at(0, "this XML file has no VTKFile element");
    }
    read_encoding();
}

/// Appended data are not XML, so the parser gets the file without them.
void VtuDocument::parse_xml() {
    const std::size_t tag = file_.bytes.find("<AppendedData");
    if (tag == std::string_view::npos) {
        xml_text_ = file_.bytes;
    } else {
        const std::size_t tag_end = file_.bytes.find('>', tag);
        if (tag_end == std::string_view::npos) {
            fail_at(tag, "the file stops short");
        }
        const std::size_t marker = file_.bytes.find('_', tag_end);
        appended_ = marker == std::string_view::npos ? "" : file_.bytes.substr(marker + 1);
        xml_text_ = file_.bytes.substr(0, tag_end + 1);
        xml_text_ += file_.bytes[tag_end - 1] == '/' ? "</VTKFile>" : "</AppendedData></VTKFile>";
    }
    if (static_cast<std::size_t>(std::count(xml_text_.begin(), xml_text_.end(), '<')) > limits::xml_tags) {
        fail_at(0, fmt::format("more than {} XML tags, which is the limit", limits::xml_tags));
    }
    const pugi::xml_parse_result result = xml_.load_buffer_inplace(
        xml_text_.data(), xml_text_.size(), pugi::parse_escapes | pugi::parse_cdata, pugi::encoding_utf8);
    if (!result) {
        const bool is_cut = file_.bytes.rfind("</VTKFile") == std::string_view::npos;
        fail_at(static_cast<std::size_t>(result.offset),
                is_cut ? "the file stops short: its XML is not closed"
                       : "this is not well-formed XML: " + to_lower(result.description()));
    }
}

void VtuDocument::read_encoding() {
    const std::string byte_order = to_lower(root().attribute("byte_order").as_string("LittleEndian"));
    if (byte_order != "littleendian" && byte_order != "bigendian") {
        fail(root(), "byte_order must be LittleEndian or BigEndian");
    }
    order_ = byte_order == "bigendian" ? std::endian::big : std::endian::little;

    const auto header_type = vtu_number_type(root().attribute("header_type").as_string("UInt32"));
    if (!header_type || header_type->is_real() || header_type->size < 4) {
        fail(root(), "header_type must be UInt32 or UInt64");
    }
    header_type_ = *header_type;

    static const std::map<std::string_view, Codec> codecs{{"vtkZLibDataCompressor", Codec::zlib},
                                                          {"vtkLZ4DataCompressor", Codec::lz4},
                                                          {"vtkLZMADataCompressor", Codec::lzma}};
    if (const std::string_view compressor = root().attribute("compressor").as_string(); !compressor.empty()) {
        if (!codecs.contains(compressor)) {
            fail(root(), fmt::format("the compressor {} is none of zlib, LZ4 and LZMA", excerpt(compressor)));
        }
        codec_ = codecs.at(compressor);
    }
    appended_in_base64_ = !equal_ignoring_case(root().child("AppendedData").attribute("encoding").as_string(), "raw");
}

NumberType VtuDocument::type_of(pugi::xml_node array) const {
    const char* name = array.attribute("type").as_string();
    const std::optional<NumberType> type = vtu_number_type(name);
    if (!type) {
        fail(array, fmt::format("{} has the type {}, which is not a VTK number", title_of(array), excerpt(name)));
    }
    return *type;
}

bool VtuDocument::is_numeric(pugi::xml_node array) {
    const char* name = array.attribute("type").as_string();
    return vtu_number_type(name) && !equal_ignoring_case(name, "String");
}

template <class T>
std::vector<T> VtuDocument::values(pugi::xml_node array, double* precision) {
    return decode<T>(array, precision, std::nullopt);
}

std::vector<double> VtuDocument::data(pugi::xml_node array, std::size_t size) {
    return decode<double>(array, nullptr, size);
}

template <class T>
std::vector<T> VtuDocument::decode(pugi::xml_node array, double* precision, std::optional<std::size_t> size) {
    const NumberType type = type_of(array);
    if (precision != nullptr) {
        *precision = type.precision();
    }
    const std::string format = to_lower(array.attribute("format").as_string("ascii"));
    if (format == "ascii") {
        return text_values<T>(array, precision);
    }
    if (format != "binary" && format != "appended") {
        fail(array, fmt::format("the format {} is none of ascii, binary and appended", excerpt(format)));
    }
    ByteSource source =
        format == "binary"
            ? ByteSource(array.text().get(), true)
            : ByteSource(appended_.substr(std::min(count(array, "offset"), appended_.size())), appended_in_base64_);
    return codec_ ? load_numbers<T>(read_compressed(source, *codec_, array, size), type, order_)
                  : load_numbers<T>(read_plain(source, array, size), type, order_);
}

template std::vector<double> VtuDocument::values(pugi::xml_node, double*);
template std::vector<std::int64_t> VtuDocument::values(pugi::xml_node, double*);

template <class T>
std::vector<T> VtuDocument::text_values(pugi::xml_node array, double* precision) const {
    [[maybe_unused]] const NumberType type = type_of(array);
    std::vector<T> numbers;
    for (const pugi::xml_node text : array.children()) {
        if (text.type() != pugi::node_pcdata && text.type() != pugi::node_cdata) {
            continue;
        }
        const auto first = static_cast<std::size_t>(text.offset_debug());
        Tokenizer tokens(file_, first, first + std::string_view(text.value()).size());
        while (!tokens.at_end()) {
            if constexpr (std::is_integral_v<T>) {
                numbers.push_back(tokens.integer());
            } else {
                numbers.push_back(type.rounded(precision != nullptr ? tokens.coordinate() : tokens.real()));
            }
        }
        if (precision != nullptr) {
            *precision = std::max(*precision, tokens.precision());
        }
    }
    return numbers;
}

std::vector<std::int64_t> VtuDocument::read_header(ByteSource& source, std::size_t count, pugi::xml_node array) const {
    const auto bytes = count <= file_.bytes.size() ? source.take(count * header_type_.size) : std::nullopt;
    if (!bytes) {
        fail(array, title_of(array) + " stops short in its header");
    }
    std::vector<std::int64_t> sizes = load_numbers<std::int64_t>(*bytes, header_type_, order_);
    if (std::any_of(sizes.begin(), sizes.end(), [](std::int64_t size) { return size < 0; })) {
        fail(array, title_of(array) + " has a damaged header");
    }
    return sizes;
}

std::string_view VtuDocument::read_plain(ByteSource& source, pugi::xml_node array,
                                         std::optional<std::size_t> expected) {
    const auto size = static_cast<std::size_t>(read_header(source, 1, array).front());
    const std::optional<std::string_view> bytes = source.take(size);
    if (!bytes) {
        fail(array, fmt::format("{} promises {} bytes, but stops short", title_of(array), size));
    }
    charge(static_cast<double>(size), array, expected);
    return *bytes;
}

/// The header has the number of blocks, their size, that of the last if it is smaller, and each one's packed size.
std::string VtuDocument::read_compressed(ByteSource& source, Codec codec, pugi::xml_node array,
                                         std::optional<std::size_t> expected) {
    const std::vector<std::int64_t> header = read_header(source, 3, array);
    const auto blocks = static_cast<std::size_t>(header[0]);
    const auto block_size = static_cast<std::size_t>(header[1]);
    const auto last_size = static_cast<std::size_t>(header[2] == 0 ? header[1] : header[2]);
    if (blocks == 0) {
        return {};
    }
    std::vector<std::size_t> starts{0};
    for (const std::int64_t size : read_header(source, blocks, array)) {
        starts.push_back(std::min(starts.back() + static_cast<std::size_t>(size), file_.bytes.size()));
    }
    const std::optional<std::string_view> packed = source.take(starts.back());
    if (!packed) {
        fail(array, title_of(array) + " promises more compressed data than the file holds");
    }
    charge(double(blocks - 1) * double(block_size) + double(last_size), array, expected);

    std::string bytes((blocks - 1) * block_size + last_size, '\0');
    const auto unpack = [&](std::size_t block) {
        const std::span<char> target(bytes.data() + block * block_size, block + 1 == blocks ? last_size : block_size);
        if (!target.empty() &&
            !unpack_block(codec, packed->substr(starts[block], starts[block + 1] - starts[block]), target)) {
            fail(array, fmt::format("block {} of {} is damaged", block, title_of(array)));
        }
    };
    for_each_index(blocks, unpack, 8);
    return bytes;
}

/// Counts an array as it will lie in memory, with eight bytes a value, unless the mesh bounds its size.
void VtuDocument::charge(double bytes, pugi::xml_node array, std::optional<std::size_t> expected) {
    const double count = bytes / static_cast<double>(type_of(array).size);
    if (expected && count > static_cast<double>(*expected)) {
        fail(array, fmt::format("{} has {} values, and should have {}", title_of(array), count, *expected));
    }
    allowance_ -= expected ? 0 : 8 * count;
    if (allowance_ < 0) {
        fail(array, unpacks_too_far());
    }
}

std::size_t VtuDocument::count(pugi::xml_node node, const char* attribute) const {
    const std::string_view text = trim(node.attribute(attribute).as_string());
    std::size_t value = 0;
    const auto [last, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (problem != std::errc() || last != text.data() + text.size()) {
        fail(node, fmt::format("{} must be a whole number from 0, and is {}", attribute, excerpt(text)));
    }
    return value;
}

void VtuDocument::fail(pugi::xml_node node, const std::string& cause) const {
    fail_at(static_cast<std::size_t>(std::max<std::ptrdiff_t>(node.offset_debug(), 0)), cause);
}

void VtuDocument::fail_at(std::size_t position, const std::string& cause) const {
    Tokenizer(file_, position, position).fail(cause);
}

} // namespace polyvem::formats
