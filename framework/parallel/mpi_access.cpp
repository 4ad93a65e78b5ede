#include "framework/parallel/mpi_access.hpp"

#include "framework/parallel/mpi_session.hpp"

namespace polyvem::detail {
namespace {

std::mutex mpi_mutex;

} // namespace

MpiAccess::MpiAccess() : lock_(mpi_mutex) {
    start_mpi();
}

} // namespace polyvem::detail
