#include "tests/stages/domain/topology/meshes.hpp"

#include <algorithm>
#include <numeric>

namespace polyvem::test {
namespace {

template <class PolygonId>
Ragged<PolygonId, PointId> ragged_polygons(const std::vector<Polygon>& polygons) {
    const IdRange<PolygonId> ids(polygons.size());
    Ragged<PolygonId, PointId> ragged(Rows<PolygonId>(ids, [&](PolygonId id) { return polygons[id.index()].size(); }));
    PointId* next = ragged.values.data();
    for (const Polygon& polygon : polygons) {
        for (const int point : polygon) {
            *next++ = PointId(point);
        }
    }
    return ragged;
}

std::vector<int> random_permutation(std::size_t size, std::mt19937& random) {
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), random);
    return order;
}

void add_octant(Sketch& sketch, std::mt19937& random, const Vec3& lower, double size, int depth) {
    if (depth == 0 || (size < 1 && random() % 5 < 3)) {
        sketch.add_box(lower, lower + Vec3{size, size, size});
        return;
    }
    for (int child = 0; child < 8; ++child) {
        const Vec3 step{1.0 * (child & 1), 1.0 * (child >> 1 & 1), 1.0 * (child >> 2)};
        add_octant(sketch, random, lower + (size / 2) * step, size / 2, depth - 1);
    }
}

} // namespace

int Sketch::point(const Vec3& at) {
    const auto [entry, is_new] = known_points.try_emplace({at.x, at.y, at.z}, static_cast<int>(points.size()));
    if (is_new) {
        points.push_back(at);
    }
    return entry->second;
}

std::array<int, 8> Sketch::corners(const Vec3& lower, const Vec3& upper) {
    std::array<int, 8> result{};
    for (int i = 0; i < 8; ++i) {
        result[i] = point({(i & 1 ? upper : lower).x, (i & 2 ? upper : lower).y, (i & 4 ? upper : lower).z});
    }
    return result;
}

void Sketch::add_hexahedron(const std::array<int, 8>& corners) {
    Polyhedron cell{{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}};
    for (Polygon& face : cell) {
        for (int& corner : face) {
            corner = corners[corner];
        }
    }
    cells.push_back(cell);
}

void Sketch::add_tetrahedron(int a, int b, int c, int d) {
    cells.push_back({{a, c, b}, {a, b, d}, {b, c, d}, {c, a, d}});
}

void Sketch::add_six_tetrahedra(const Vec3& lower, const Vec3& upper) {
    const std::array<int, 8> box = corners(lower, upper);
    const std::array<int, 7> ring{1, 3, 2, 6, 4, 5, 1};
    for (int i = 0; i < 6; ++i) {
        add_tetrahedron(box[0], box[ring[i]], box[ring[i + 1]], box[7]);
    }
}

void Sketch::add_grid(const Vec3& lower, const Vec3& upper, int n, bool tetrahedra) {
    const Vec3 size = upper - lower;
    const auto node = [&](int i, int j, int k) { return lower + Vec3{size.x * i / n, size.y * j / n, size.z * k / n}; };
    for (int index = 0; index < n * n * n; ++index) {
        const int i = index % n;
        const int j = index / n % n;
        const int k = index / (n * n);
        if (tetrahedra) {
            add_six_tetrahedra(node(i, j, k), node(i + 1, j + 1, k + 1));
        } else {
            add_box(node(i, j, k), node(i + 1, j + 1, k + 1));
        }
    }
}

void Sketch::add_prism(const std::vector<std::array<double, 2>>& outline) {
    Polyhedron cell(2);
    for (std::size_t i = 0; i < outline.size(); ++i) {
        const auto [x0, y0] = outline[i];
        const auto [x1, y1] = outline[(i + 1) % outline.size()];
        cell.push_back({point({x0, y0, 0}), point({x1, y1, 0}), point({x1, y1, 1}), point({x0, y0, 1})});
        cell[0].insert(cell[0].begin(), point({x0, y0, 0}));
        cell[1].push_back(point({x0, y0, 1}));
    }
    cells.push_back(cell);
}

