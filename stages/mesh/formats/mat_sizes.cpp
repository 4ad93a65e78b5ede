#include "stages/mesh/formats/mat_sizes.hpp"

#include "framework/support/error.hpp"
#include "stages/mesh/formats/compression.hpp"
#include "stages/mesh/formats/limits.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>
#include <matio.h>

#include <set>

namespace polyvem::formats {
namespace {

/// A file of level 5 is a tree of these.
struct MatElement {
    std::uint32_t type;
    Tokenizer content;
};

MatElement next_mat_element(Tokenizer& tokens) {
    const auto tag = tokens.raw<std::uint32_t>();
    const bool is_small = tag >> 16 != 0; // Then the size is in the tag, and the data in the four bytes after it.
    const std::uint32_t type = is_small ? tag & 0xffff : tag;
    const std::size_t size = is_small ? tag >> 16 : tokens.raw<std::uint32_t>();
    const std::size_t first = tokens.raw_bytes(size).data() - tokens.file().bytes.data();
    const std::size_t unit = is_small ? 4 : 8;
    if (type != MAT_T_COMPRESSED) {
        tokens.raw_bytes(std::min((unit - size % unit) % unit, tokens.remaining()));
    }
    MatElement element{type, Tokenizer(tokens.file(), first, first + size)};
    element.content.set_binary(tokens.byte_order());
    return element;
}

void check_mat_array(Tokenizer array, std::size_t depth) {
    if (array.remaining() == 0) {
        return;
    }
    if (depth > limits::nesting) {
        array.fail(fmt::format("arrays nest more than {} deep, which is the limit", limits::nesting));
    }
    const std::uint32_t array_class = next_mat_element(array).content.raw<std::uint32_t>() & 0xff;
    if (array_class == MAT_C_SPARSE || array_class > MAT_C_UINT64) {
        return;
    }
    double promised = 1;
    for (Tokenizer sizes = next_mat_element(array).content; sizes.remaining() > 0;) {
        promised *= sizes.raw<std::uint32_t>();
    }
    next_mat_element(array); // The name.
    double held = 0;
    while (array.remaining() > 0) {
        const MatElement part = next_mat_element(array);
        if (part.type == MAT_T_MATRIX) {
            check_mat_array(part.content, depth + 1);
            ++held;
        } else {
            const std::size_t size = Mat_SizeOf(static_cast<matio_types>(std::min(part.type, 31U)));
            held += double(part.content.remaining()) / double(std::max<std::size_t>(size, 1));
        }
    }
    if (promised > held) {
        array.fail(fmt::format("an array promises {} entries and holds {}", promised, held));
    }
}

/// Empty if the start of the variable makes no sense.
std::string mat_variable_name(MatElement variable) {
    constexpr std::size_t start_size = 1024;
    const std::string_view stored = variable.content.raw_bytes(variable.content.remaining());
    const bool is_packed = variable.type == MAT_T_COMPRESSED;
    const std::string bytes = is_packed ? unpack_start(stored, start_size) : std::string(stored.substr(0, start_size));
    const InputFile start{{}, bytes};
    Tokenizer tokens(start);
    tokens.set_binary(variable.content.byte_order());
    try {
        tokens.raw_bytes(is_packed ? 8 : 0); // The tag of the array.
        next_mat_element(tokens);            // Its flags.
        next_mat_element(tokens);            // Its sizes.
        Tokenizer name = next_mat_element(tokens).content;
        return std::string(name.raw_bytes(name.remaining()));
    } catch (const InputError&) {
        return {};
    }
}

} // namespace

std::vector<std::string_view> mesh_parts_of_mat(const InputFile& file) {
    if (file.bytes.starts_with("MATLAB 7.3")) { // HDF5, which checks for itself.
        return {file.bytes};
    }
    constexpr std::size_t header_size = 128;
    Tokenizer tokens(file);
    tokens.set_binary(std::endian::little);
    if (tokens.raw_bytes(header_size).ends_with("MI")) {
        tokens.set_binary(std::endian::big);
    }
    std::size_t unpacked_size = 0;
    std::vector<std::string_view> needed{file.bytes.substr(0, header_size)};
    for (std::set<std::string> missing{"node3", "elem3"}; !missing.empty() && tokens.remaining() > 0;) {
        const std::string_view rest = file.bytes.substr(file.bytes.size() - tokens.remaining());
        MatElement variable = next_mat_element(tokens);
        if (missing.erase(mat_variable_name(variable)) == 0) {
            continue;
        }
        needed.push_back(rest.substr(0, rest.size() - tokens.remaining()));
        if (variable.type == MAT_T_COMPRESSED) {
            const std::string bytes =
                unpack_stream(variable.content.raw_bytes(variable.content.remaining()), file.name);
            unpacked_size += bytes.size();
            if (unpacked_size > limits::unpacked_bytes(file.bytes.size() - tokens.remaining())) {
                tokens.fail(unpacks_too_far());
            }
            const InputFile unpacked{file.name, bytes};
            Tokenizer inside(unpacked);
            inside.set_binary(tokens.byte_order());
            check_mat_array(next_mat_element(inside).content, 1);
        } else if (variable.type == MAT_T_MATRIX) {
            check_mat_array(variable.content, 1);
        }
    }
    return needed;
}

} // namespace polyvem::formats
