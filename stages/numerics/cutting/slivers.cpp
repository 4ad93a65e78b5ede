#include "stages/numerics/cutting/slivers.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace polyvem::cutting {
namespace {

constexpr double least_share_of_volume = 0.01;

/// What a cell has to keep of its roundness, however many slivers it takes. So the pieces of a film, which are all
/// slivers, do not grow into a few wide ones.
constexpr double least_share_of_roundness = 0.75;

double roundness_of(const Division::Piece& piece) {
    return piece.volume / (piece.area * std::sqrt(piece.area));
}

Division::Piece measure_loose(const LooseCell& cell) {
    Division::Piece piece{};
    for (int face = 0; face < cell.faces.size(); ++face) {
        const Vec3 area = area_of(cell.points, cell.faces[face]);
        piece.volume += dot(area, middle_of(cell.points, cell.faces[face]) - cell.points[0]) / 3;
        piece.area += norm(area);
    }
    return piece;
}

class SliverMerger {
public:
    SliverMerger(DividedMesh& mesh, Extended<CellId, Sign>& side) : mesh_(mesh), side_(side) {}

    /// Returns the merged cell, or none.
    CellId merge(CellId sliver) {
        mesh_.read(sliver, own_);
        contacts_.clear();
        for (int face = 0; face < own_.faces.size(); ++face) {
            const CellId other = across(own_.uses[face]);
            if (other == CellId::none() || side_[other] != side_[sliver]) {
                continue;
            }
            auto contact = std::ranges::find(contacts_, other, &Contact::cell);
            contact = contact != contacts_.end() ? contact : contacts_.insert(contact, {other, 0, false});
            contact->area += norm(area_of(own_.points, own_.faces[face]));
            contact->must_stay = contact->must_stay || mesh_.kind_of(own_.uses[face].face) != 0;
        }
        std::ranges::sort(contacts_, {}, [](const Contact& contact) { return std::pair(-contact.area, contact.cell); });
        const Division::Piece own = measure_loose(own_);
        for (const Contact& contact : contacts_) {
            if (contact.must_stay || !touch_in_a_disc(contact.cell)) {
                continue;
            }
            const Division::Piece other = measure_loose(other_);
            merged_ = {side_[sliver], own.volume + other.volume, own.area + other.area - 2 * contact.area};
            const double first =
                own.volume > other.volume ? first_roundness(sliver, own) : first_roundness(contact.cell, other);
            if (roundness_of(merged_) >= least_share_of_roundness * first) {
                const CellId merged = join(sliver, contact.cell);
                first_roundness_[merged] = first;
                return merged;
            }
        }
        return CellId::none();
    }

    /// Of the cell that the last call returned.
    double merged_volume() const { return merged_.volume; }

private:
    struct Contact {
        CellId cell;
        double area;
        bool must_stay;
    };

    CellId across(FaceUse use) const { return mesh_.cells_at(use.face)[use.reversed ? 0 : 1]; }

    /// Before it took any sliver.
    double first_roundness(CellId cell, const Division::Piece& now) const {
        const auto found = first_roundness_.find(cell);
        return found != first_roundness_.end() ? found->second : roundness_of(now);
    }

    CellId join(CellId sliver, CellId other) {
        uses_.clear();
        std::ranges::copy_if(other_.uses, std::back_inserter(uses_),
                             [&](FaceUse use) { return across(use) != sliver; });
        std::ranges::copy_if(own_.uses, std::back_inserter(uses_), [&](FaceUse use) { return across(use) != other; });
        side_.push_back(Sign{side_[sliver]});
        return mesh_.merge_cells(other, sliver, uses_);
    }

    /// Whether all that the two cells share is one patch of faces without holes. Then their union is like a ball.
    bool touch_in_a_disc(CellId other) {
        mesh_.read(other, other_);
        patch_.reset(own_.points.size());
        int faces = 0;
        for (int face = 0; face < own_.faces.size(); ++face) {
            if (across(own_.uses[face]) == other) {
                for_each_edge(own_.faces[face], [&](int from, int to) { patch_.add(from, to, face); });
                ++faces;
            }
        }
        int vertices = 0;
        own_place_.assign(other_.vertices.size(), -1);
        for (int point = 0; point < std::ssize(own_.vertices); ++point) {
            const auto found = std::ranges::find(other_.vertices, own_.vertices[point]);
            if (found == other_.vertices.end()) {
                continue;
            }
            own_place_[found - other_.vertices.begin()] = point;
            int on_outline = 0;
            for (int edge = patch_.first_from(point); edge >= 0; edge = patch_.all()[edge].next_from_here) {
                on_outline += patch_.loop_with(patch_.all()[edge].to, point) < 0 ? 1 : 0;
            }
            if (patch_.first_from(point) < 0 || on_outline > 1) {
                return false;
            }
            ++vertices;
        }
        // Every edge that both have counts, so that one outside the patch spoils Euler's sum.
        own_edges_.reset(own_.points.size(), own_.faces);
        int half_edges = 0;
        for (int face = 0; face < other_.faces.size(); ++face) {
            for_each_edge(other_.faces[face], [&](int from, int to) {
                const bool has_ends = own_place_[from] >= 0 && own_place_[to] >= 0;
                half_edges += has_ends && own_edges_.loop_with(own_place_[from], own_place_[to]) >= 0 ? 1 : 0;
            });
        }
        return vertices - half_edges / 2 + faces == 1;
    }

    DividedMesh& mesh_;
    Extended<CellId, Sign>& side_;
    LooseCell own_;
    LooseCell other_;
    Division::Piece merged_{};
    std::map<CellId, double> first_roundness_;
    HalfEdges patch_;
    HalfEdges own_edges_;
    std::vector<int> own_place_; ///< For each vertex of the other cell; -1 if it is not shared.
    std::vector<Contact> contacts_;
    std::vector<FaceUse> uses_;
};

} // namespace

bool is_sliver(const Division& division, std::size_t piece) {
    const Division::Piece& own = division.pieces[piece];
    const Division::Piece& largest = *std::ranges::max_element(division.pieces, {}, &Division::Piece::volume);
    return own.volume < least_share_of_volume * division.volume() || roundness_of(own) < 0.25 * roundness_of(largest);
}

void merge_slivers(DividedMesh& mesh, Extended<CellId, Sign>& side, std::vector<Sliver> slivers) {
    SliverMerger merger(mesh, side);
    for (std::size_t i = 0; i < slivers.size(); ++i) {
        const Sliver sliver = slivers[i];
        const CellId merged = mesh.is_whole(sliver.cell) ? merger.merge(sliver.cell) : CellId::none();
        if (merged != CellId::none() && merger.merged_volume() < least_share_of_volume * sliver.whole_volume) {
            slivers.push_back({merged, sliver.whole_volume});
        }
    }
}

} // namespace polyvem::cutting
