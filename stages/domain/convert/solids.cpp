#include "stages/domain/convert/solids.hpp"

#include "stages/domain/convert/contact.hpp"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

namespace polyvem::conversion {
namespace {

class SolidBuilder {
public:
    SolidBuilder(const Source& source, const Column<FaceId, double>& area)
        : source_(source),
          topology_(source.topology),
          area_(area),
          solid_of_(topology_.cells().size(), no_solid),
          is_offered_(topology_.cells().size(), false),
          last_solid_at_(topology_.vertices().size(), no_solid),
          contact_(source, solid_of_) {}

    /// Grows a solid within the part, and further ones from what that could not take.
    void fill(std::span<const std::uint32_t> part) {
        for (const std::uint32_t cell : part) {
            is_offered_[CellId(cell)] = true;
        }
        for (const std::uint32_t cell : part) {
            if (is_offered_[CellId(cell)]) {
                grow_from(CellId(cell));
            }
        }
    }

    /// The smallest solid joins a neighbour, again and again. One that cannot may do so once others have.
    void merge_down_to(std::size_t count) {
        using Entry = std::pair<std::size_t, std::uint32_t>; // A size and a solid.
        std::size_t left = solids_.size();
        for (std::size_t before = 0; left > count && left != before;) {
            before = left;
            std::priority_queue<Entry, std::vector<Entry>, std::greater<>> waiting;
            for (std::uint32_t solid = 0; solid < solids_.size(); ++solid) {
                waiting.emplace(solids_[solid].size(), solid);
            }
            while (left > count && !waiting.empty()) {
                const auto [size, solid] = waiting.top();
                waiting.pop();
                if (size != solids_[solid].size()) {
                    waiting.emplace(solids_[solid].size(), solid);
                } else if (join_a_neighbour(solid)) {
                    --left;
                }
            }
        }
    }

    std::vector<CellList> take() && {
        std::erase(solids_, CellList());
        for (CellList& solid : solids_) {
            std::ranges::sort(solid);
        }
        std::ranges::sort(solids_);
        return std::move(solids_);
    }

private:
    static constexpr std::uint32_t no_solid = 0xFFFFFFFF;

    /// A cell that cannot join yet is tried again whenever another of its neighbours has joined.
    void grow_from(CellId seed) {
        const auto solid = static_cast<std::uint32_t>(solids_.size());
        grown_.clear();
        tried_.assign(1, seed);
        for (std::size_t turn = 0; turn < tried_.size(); ++turn) {
            const CellId cell = tried_[turn];
            if (turn > 0 &&
                !(is_offered_[cell] && (rests_on_a_triangle(cell, solid) || contact_.may_join({&cell, 1}, solid)))) {
                continue;
            }
            is_offered_[cell] = false;
            solid_of_[cell] = solid;
            grown_.push_back(cell);
            for (const VertexId vertex : topology_.cell_to_vertices[cell]) {
                last_solid_at_[source_.first_copy[vertex]] = solid;
            }
            for (const FaceId face : topology_.cell_to_faces[cell]) {
                if (const CellId other = source_.across(cell, face); other != CellId::none() && is_offered_[other]) {
                    tried_.push_back(other);
                }
            }
        }
        solids_.push_back(grown_);
    }

    /// Whether one triangle is all that a cell has in common with the growing solid. Most tetrahedra join like that,
    /// and are spared the full test.
    bool rests_on_a_triangle(CellId cell, std::uint32_t solid) const {
        const auto is_in_solid = [&](VertexId vertex) { return last_solid_at_[source_.first_copy[vertex]] == solid; };
        const auto leads_to_solid = [&](FaceId face) {
            const CellId other = source_.across(cell, face);
            return other != CellId::none() && solid_of_[other] == solid && !source_.is_barrier(face);
        };
        return std::ranges::count_if(topology_.cell_to_vertices[cell], is_in_solid) == 3 &&
               std::ranges::any_of(topology_.cell_to_faces[cell], leads_to_solid);
    }

    /// The best first: those that share much area for their size, which keeps solids round and even.
    std::vector<std::pair<double, std::uint32_t>> neighbours_of(std::uint32_t solid) const {
        std::vector<std::pair<double, std::uint32_t>> neighbours;
        for (const CellId cell : solids_[solid]) {
            for (const FaceId face : topology_.cell_to_faces[cell]) {
                if (source_.is_barrier(face) || solid_of_[source_.across(cell, face)] == solid) {
                    continue;
                }
                const std::uint32_t other = solid_of_[source_.across(cell, face)];
                auto known = std::ranges::find(neighbours, other, &std::pair<double, std::uint32_t>::second);
                if (known == neighbours.end()) {
                    known = neighbours.emplace(known, 0, other);
                }
                known->first += area_[face] / static_cast<double>(solids_[solid].size() + solids_[other].size());
            }
        }
        std::ranges::sort(neighbours, std::greater<>());
        return neighbours;
    }

    bool join_a_neighbour(std::uint32_t solid) {
        for (const auto& neighbour : neighbours_of(solid)) {
            if (const std::uint32_t other = neighbour.second; contact_.may_join(solids_[solid], other)) {
                for (const CellId cell : std::exchange(solids_[solid], {})) {
                    solid_of_[cell] = other;
                    solids_[other].push_back(cell);
                }
                return true;
            }
        }
        return false;
    }

    const Source& source_;
    const Topology& topology_;
    const Column<FaceId, double>& area_;
    Column<CellId, std::uint32_t> solid_of_;
    Column<CellId, bool> is_offered_;               ///< In the part that is being filled, and in no solid yet.
    Column<VertexId, std::uint32_t> last_solid_at_; ///< The last that grew to the vertex, or to a copy of it.
    ContactTest contact_;
    std::vector<CellList> solids_; ///< One that has joined another is empty.
    CellList tried_;
    CellList grown_;
};

} // namespace

std::vector<CellList> solids_from(const Source& source, const Column<FaceId, double>& area, const Parts& parts,
                                  std::size_t count) {
    SolidBuilder builder(source, area);
    const Groups groups = group_by_key(parts.of_node, parts.count);
    for (std::size_t part = 0; part < parts.count; ++part) {
        builder.fill({groups.items.data() + groups.offsets[part], groups.items.data() + groups.offsets[part + 1]});
    }
    builder.merge_down_to(count);
    return std::move(builder).take();
}

} // namespace polyvem::conversion
