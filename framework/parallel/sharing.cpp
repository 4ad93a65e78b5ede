#include "framework/parallel/sharing.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace polyvem {
namespace {

/// An item on a rank.
struct Holding {
    Sharing::Key key;
    int rank;
    std::uint32_t item;

    bool operator<(const Holding& other) const { return std::tie(key, rank) < std::tie(other.key, other.rank); }
};

/// The rank at which all who have a key learn of each other.
std::size_t meeting_place(const Sharing::Key& key) {
    constexpr std::uint64_t mixer = 0x9e3779b97f4a7c15;
    const std::uint64_t hash = (static_cast<std::uint64_t>(key[0]) * mixer + key[1]) * mixer;
    return (hash >> 32U) % rank_count();
}

std::vector<Holding> send_and_sort(const std::vector<std::vector<Holding>>& for_rank) {
    std::vector<Holding> all;
    for (const std::vector<Holding>& received : all_to_all(for_rank)) {
        all.insert(all.end(), received.begin(), received.end());
    }
    std::sort(all.begin(), all.end());
    return all;
}

} // namespace

Sharing::Sharing(std::size_t count, const std::vector<Candidate>& candidates) : was_searched_(true) {
    find_neighbours(candidates);
    order_terms();
    elsewhere_ = over_ranks(count - copies_.size()) - count;
    most_shared_ = over_ranks(shared_.size(), larger);
    most_neighbours_ = over_ranks(neighbours_.size(), larger);
}

void Sharing::find_neighbours(const std::vector<Candidate>& candidates) {
    std::vector<std::vector<Holding>> questions(rank_count());
    for (const auto& [key, item] : candidates) {
        questions[meeting_place(key)].push_back({key, this_rank(), item});
    }
    const std::vector<Holding> met = send_and_sort(questions);

    // Each holder is told its own item with each other rank.
    std::vector<std::vector<Holding>> answers(rank_count());
    for (auto first = met.begin(), last = first; first != met.end(); first = last) {
        last = std::find_if(first, met.end(), [&](const Holding& other) { return other.key != first->key; });
        for (const Holding& holder : std::span(first, last)) {
            for (const Holding& other : std::span(first, last)) {
                if (other.rank != holder.rank) {
                    answers[holder.rank].push_back({holder.key, other.rank, holder.item});
                }
            }
        }
    }
    std::map<int, std::vector<std::uint32_t>> items_with;
    for (const Holding& answer : send_and_sort(answers)) {
        items_with[answer.rank].push_back(answer.item);
    }
    for (auto& [rank, items] : items_with) {
        neighbours_.push_back({rank, std::move(items)});
    }
}

void Sharing::order_terms() {
    std::vector<std::tuple<std::uint32_t, int, std::size_t>> terms; // Item, rank and position.
    for (const auto& [rank, items] : neighbours_) {
        for (const std::uint32_t item : items) {
            terms.emplace_back(item, rank, terms.size());
            shared_.push_back(item);
        }
    }
    links_ = terms.size();
    std::sort(shared_.begin(), shared_.end());
    shared_.erase(std::unique(shared_.begin(), shared_.end()), shared_.end());
    for (const std::uint32_t item : shared_) {
        terms.emplace_back(item, this_rank(), terms.size());
    }
    std::sort(terms.begin(), terms.end());
    for (const auto& [item, rank, position] : terms) {
        const bool is_first = terms_.empty() || terms_.back().item != item;
        terms_.push_back({item, static_cast<std::uint32_t>(position), is_first});
        if (is_first && rank != this_rank()) {
            copies_.push_back(item);
            owners_.push_back(rank);
        }
    }
}

void Sharing::swap_with_neighbours(std::span<const std::byte> sent, std::span<std::byte> received,
                                   std::size_t item_size) const {
    if (most_shared_ == 0) {
        return;
    }
    std::vector<Message<const std::byte>> outgoing;
    std::vector<Message<std::byte>> incoming;
    std::size_t start = 0;
    for (const auto& [rank, items] : neighbours_) {
        const std::size_t size = items.size() * item_size;
        outgoing.push_back({rank, sent.subspan(start, size)});
        incoming.push_back({rank, received.subspan(start, size)});
        start += size;
    }
    exchange_messages(outgoing, incoming);
}

GlobalNumbers Sharing::number(std::size_t count) const {
    GlobalNumbers numbers{.owned = count - copies_.size()};
    const auto owned = static_cast<std::int64_t>(numbers.owned);
    for (int rank = 0; const std::int64_t there : from_every_rank(std::span(&owned, 1))) {
        numbers.first += rank++ < this_rank() ? there : 0;
        numbers.total += there;
    }
    if (rank_count() == 1) {
        return numbers;
    }
    numbers.of_item = Array<std::int64_t>(count);
    for_each_block(count, 8 * default_block, [&](std::size_t first, std::size_t last) {
        auto copy = std::lower_bound(copies_.begin(), copies_.end(), first);
        for (std::size_t item = first; item < last; ++item) {
            numbers.of_item[item] = numbers.first + static_cast<std::int64_t>(item) - (copy - copies_.begin());
            copy += copy != copies_.end() && *copy == item ? 1 : 0;
        }
    });
    take_from_owners(numbers.of_item);
    return numbers;
}

} // namespace polyvem
