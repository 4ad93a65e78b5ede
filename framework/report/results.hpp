#pragma once

#include "framework/config/node.hpp"

#include <string>

// results.json as a Node; docs/results.md lists its keys.

namespace polyvem {

inline constexpr int results_format = 1;

/// Results with this program's version, this machine, and no runs yet.
Node empty_results();

/// `path` is a results.json or its folder. An InputError unless it is one in this format, with a list of runs.
Node read_results(const std::string& path);

/// The processor, its vector instructions, cores and memory, and the threads in use.
Node describe_machine();

} // namespace polyvem
