#include "framework/report/results.hpp"

#include "framework/config/json.hpp"
#include "framework/config/tree.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace polyvem {

Node empty_results() {
    return Node::map({{"format", results_format},
                      {"version", POLYVEM_VERSION},
                      {"machine", describe_machine()},
                      {"runs", Node::list()}});
}

Node read_results(const std::string& path) {
    std::error_code ignored;
    const bool is_folder = std::filesystem::is_directory(path, ignored);
    const std::string file = is_folder ? (std::filesystem::path(path) / "results.json").string() : path;
    const std::ifstream stream(file, std::ios::binary);
    if (!stream) {
        throw InputError({file}, "cannot read the results: " + std::generic_category().message(errno));
    }
    std::ostringstream text;
    text << stream.rdbuf();
    Node results = parse_json(text.str(), file);
    for_each_node(results, [&](Node& node) { node.where = {file}; });
    set_paths(results, "");

    const Node* format = results.find("format");
    const Node* runs = results.find("runs");
    if (format == nullptr || runs == nullptr || !runs->is_list()) {
        results.fail("these are not polyvem's results: expected 'format' and a list of 'runs'");
    }
    if (format->text() != std::to_string(results_format)) {
        format->fail(fmt::format("this version reads format {}, found '{}'", results_format, format->text()));
    }
    for (const Node& run : runs->children()) {
        if (run.find("status") == nullptr) {
            run.fail("expected a run, with a 'status'");
        }
    }
    return results;
}

} // namespace polyvem
