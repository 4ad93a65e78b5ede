#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "framework/parallel/ranks.hpp"
#include "tests/support/folders.hpp"

int main(int argc, char** argv) {
    constexpr int skipped = 77; // What CTest shows as "Skipped".
    polyvem::join_ranks();
    const int status = doctest::Context(argc, argv).run();
    polyvem::leave_ranks();
    return status == 0 && polyvem::test::shared_folder_was_missed() ? skipped : status;
}
