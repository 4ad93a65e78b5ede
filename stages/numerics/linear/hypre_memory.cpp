#include "stages/numerics/linear/hypre_memory.hpp"

#include "framework/parallel/machine.hpp"
#include "framework/parallel/ranks.hpp"
#include "framework/support/error.hpp"
#include "framework/support/failure.hpp"

#include <HYPRE_utilities.h>
#include <dlfcn.h>
#include <fmt/core.h>
#include <mpi.h>

#include <cstdio>
#include <cstdlib>

namespace polyvem::detail {
namespace {

thread_local HypreMemory* hypre_memory_in_use = nullptr;

template <class Function>
Function* hypres_own(const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

} // namespace

HypreMemory::InUse::InUse(HypreMemory& memory) {
    hypre_memory_in_use = &memory;
}

HypreMemory::InUse::~InUse() {
    hypre_memory_in_use = nullptr;
}

HypreMemory::~HypreMemory() {
    if (ran_out_) {
        for (void* block : blocks_) {
            std::free(block);
        }
    }
}

void* HypreMemory::allocate(void* old, std::size_t bytes, bool zeroed) {
    if (bytes == 0) {
        release(old);
        return nullptr;
    }
    try {
        // A container refuses no allocation: it kills the process that fills one.
        constexpr std::size_t worth_asking = 32 << 20;
        if (bytes < worth_asking || old != nullptr || static_cast<double>(bytes) < group_limits().free_memory) {
            const auto entry = blocks_.find(old);
            if (void* block = zeroed ? std::calloc(bytes, 1) : std::realloc(old, bytes)) {
                if (entry != blocks_.end()) {
                    blocks_.erase(entry);
                }
                blocks_.insert(block);
                return block;
            }
        }
    } catch (const std::bad_alloc&) { // The same lack, in the bookkeeping.
    }
    run_out(bytes);
}

void HypreMemory::release(void* block) {
    blocks_.erase(block);
    std::free(block);
}

void HypreMemory::run_out(std::size_t bytes) {
    ran_out_ = true;
    const std::string cause = fmt::format("out of memory in HYPRE, which could not get {} more for BoomerAMG",
                                          memory_text(static_cast<double>(bytes)));
    if (rank_count() > 1) { // The others wait inside HYPRE, where no error reaches them.
        std::fprintf(stderr, "error: rank %d is %s; the finished runs are saved\n", this_rank(), cause.c_str());
        MPI_Abort(MPI_COMM_WORLD, Failure::run_failed);
    }
    throw RunError(cause);
}

} // namespace polyvem::detail

#ifdef HYPRE_USING_HOST_MEMORY

// Weak, so that a HYPRE that is linked statically keeps its own.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

[[gnu::weak]] void* hypre_MAlloc(std::size_t bytes, HYPRE_MemoryLocation where) {
    using namespace polyvem::detail;
    static auto* const own = hypres_own<decltype(hypre_MAlloc)>("hypre_MAlloc");
    return hypre_memory_in_use != nullptr ? hypre_memory_in_use->allocate(nullptr, bytes, false) : own(bytes, where);
}

[[gnu::weak]] void* hypre_CAlloc(std::size_t count, std::size_t size, HYPRE_MemoryLocation where) {
    using namespace polyvem::detail;
    static auto* const own = hypres_own<decltype(hypre_CAlloc)>("hypre_CAlloc");
    return hypre_memory_in_use != nullptr ? hypre_memory_in_use->allocate(nullptr, count * size, true)
                                          : own(count, size, where);
}

[[gnu::weak]] void* hypre_ReAlloc(void* block, std::size_t bytes, HYPRE_MemoryLocation where) {
    using namespace polyvem::detail;
    static auto* const own = hypres_own<decltype(hypre_ReAlloc)>("hypre_ReAlloc");
    return hypre_memory_in_use != nullptr ? hypre_memory_in_use->allocate(block, bytes, false)
                                          : own(block, bytes, where);
}

[[gnu::weak]] void hypre_Free(void* block, HYPRE_MemoryLocation where) {
    using namespace polyvem::detail;
    static auto* const own = hypres_own<decltype(hypre_Free)>("hypre_Free");
    hypre_memory_in_use != nullptr ? hypre_memory_in_use->release(block) : own(block, where);
}
}
// NOLINTEND(readability-identifier-naming)

#endif
