#include "framework/world/component.hpp"

#include "framework/support/error.hpp"

namespace polyvem::detail {

Field field_of_vectors(std::array<const double*, 3> axes, std::size_t count, std::string_view entity,
                       std::span<const Offset> offsets) {
    const auto number = [axes](std::size_t item, std::size_t axis) { return axes[axis][item]; };
    return {{}, entity, offsets, count, axes.size(), count * sizeof(Vec3), false, number};
}

std::vector<Field> name_fields(std::string_view names, std::vector<Field> fields) {
    const std::vector<std::string> list = split(names, ',');
    POLYVEM_ASSERT(list.size() == fields.size());
    for (std::size_t i = 0; i < fields.size(); ++i) {
        fields[i].name = trim(list[i]);
    }
    return fields;
}

} // namespace polyvem::detail
