#include "stages/numerics/solvers/factors.hpp"

#include "framework/parallel/machine.hpp"
#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "stages/numerics/linear/shared_rows.hpp"
#include "stages/numerics/solvers/mumps.hpp"
#include "stages/numerics/solvers/small_blocks.hpp"
#include "stages/numerics/spaces/disjoint_sets.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

namespace polyvem::solvers {
namespace {

/// This rank's entries in the rows and columns of free unknowns, without zeros.
struct FreeEntries {
    const SparseMatrix& matrix;
    const DofMask& fixed;
    Kind kind;

    template <class Visit>
    void for_each_in(DofId row, const Visit& visit) const {
        const std::span<const DofId> columns = matrix.columns[row];
        const std::span<const double> values = matrix.values[row];
        for (std::size_t i = 0; i < columns.size(); ++i) {
            if (fixed[row] == 0 && fixed[columns[i]] == 0 && values[i] != 0) {
                visit(columns[i], values[i]);
            }
        }
    }

    bool is_listed(std::int64_t row, std::int64_t column) const { return kind == Kind::general || column <= row; }
};

void require_countable(std::int64_t unknowns) {
    if (!std::in_range<std::int32_t>(unknowns + 1)) {
        throw RunError(fmt::format(
            "{} unknowns are more than the integers of the direct solver can count; use an iterative solver",
            unknowns));
    }
}

void require_finite(const FreeEntries& entries) {
    for_each(entries.fixed.ids(), [&](DofId row) {
        entries.for_each_in(row, [&](DofId /*column*/, double value) {
            if (!std::isfinite(value)) {
                throw RunError("the matrix has an entry that is not a finite number");
            }
        });
    });
}

/// For each unknown, the lowest one that a chain of entries links it to.
Column<DofId, DofId> blocks_of(const FreeEntries& entries) {
    Column<DofId, DofId> block(entries.fixed.size());
    spaces::DisjointSets linked(block.size());
    for_each(block.ids(), [&](DofId row) {
        entries.for_each_in(row, [&](DofId column, double /*value*/) { linked.join(row.value, column.value); });
    });
    for_each(block.ids(), [&](DofId dof) { block[dof] = DofId(linked.root(dof.value)); });
    return block;
}

/// The free unknowns, by how their block is factorized.
struct SortedUnknowns {
    std::vector<DofId> joint;
    std::vector<DofId> large;
    std::vector<DofId> small; ///< Block after block.
    std::vector<std::size_t> small_starts{0};
};

SortedUnknowns sort_unknowns(const FreeEntries& entries, const Sharing& sharing) {
    const Column<DofId, DofId> block = blocks_of(entries);
    Column<DofId, std::size_t> size(block.size(), 0);
    for (const DofId dof : block.ids()) {
        ++size[block[dof]];
    }
    DofMask is_joint(block.size(), 0);
    for (const std::uint32_t item : sharing.shared()) {
        is_joint[block[DofId(item)]] = 1;
    }
    SortedUnknowns sorted;
    for (const DofId dof : block.ids()) {
        if (entries.fixed[dof] == 0) {
            const bool is_small = entries.kind == Kind::definite && size[block[dof]] <= SmallBlocks::largest;
            (is_joint[block[dof]] != 0 ? sorted.joint : (is_small ? sorted.small : sorted.large)).push_back(dof);
        }
    }
    std::ranges::stable_sort(sorted.small, {}, [&](DofId dof) { return block[dof].value; });
    while (sorted.small_starts.back() < sorted.small.size()) {
        sorted.small_starts.push_back(sorted.small_starts.back() + size[sorted.small[sorted.small_starts.back()]]);
    }
    return sorted;
}

} // namespace

/// The blocks that this rank has to itself.
class Factors::Local {
public:
    Local(const FreeEntries& entries, SortedUnknowns& sorted)
        : small_(entries.matrix, entries.fixed, sorted.small, sorted.small_starts), large_(std::move(sorted.large)) {
        large_.insert(large_.end(), small_.left_out().begin(), small_.left_out().end());
        if (large_.empty()) {
            return;
        }
        require_countable(std::ssize(large_));
        Column<DofId, std::int64_t> place(entries.fixed.size());
        for_each_index(large_.size(), [&](std::size_t i) { place[large_[i]] = static_cast<std::int64_t>(i); });
        Triplets triplets{entries.kind, static_cast<std::int32_t>(large_.size())};
        for (const DofId row : large_) {
            entries.for_each_in(row, [&](DofId column, double value) {
                if (entries.is_listed(place[row], place[column])) {
                    triplets.add(place[row], place[column], value);
                }
            });
        }
        mumps_.emplace(std::move(triplets), Mumps::Ranks::one);
        mumps_->factorize();
    }

    void solve(const DofVector& in, DofVector& out) const {
        small_.solve(in, out);
        if (mumps_) {
            Array<double> values(large_.size());
            for_each_index(large_.size(), [&](std::size_t i) { values[i] = in[large_[i]]; });
            mumps_->solve(values);
            for_each_index(large_.size(), [&](std::size_t i) { out[large_[i]] = values[i]; });
        }
    }

