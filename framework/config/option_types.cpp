#include "framework/config/option_types.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

namespace polyvem {

std::string OptionType<bool>::name() {
    return "boolean";
}
bool OptionType<bool>::read(const Node& node) {
    return read_boolean(node);
}
Node OptionType<bool>::write(const bool& value) {
    return value;
}

std::string OptionType<int>::name() {
    return "integer";
}
int OptionType<int>::read(const Node& node) {
    const std::int64_t number = read_integer(node);
    if (!std::in_range<int>(number)) {
        node.fail(node.text() + " is too large");
    }
    return static_cast<int>(number);
}
Node OptionType<int>::write(const int& value) {
    return value;
}

std::string OptionType<std::int64_t>::name() {
    return "integer";
}
std::int64_t OptionType<std::int64_t>::read(const Node& node) {
    return read_integer(node);
}
Node OptionType<std::int64_t>::write(const std::int64_t& value) {
    return value;
}

std::string OptionType<double>::name() {
    return "number";
}
double OptionType<double>::read(const Node& node) {
    return read_real(node);
}
Node OptionType<double>::write(const double& value) {
    return value;
}

std::string OptionType<std::string>::name() {
    return "text";
}
std::string OptionType<std::string>::read(const Node& node) {
    return read_text(node);
}
Node OptionType<std::string>::write(const std::string& value) {
    return value;
}

std::string OptionType<FilePath>::name() {
    return "file";
}
FilePath OptionType<FilePath>::read(const Node& node) {
    std::string name = read_path(node);
    const std::filesystem::path folder = node.folder;
    if (std::error_code ignored; !exists(folder / name, ignored)) {
        std::replace(name.begin(), name.end(), '\\', '/'); // It may have been typed on Windows.
    }
    // One spelling for a file from wherever it is named. A link to the file keeps its name, which may tell its format.
    const std::filesystem::path path = absolute(folder / name);
    std::error_code problem;
    const std::filesystem::path parent = weakly_canonical(path.parent_path(), problem);
    return {(problem ? path : parent / path.filename()).string(), node.where};
}
Node OptionType<FilePath>::write(const FilePath& value) {
    return value.path.empty() ? Node() : Node(value.path);
}

std::string OptionType<Vec3>::name() {
    return "[x, y, z]";
}
Vec3 OptionType<Vec3>::read(const Node& node) {
    if (!node.is_list() || node.children().size() != 3) {
        node.fail("expected a point, such as [0.5, 0.5, 0.5]");
    }
    return {read_real(node.children()[0]), read_real(node.children()[1]), read_real(node.children()[2])};
}
Node OptionType<Vec3>::write(const Vec3& value) {
    return Node::list({value.x, value.y, value.z});
}

std::string OptionType<Node>::name() {
    return "text";
}
Node OptionType<Node>::read(const Node& node) {
    read_text(node);
    return node;
}
Node OptionType<Node>::write(const Node& value) {
    return value;
}

} // namespace polyvem
