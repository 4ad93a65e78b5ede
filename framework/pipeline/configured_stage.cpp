#include "framework/pipeline/configured_stage.hpp"

#include "framework/pipeline/catalog.hpp"
#include "framework/pipeline/run_context.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace polyvem {
namespace {

void add_missing_names(std::vector<std::string>& names, const std::vector<std::string>& more) {
    for (const std::string& name : more) {
        if (std::find(names.begin(), names.end(), name) == names.end()) {
            names.push_back(name);
        }
    }
}

} // namespace

std::vector<std::string> ConfiguredStage::reads() const {
    std::vector<std::string> names = accessed(*implementation, Access::Mode::read);
    add_missing_names(names, implementation->extra_reads(instance.get()));
    return names;
}

std::vector<std::string> ConfiguredStage::optional_reads() const {
    return accessed(*implementation, Access::Mode::optional_read);
}

std::vector<std::string> ConfiguredStage::writes() const {
    std::vector<std::string> names = accessed(*implementation, Access::Mode::write);
    for (const ConfiguredStage& candidate : candidates) {
        add_missing_names(names, candidate.writes());
    }
    return names;
}

bool ConfiguredStage::writes_files() const {
    const std::vector<std::string> names = accessed(*implementation, Access::Mode::read);
    return std::find(names.begin(), names.end(), RunContext::component_name) != names.end();
}

std::vector<std::string> ConfiguredStage::named_files() const {
    std::vector<std::string> files;
    for (const Option& option : implementation->options) {
        if (option.type == OptionType<FilePath>::name()) {
            files.push_back(option.fetch(instance.get()).text());
        }
    }
    std::erase(files, "");
    return files;
}

ConfiguredStage ConfiguredStage::chosen(const std::string& name) const {
    for (ConfiguredStage candidate : candidates) {
        if (candidate.use() == name) {
            candidate.role = role;
            return candidate;
        }
    }
    throw RunError(fmt::format("{}: '{}' chose '{}', which is not among its candidates here", stage(), use(), name));
}

} // namespace polyvem
