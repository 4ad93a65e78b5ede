#include "framework/parallel/machine.hpp"
#include "tests/support/grid_systems.hpp"

#include <doctest/doctest.h>
#include <sys/resource.h>

namespace polyvem {
namespace {

/// As `ulimit -v`, with so many bytes left.
class AddressSpaceLimit {
public:
    explicit AddressSpaceLimit(double bytes) {
        getrlimit(RLIMIT_AS, &before_);
        rlimit limit{std::min(before_.rlim_max, rlim_t{1} << 50U), before_.rlim_max};
        setrlimit(RLIMIT_AS, &limit);
        limit.rlim_cur -= static_cast<rlim_t>(detail::free_address_space() - bytes);
        setrlimit(RLIMIT_AS, &limit);
    }
    AddressSpaceLimit(const AddressSpaceLimit&) = delete;
    AddressSpaceLimit& operator=(const AddressSpaceLimit&) = delete;
    ~AddressSpaceLimit() { setrlimit(RLIMIT_AS, &before_); }

private:
    rlimit before_{};
};

#ifdef __SANITIZE_ADDRESS__
constexpr bool allocator_needs_address_space = true;
#else
constexpr bool allocator_needs_address_space = false;
#endif

} // namespace

TEST_CASE("factors that will not fit are refused before they are allocated" *
          doctest::skip(allocator_needs_address_space)) {
    CHECK(test::GridSystem({.side = 3}).check(solvers::Kind::general).error < 1e-12); // This loads the libraries.
    const test::GridSystem grid({.side = 34});
    std::string refusal;
    with_threads(1, [&] {
        try {
            const AddressSpaceLimit limit(60e6);
            grid.check(solvers::Kind::general);
        } catch (const RunError& failure) {
            refusal = failure.what();
        }
    });
    CAPTURE(refusal);
    CHECK(refusal.starts_with("out of memory: the direct solver, for 32768 unknowns, needs about"));
}

} // namespace polyvem
