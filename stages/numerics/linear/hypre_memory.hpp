#pragma once

#include <unordered_set>

namespace polyvem::detail {

/// What HYPRE has allocated for one solver. HYPRE aborts the process when memory runs out, so the library stands in for
/// its four allocation functions: they throw a RunError instead, and what HYPRE then leaves half built can be freed.
class HypreMemory {
public:
    /// While this lives, this thread's allocations in HYPRE belong to `memory`. Other users of HYPRE are left alone.
    class InUse {
    public:
        explicit InUse(HypreMemory& memory);
        InUse(const InUse&) = delete;
        InUse& operator=(const InUse&) = delete;
        ~InUse();
    };

    HypreMemory() = default;
    HypreMemory(const HypreMemory&) = delete;
    HypreMemory& operator=(const HypreMemory&) = delete;
    /// Frees all if it ran out.
    ~HypreMemory();

    /// Then HYPRE's objects are in no state to be used or destroyed.
    bool ran_out() const { return ran_out_; }

    /// As `realloc`, or as `calloc` if `zeroed`.
    void* allocate(void* old, std::size_t bytes, bool zeroed);
    void release(void* block);

private:
    [[noreturn]] void run_out(std::size_t bytes);

    std::unordered_set<void*> blocks_;
    bool ran_out_ = false;
};

} // namespace polyvem::detail
