// A plugin from another version. Loading it ends the program, as an initialiser with outdated structs might.

#undef POLYVEM_VERSION
#define POLYVEM_VERSION "0.0.1"

#include "framework/pipeline/build_stamp.hpp"

#include <cstdlib>

[[gnu::constructor]] static void abort_on_load() {
    std::abort();
}
