#include "framework/pipeline/plugins.hpp"

#include "framework/pipeline/build_stamp.hpp"
#include "framework/pipeline/newer_names.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace polyvem {
namespace {

std::vector<std::string>& plugin_paths() {
    static std::vector<std::string> paths;
    return paths;
}

/// Loading runs the library's initialisers, which write into the registry as their own headers laid it out. So the
/// version has to be settled from the file's bytes alone.
void check_build_stamps(const std::string& path) {
    const std::string_view ours = detail::build_stamp;
    const std::string_view prefix = ours.substr(0, ours.find('=') + 1);
    std::ifstream file(path, std::ios::binary);
    std::string piece;
    if (!std::getline(file, piece, '\0') || !piece.starts_with("\177ELF")) {
        throw InputError("it is not a shared library");
    }
    bool stamped = false;
    while (std::getline(file, piece, '\0')) {
        const std::size_t start = piece.find(prefix);
        if (start != std::string::npos && piece.substr(start) != ours) {
            throw InputError(fmt::format("it was built against polyvem version {:.60} and this is version {}; build it "
                                         "again",
                                         piece.substr(start + prefix.size()), ours.substr(prefix.size())));
        }
        stamped = stamped || start != std::string::npos;
    }
    if (!stamped) {
        throw InputError("it is not a polyvem plugin: none of its files includes framework/pipeline/stage.hpp");
    }
}

void open_plugin(const std::string& path) {
    check_build_stamps(path);
    detail::settle_names(); // So that a clash of the program's own stages is not laid at the plugin's door.
    Registry& all = registry();
    const std::size_t stages = all.stages.size();
    const std::size_t implementations = all.implementations.size();
    const std::size_t settings = all.settings.size();
    // It is never closed: the registry and finished components point into it.
    if (dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL) == nullptr) {
        throw InputError(dlerror());
    }
    try {
        detail::settle_names();
    } catch (const InputError&) {
        all.stages.resize(stages);
        all.implementations.resize(implementations);
        all.settings.resize(settings);
        throw;
    }
}

} // namespace

void load_plugin(const FilePath& library) {
    try {
        std::error_code problem;
        const std::string path = std::filesystem::canonical(library.path, problem).string();
        if (problem) {
            throw InputError(problem.message());
        }
        if (std::find(plugin_paths().begin(), plugin_paths().end(), path) == plugin_paths().end()) {
            open_plugin(path);
            plugin_paths().push_back(path);
        }
    } catch (const InputError& refusal) {
        throw InputError(library.where, fmt::format("cannot load the plugin {}: {}", library.path, refusal.what()));
    }
}

const std::vector<std::string>& loaded_plugins() {
    return plugin_paths();
}

} // namespace polyvem