void Sketch::move_points(const std::function<Vec3(const Vec3&)>& map) {
    std::transform(points.begin(), points.end(), points.begin(), map);
}

void Sketch::round_to_single_precision() {
    const auto rounded = [](double value) {
        const volatile auto single = static_cast<float>(value);
        return static_cast<double>(single);
    };
    move_points([&](const Vec3& at) { return Vec3{rounded(at.x), rounded(at.y), rounded(at.z)}; });
    precision = 6e-8;
}

void Sketch::separate_cells() {
    for (Polyhedron& cell : cells) {
        std::map<int, int> copies;
        for (Polygon& face : cell) {
            for (int& corner : face) {
                const auto [entry, is_new] = copies.try_emplace(corner, static_cast<int>(points.size()));
                if (is_new) {
                    points.push_back(points[corner]);
                }
                corner = entry->second;
            }
        }
    }
}

void Sketch::shuffle(std::mt19937& random) {
    const std::vector<int> new_point = random_permutation(points.size(), random);
    const std::vector<int> new_cell = random_permutation(cells.size(), random);
    const auto shuffle_faces = [&](std::vector<Polygon>& faces) {
        std::shuffle(faces.begin(), faces.end(), random);
        for (Polygon& face : faces) {
            std::transform(face.begin(), face.end(), face.begin(), [&](int old) { return new_point[old]; });
            std::rotate(face.begin(), face.begin() + static_cast<int>(random() % face.size()), face.end());
            if (random() % 2 == 0) {
                std::reverse(face.begin(), face.end());
            }
        }
    };
    const Sketch before = *this;
    for (std::size_t old = 0; old < points.size(); ++old) {
        points[new_point[old]] = before.points[old];
    }
    for (std::size_t old = 0; old < cells.size(); ++old) {
        shuffle_faces(cells[new_cell[old]] = before.cells[old]);
    }
    for (auto& [name, facets] : boundary_labels) {
        shuffle_faces(facets);
    }
    for (auto& [name, members] : region_labels) {
        std::transform(members.begin(), members.end(), members.begin(), [&](int old) { return new_cell[old]; });
        std::sort(members.begin(), members.end());
    }
}

Mesh Sketch::mesh() const {
    Mesh mesh{.source = "sketch", .weld = weld, .coordinate_precision = precision};
    mesh.points = VectorColumn<PointId>(points.size());
    for (const PointId id : mesh.points.ids()) {
        mesh.points.set(id, points[id.index()]);
    }
    mesh.element_to_sides =
        Rows<ElementId>(IdRange<ElementId>(cells.size()), [&](ElementId id) { return cells[id.index()].size(); });
    std::vector<Polygon> sides;
    for (const Polyhedron& cell : cells) {
        sides.insert(sides.end(), cell.begin(), cell.end());
    }
    mesh.side_to_points = ragged_polygons<SideId>(sides);

    std::vector<Polygon> facets;
    for (const auto& [name, polygons] : boundary_labels) {
        Label<FacetId>& label = mesh.boundary_labels.emplace_back(Label<FacetId>{name});
        for (const Polygon& polygon : polygons) {
            label.members.emplace_back(facets.size());
            facets.push_back(polygon);
        }
    }
    mesh.facet_to_points = ragged_polygons<FacetId>(facets);
    for (const auto& [name, members] : region_labels) {
        mesh.region_labels.push_back({name, {}, std::vector<ElementId>(members.begin(), members.end())});
    }
    return mesh;
}

Sketch random_octree(std::mt19937& random, int depth) {
    Sketch sketch;
    add_octant(sketch, random, {0, 0, 0}, 1, depth);
    return sketch;
}

} // namespace polyvem::test
