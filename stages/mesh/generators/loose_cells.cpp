#include "stages/mesh/generators/loose_cells.hpp"

#include "framework/support/error.hpp"
#include "stages/mesh/generators/box.hpp"
#include "stages/mesh/generators/open_sides.hpp"

#include <cstring>

namespace polyvem {
namespace {

/// A point belongs to the first cell of the part that touches it, and points are numbered in the order of these cells.
/// So the others find it among a handful, with no table of keys.
class KeyWelder {
public:
    KeyWelder(const std::vector<LooseCells>& blocks, const WeldRules& rules, const Part& part)
        : blocks_(blocks),
          rules_(rules),
          part_(part),
          first_cell_(part.first(rules.total_cells)),
          elements_(part.size(rules.total_cells)) {
        number_points();
    }

    Array<PointKey> take_keys() { return std::move(keys_.values); }

    OpenSides make_cells(Mesh& mesh) const {
        mesh.element_to_sides = Rows<ElementId>(elements_, [&](ElementId element) {
            const auto& ends = block_of(element).ends;
            return ends[within_block(element) + 1].sides - ends[within_block(element)].sides;
        });
        Array<Offset> offsets(mesh.element_to_sides.total() + 1);
        offsets[offsets.size() - 1] = 0;
        for_each(elements_, [&](ElementId element) {
            for_sides(mesh, element, [&](SideId side, std::span<const Slot> slots, std::uint32_t /*across*/) {
                offsets[side.index()] = slots.size();
            });
        });
        exclusive_scan(offsets);
        mesh.side_to_points = Ragged<SideId, PointId>(Rows<SideId>(std::move(offsets)));

        OpenSides open_sides(blocks_.size());
        const auto fill = [&](IdRange<ElementId> range) {
            open_sides[range.first() / LooseCells::block] = fill_sides(mesh, range);
        };
        for_each_block(elements_, fill, LooseCells::block);
        return open_sides;
    }

private:
    const LooseCells& block_of(ElementId element) const { return blocks_[element.index() / LooseCells::block]; }
    static std::size_t within_block(ElementId element) { return element.index() % LooseCells::block; }
    std::span<const PointKey> corners_of(ElementId element) const {
        return block_of(element).corners_of(within_block(element));
    }
    bool is_in_part(std::uint32_t cell) const { return cell - first_cell_ < elements_.size(); }

    ElementId owner_of(const PointKey& key) const {
        std::uint32_t owner = first_wall;
        for (const std::uint32_t cell : rules_.cells_at(key)) {
            owner = std::min(owner, is_in_part(cell) ? cell : first_wall);
        }
        return ElementId(owner - first_cell_);
    }

    void number_points() {
        keys_ = Ragged<ElementId, PointKey>(Rows<ElementId>(elements_, [&](ElementId element) {
            const std::span<const PointKey> corners = corners_of(element);
            return std::count_if(corners.begin(), corners.end(),
                                 [&](const PointKey& key) { return owner_of(key) == element; });
        }));
        const auto take_own_corners = [&](ElementId element) {
            const std::span<const PointKey> corners = corners_of(element);
            std::copy_if(corners.begin(), corners.end(), keys_[element].begin(),
                         [&](const PointKey& key) { return owner_of(key) == element; });
            auto missing = -std::ssize(corners);
            for (const PointKey& key : keys_[element]) {
                const CellsAtPoint cells = rules_.cells_at(key);
                missing += std::count_if(cells.begin(), cells.end(), [&](auto cell) { return is_in_part(cell); });
            }
            return missing;
        };
        // Every corner is later found at its owner. If also none is missing, all cells at a point have it.
        POLYVEM_ASSERT(reduce(elements_, std::ptrdiff_t{0}, take_own_corners) == 0);
    }

    PointId point_of(const PointKey& key) const {
        const std::span<const PointKey> owned = keys_[owner_of(key)];
        // The == of arrays calls the library's memcmp, where this takes two comparisons.
        const auto is_key = [&](const PointKey& other) { return std::memcmp(&other, &key, sizeof(key)) == 0; };
        const auto found = std::find_if(owned.begin(), owned.end(), is_key);
        POLYVEM_ASSERT(found != owned.end());
        return PointId(&*found - keys_.values.data());
    }

    template <class Visit>
    void for_sides(const Mesh& mesh, ElementId element, const Visit& visit) const {
        const LooseCells& block = block_of(element);
        std::size_t loose = block.ends[within_block(element)].sides;
        for (Offset side = mesh.element_to_sides.first(element); side < mesh.element_to_sides.last(element); ++side) {
            visit(SideId(side), block.slots_of(loose), block.sides[loose].across);
            ++loose;
        }
    }

    std::vector<OpenSide> fill_sides(Mesh& mesh, IdRange<ElementId> range) const {
        std::vector<OpenSide> open_sides;
        std::vector<PointId> points;
        for (const ElementId element : range) {
            points.clear();
            for (const PointKey& key : corners_of(element)) {
                points.push_back(point_of(key));
            }
            for_sides(mesh, element, [&](SideId side, std::span<const Slot> slots, std::uint32_t across) {
                std::transform(slots.begin(), slots.end(), mesh.side_to_points[side].begin(),
                               [&](Slot slot) { return points[slot]; });
                if (!is_in_part(across)) {
                    open_sides.push_back({side, is_wall(across) ? across : part_.holder(across, rules_.total_cells)});
                }
            });
        }
        return open_sides;
    }

    const std::vector<LooseCells>& blocks_;
    const WeldRules& rules_;
    const Part& part_;
    std::size_t first_cell_;
    IdRange<ElementId> elements_;
    Ragged<ElementId, PointKey> keys_; ///< Of the points that each cell owns.
};

} // namespace

void LooseCells::shrink() {
    corners.shrink_to_fit();
    side_corners.shrink_to_fit();
    sides.shrink_to_fit();
}

Mesh weld_loose_cells(std::vector<LooseCells> blocks, const WeldRules& rules, const Part& part) {
    Mesh mesh;
    KeyWelder welder(blocks, rules, part);
    const OpenSides open_sides = welder.make_cells(mesh);
    blocks.clear();
    mesh.part.point_key = Column<PointId, PointKey>(welder.take_keys());
    mesh.points = VectorColumn<PointId>(mesh.part.point_key.size());
    for_each(mesh.points.ids(),
             [&](PointId point) { mesh.points.set(point, rules.position(mesh.part.point_key[point])); });
    close_generated_mesh(mesh, open_sides, part, part.first(rules.total_cells));
    return mesh;
}

} // namespace polyvem
