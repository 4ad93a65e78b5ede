#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "tests/support/folders.hpp"

int main(int argc, char** argv) {
    constexpr int skipped = 77; // What CTest shows as "Skipped".
    const int status = doctest::Context(argc, argv).run();
    return status == 0 && polyvem::test::shared_folder_was_missed() ? skipped : status;
}
