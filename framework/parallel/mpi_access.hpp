#pragma once

#include <mutex>

namespace polyvem::detail {

/// Held round each call into a library that uses MPI: neither they nor MPI may be entered by two threads at once. It
/// starts MPI.
class MpiAccess {
public:
    MpiAccess();

private:
    std::scoped_lock<std::mutex> lock_;
};

} // namespace polyvem::detail
