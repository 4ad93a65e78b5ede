#pragma once

#include "framework/support/vec3.hpp"
#include "framework/world/array.hpp"
#include "framework/world/id.hpp"

namespace polyvem {

/// One value for each entity of a kind.
template <class EntityId, class T>
class Column : public Array<T> {
public:
    using Array<T>::Array;
    Column() = default;
    explicit Column(Array<T>&& values) : Array<T>(std::move(values)) {}

    T& operator[](EntityId id) { return Array<T>::operator[](id.index()); }
    const T& operator[](EntityId id) const { return Array<T>::operator[](id.index()); }
    IdRange<EntityId> ids() const { return IdRange<EntityId>(this->size()); }
};

/// One point or vector for each entity, with x, y and z apart.
template <class EntityId>
struct VectorColumn {
    Column<EntityId, double> x;
    Column<EntityId, double> y;
    Column<EntityId, double> z;

    VectorColumn() = default;
    explicit VectorColumn(std::size_t size) : x(size), y(size), z(size) {}

    /// By value: to write, use `set`.
    const Vec3 operator[](EntityId id) const { return {x[id], y[id], z[id]}; }
    void set(EntityId id, const Vec3& vector) {
        x[id] = vector.x;
        y[id] = vector.y;
        z[id] = vector.z;
    }
    std::size_t size() const { return x.size(); }
    IdRange<EntityId> ids() const { return x.ids(); }
};

} // namespace polyvem
