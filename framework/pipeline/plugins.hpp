#pragma once

#include "framework/config/option_types.hpp"

#include <string>
#include <vector>

namespace polyvem {

/// Loads a shared library, whose stages register themselves; a second time it does nothing. An InputError, with the
/// registry as it was, if it was built against another version or registers a name that release 0.1 or another plugin
/// has.
void load_plugin(const FilePath& library);

/// Absolute paths, in the order of loading.
const std::vector<std::string>& loaded_plugins();

} // namespace polyvem
