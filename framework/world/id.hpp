#pragma once

#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string_view>

namespace polyvem {

/// A position in the values of a ragged column.
using Offset = std::uint64_t;

/// The index of an entity. Ids of different kinds do not mix.
template <class EntityKind>
struct Id {
    using Kind = EntityKind;

    std::uint32_t value;

    Id() = default;
    constexpr explicit Id(std::integral auto index) : value(static_cast<std::uint32_t>(index)) {}

    static constexpr Id none() { return Id(std::numeric_limits<std::uint32_t>::max()); }
    constexpr std::size_t index() const { return value; }
    constexpr auto operator<=>(const Id&) const = default;
};

/// The ids first, first + 1, ..., last - 1.
template <class EntityId>
class IdRange {
public:
    struct Iterator {
        std::size_t index;

        constexpr EntityId operator*() const { return EntityId(index); }
        constexpr void operator++() { ++index; }
        constexpr bool operator==(const Iterator&) const = default;
    };

    constexpr explicit IdRange(std::size_t count) : IdRange(0, count) {}
    constexpr IdRange(std::size_t first, std::size_t last) : first_(first), last_(last) {}

    constexpr std::size_t first() const { return first_; }
    constexpr std::size_t last() const { return last_; }
    constexpr std::size_t size() const { return last_ - first_; }
    constexpr Iterator begin() const { return {first_}; }
    constexpr Iterator end() const { return {last_}; }

private:
    std::size_t first_;
    std::size_t last_;
};

} // namespace polyvem

/// `POLYVEM_ENTITY(Cell, "cell")` defines `CellId`.
#define POLYVEM_ENTITY(Entity, entity_name)                                                                            \
    struct Entity##Kind {                                                                                              \
        static constexpr std::string_view name = entity_name;                                                          \
    };                                                                                                                 \
    using Entity##Id = ::polyvem::Id<Entity##Kind>
