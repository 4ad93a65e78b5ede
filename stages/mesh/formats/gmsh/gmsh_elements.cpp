#include "stages/mesh/formats/gmsh/gmsh_elements.hpp"

#include <bit>
#include <functional>
#include <string_view>

namespace polyvem::formats {
namespace {

struct GmshFamily {
    const Shape* shape;
    std::vector<std::pair<std::size_t, std::size_t>> types_and_nodes;
};

/// The complete elements up to order 9 or 10, then those with nodes on their edges only.
std::vector<GmshType> gmsh_types_by_number() {
    // clang-format off
    const std::vector<GmshFamily> families{
        {&shapes::point, {{15, 1}}},
        {&shapes::line, {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}, {62, 7}, {63, 8}, {64, 9}, {65, 10}, {66, 11}}},
        {&shapes::triangle,
         {{2, 3}, {9, 6}, {21, 10}, {23, 15}, {25, 21}, {42, 28}, {43, 36}, {44, 45}, {45, 55}, {46, 66},
          {20, 9}, {22, 12}, {24, 15}, {52, 18}, {53, 21}, {54, 24}, {55, 27}, {56, 30}}},
        {&shapes::quadrilateral,
         {{3, 4}, {10, 9}, {36, 16}, {37, 25}, {38, 36}, {47, 49}, {48, 64}, {49, 81}, {50, 100}, {51, 121},
          {16, 8}, {39, 12}, {40, 16}, {41, 20}, {57, 24}, {58, 28}, {59, 32}, {60, 36}, {61, 40}}},
        {&shapes::tetrahedron,
         {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {71, 84}, {72, 120}, {73, 165}, {74, 220}, {75, 286},
          {137, 16}, {32, 22}, {33, 28}, {79, 34}, {80, 40}, {81, 46}, {82, 52}, {83, 58}}},
        {&shapes::hexahedron,
         {{5, 8}, {12, 27}, {92, 64}, {93, 125}, {94, 216}, {95, 343}, {96, 512}, {97, 729}, {98, 1000},
          {17, 20}, {99, 32}, {100, 44}, {101, 56}, {102, 68}, {103, 80}, {104, 92}, {105, 104}}},
        {&shapes::wedge,
         {{6, 6}, {13, 18}, {90, 40}, {91, 75}, {106, 126}, {107, 196}, {108, 288}, {109, 405}, {110, 550},
          {18, 15}, {111, 24}, {112, 33}, {113, 42}, {114, 51}, {115, 60}, {116, 69}, {117, 78}}},
        {&shapes::pyramid,
         {{7, 5}, {14, 14}, {118, 30}, {119, 55}, {120, 91}, {121, 140}, {122, 204}, {123, 285}, {124, 385},
          {19, 13}, {125, 21}, {126, 29}, {127, 37}, {128, 45}, {129, 53}, {130, 61}, {131, 69}}}};
    // clang-format on
    std::vector<GmshType> types;
    for (const GmshFamily& family : families) {
        for (const auto& [number, nodes] : family.types_and_nodes) {
            types.resize(std::max(types.size(), number + 1));
            types[number] = {family.shape, nodes};
        }
    }
    return types;
}

} // namespace

GmshType gmsh_type(std::int64_t number) {
    static const std::vector<GmshType> types = gmsh_types_by_number();
    return static_cast<std::size_t>(number) < types.size() ? types[static_cast<std::size_t>(number)] : GmshType{};
}

ElementId GmshRepeats::find_or_add(std::span<const PointId> corners, std::int64_t group, ElementId next) {
    entries_.resize(next.index()); // Cells may have come from a part of the file in version 4.
    Entry entry{{}, group};
    entry.corners.fill(PointId::none());
    std::copy(corners.begin(), corners.end(), entry.corners.begin());
    if (slots_.empty() && (entries_.empty() || entries_.front().group == group)) { // One group has no repeats.
        entries_.push_back(entry);
        return next;
    }
    if (2 * entries_.size() >= slots_.size()) {
        slots_.assign(std::bit_ceil(3 * entries_.size()), ElementId::none());
        for (std::size_t cell = 0; cell < entries_.size(); ++cell) {
            slot_of(entries_[cell].corners) = ElementId(cell);
        }
    }
    ElementId& slot = slot_of(entry.corners);
    if (slot == ElementId::none() || entries_[slot.index()].group == group) {
        entries_.push_back(entry);
        slot = next;
    }
    return slot;
}

ElementId& GmshRepeats::slot_of(const Corners& corners) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = std::hash<std::string_view>()({reinterpret_cast<const char*>(&corners), sizeof(corners)}) & mask;
    while (slots_[slot] != ElementId::none() && entries_[slots_[slot].index()].corners != corners) {
        slot = (slot + 1) & mask;
    }
    return slots_[slot];
}

} // namespace polyvem::formats