    std::int64_t negative_pivots() const { return mumps_ ? mumps_->negative_pivots() : 0; }

private:
    SmallBlocks small_;
    std::vector<DofId> large_;
    std::optional<Mumps> mumps_;
};

/// The blocks with shared unknowns. These are numbered in the order of the ranks that own them. All is collective.
class Factors::Joint {
public:
    Joint(const FreeEntries& entries, const std::vector<DofId>& unknowns, const Sharing& sharing, Spread spread)
        : sharing_(sharing) {
        std::ranges::copy_if(unknowns, std::back_inserter(owned_),
                             [&](DofId dof) { return !std::ranges::binary_search(sharing.copies(), dof.index()); });
        const std::size_t count = owned_.size();
        for (const std::size_t there : from_every_rank(std::span(&count, 1))) {
            starts_.push_back(starts_.back() + there);
        }
        require_countable(static_cast<std::int64_t>(starts_.back()));
        if (spread == Spread::if_memory_is_short) {
            Triplets triplets = gather(entries, unknowns);
            if (is_first_rank()) {
                mumps_.emplace(std::move(triplets), Mumps::Ranks::one);
            }
            if (!on_any_rank(mumps_ &&
                             mumps_->bytes_needed() > std::min(detail::free_memory(), detail::free_address_space()))) {
                if (mumps_) {
                    mumps_->factorize();
                }
                return;
            }
            mumps_.reset();
            if (is_first_rank()) {
                note("the factors do not fit on one rank and are spread over all; the last bits may differ between "
                     "runs");
            }
        }
        mumps_.emplace(gather(entries, unknowns), Mumps::Ranks::all);
        mumps_->factorize();
    }

    void solve(const DofVector& in, DofVector& out) const {
        std::vector<double> own(owned_.size());
        std::vector<double> all(is_first_rank() || mumps_ ? starts_.back() : 0);
        std::ranges::transform(owned_, own.begin(), [&](DofId dof) { return in[dof]; });
        exchange_messages(with_first_rank<const std::byte>(own), with_every_rank<std::byte>(all));
        if (mumps_) {
            mumps_->solve(all);
        }
        exchange_messages(with_every_rank<const std::byte>(all), with_first_rank<std::byte>(own));
        for_each_index(owned_.size(), [&](std::size_t i) { out[owned_[i]] = own[i]; });
        sharing_.take_from_owners(out);
    }

    std::int64_t negative_pivots() const { return is_first_rank() ? mumps_->negative_pivots() : 0; }

private:
    /// Empty but on the first rank.
    Triplets gather(const FreeEntries& entries, const std::vector<DofId>& unknowns) const {
        Column<DofId, std::int64_t> number(entries.fixed.size(), 0);
        for_each_index(owned_.size(),
                       [&](std::size_t i) { number[owned_[i]] = static_cast<std::int64_t>(starts_[this_rank()] + i); });
        sharing_.take_from_owners(number);
        std::vector<std::vector<GlobalEntry>> for_rank(rank_count());
        for (const DofId row : unknowns) {
            entries.for_each_in(row, [&](DofId column, double value) {
                if (entries.is_listed(number[row], number[column])) {
                    for_rank[0].push_back({number[row], number[column], value});
                }
            });
        }
        Triplets triplets{entries.kind, is_first_rank() ? static_cast<std::int32_t>(starts_.back()) : 0};
        for (const std::vector<GlobalEntry>& received : all_to_all(for_rank)) {
            for (const auto& [row, column, value] : received) {
                triplets.add(row, column, value);
            }
        }
        return triplets;
    }

    template <class Byte>
    static std::vector<Message<Byte>> with_first_rank(std::span<double> own) {
        return {{0, std::as_writable_bytes(own)}};
    }

    template <class Byte>
    std::vector<Message<Byte>> with_every_rank(std::span<double> all) const {
        std::vector<Message<Byte>> messages;
        for (int rank = 0; is_first_rank() && rank < rank_count(); ++rank) {
            messages.push_back({rank, std::as_writable_bytes(all.first(starts_[rank + 1]).subspan(starts_[rank]))});
        }
        return messages;
    }

    const Sharing& sharing_;
    std::vector<DofId> owned_;
    std::vector<std::size_t> starts_{0}; ///< Of each rank's numbers.
    std::optional<Mumps> mumps_;
};

Factors::Factors(const SparseMatrix& matrix, const DofMask& fixed, const Sharing& sharing, Kind kind, Spread spread) {
    together([&] {
        const FreeEntries entries{matrix, fixed, kind};
        require_finite(entries);
        SortedUnknowns sorted = sort_unknowns(entries, sharing);
        local_ = std::make_unique<Local>(entries, sorted);
        if (on_any_rank(!sorted.joint.empty())) {
            joint_ = std::make_unique<Joint>(entries, sorted.joint, sharing, spread);
        }
        negative_pivots_ = over_ranks(local_->negative_pivots() + (joint_ ? joint_->negative_pivots() : 0));
    });
}

Factors::Factors(Factors&&) noexcept = default;
Factors& Factors::operator=(Factors&&) noexcept = default;
Factors::~Factors() = default;

double Factors::operator()(const DofVector& in, DofVector& out) const {
    for_each(
        out.ids(), [&](DofId dof) { out[dof] = 0; }, 8 * default_block);
    local_->solve(in, out);
    if (joint_) {
        joint_->solve(in, out);
    }
    return dot(in, out);
}

} // namespace polyvem::solvers
