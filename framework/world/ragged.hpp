#pragma once

#include "framework/support/vec3.hpp"
#include "framework/world/array.hpp"
#include "framework/world/id.hpp"

#include <memory>
#include <span>

namespace polyvem {
namespace detail {

/// Throws a RunError.
[[noreturn]] void refuse_unsized_rows();

} // namespace detail

/// Where each entity's row lies in the values of a ragged column. Copies share their offsets, so columns with the same
/// rows (a cell's unknowns, their weights, their gradients) pay for them once.
template <class EntityId>
class Rows {
public:
    Rows() : Rows(Array<Offset>(1, 0)) {}

    /// From one offset more than there are rows, rising from 0.
    explicit Rows(Array<Offset>&& offsets)
        : owner_(std::make_shared<const Array<Offset>>(std::move(offsets))), offsets_(owner_->data()) {}

    /// From `size_of(id)`, which is called in parallel.
    template <class SizeOf>
    Rows(IdRange<EntityId> ids, const SizeOf& size_of) : Rows(offsets_of(ids, size_of)) {}

    // No move operations: a moved-from object would lose its offsets.
    Rows(const Rows&) = default;
    Rows& operator=(const Rows&) = default;

    std::size_t size() const { return owner_->size() - 1; }
    IdRange<EntityId> ids() const { return IdRange<EntityId>(size()); }
    Offset first(EntityId id) const {
        assert(id.index() <= size());
        return offsets_[id.index()];
    }
    Offset last(EntityId id) const {
        assert(id.index() < size());
        return offsets_[id.index() + 1];
    }
    std::size_t size_of(EntityId id) const { return last(id) - first(id); }
    Offset total() const { return offsets_[size()]; }
    std::span<const Offset> offsets() const { return {offsets_, owner_->size()}; }

private:
    template <class SizeOf>
    static Array<Offset> offsets_of(IdRange<EntityId> ids, const SizeOf& size_of) {
        Array<Offset> offsets(ids.size() + 1);
        for_each(ids, [&](EntityId id) { offsets[id.index()] = size_of(id); });
        offsets[ids.size()] = 0;
        exclusive_scan(offsets);
        return offsets;
    }

    std::shared_ptr<const Array<Offset>> owner_;
    const Offset* offsets_;
};

/// A row of values for each entity.
template <class EntityId, class T>
struct Ragged {
    Rows<EntityId> rows;
    Array<T> values;

    Ragged() = default;
    /// The values are not initialised.
    explicit Ragged(const Rows<EntityId>& layout) : rows(layout), values(layout.total()) {}
    Ragged(const Rows<EntityId>& layout, Array<T>&& content) : rows(layout), values(std::move(content)) {
        assert(values.size() == rows.total());
    }

    std::span<T> operator[](EntityId id) {
        // The usual slip in a first plugin, which would write to wherever stray offsets point.
        if (values.data() == nullptr && rows.size() == 0) [[unlikely]] {
            detail::refuse_unsized_rows();
        }
        return {values.data() + rows.first(id), rows.size_of(id)};
    }
    std::span<const T> operator[](EntityId id) const { return {values.data() + rows.first(id), rows.size_of(id)}; }
    std::size_t size() const { return rows.size(); }
    IdRange<EntityId> ids() const { return rows.ids(); }
};

/// A row of vectors for each entity, with x, y and z apart.
template <class EntityId>
struct RaggedVectors {
    Rows<EntityId> rows;
    Array<double> x;
    Array<double> y;
    Array<double> z;

    RaggedVectors() = default;
    explicit RaggedVectors(const Rows<EntityId>& layout)
        : rows(layout), x(layout.total()), y(layout.total()), z(layout.total()) {}

    Vec3 at(EntityId id, std::size_t slot) const {
        const Offset item = rows.first(id) + slot;
        return {x[item], y[item], z[item]};
    }
    void set(EntityId id, std::size_t slot, const Vec3& vector) {
        const Offset item = rows.first(id) + slot;
        x[item] = vector.x;
        y[item] = vector.y;
        z[item] = vector.z;
    }
    std::size_t size() const { return rows.size(); }
    IdRange<EntityId> ids() const { return rows.ids(); }
};

} // namespace polyvem
