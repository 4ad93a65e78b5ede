#pragma once

#include "framework/world/world.hpp"

#include <string>

namespace polyvem::test {

/// Runs one registered implementation on a world that holds what it reads, and adds what it writes.
void run_stage(World& world, const std::string& stage, const std::string& name, const Node& options = {},
               int order = 1);

} // namespace polyvem::test
