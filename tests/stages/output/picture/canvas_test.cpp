#include "stages/output/picture/canvas.hpp"

#include "stages/output/picture/image.hpp"

#include <doctest/doctest.h>

#include <algorithm>

namespace polyvem::picture {
namespace {

Polygons one_polygon(const std::vector<Vec3>& places, double level, std::uint32_t tag) {
    Polygons polygons{{}, {{0, places.size(), 0, 20, 1, tag}}};
    for (const Vec3& place : places) {
        polygons.corners.push_back({place, level});
    }
    return polygons;
}

Canvas canvas_with(const std::vector<Polygons>& batches) {
    Canvas canvas(20, 20);
    canvas.draw(batches);
    return canvas;
}

TEST_CASE("a polygon that is not convex covers its own area") {
    const Canvas canvas = canvas_with({one_polygon(
        {{2, 2, 0}, {6, 2, 0}, {6, 10, 0}, {12, 10, 0}, {12, 2, 0}, {16, 2, 0}, {16, 14, 0}, {2, 14, 0}}, 0, 0)});
    const auto covered =
        std::count_if(canvas.row(0), canvas.row(canvas.rows()), [](Fragment f) { return f.word != 0; });
    CHECK(covered == (14 * 12 - 6 * 8) * Canvas::samples_per_side * Canvas::samples_per_side);
}

TEST_CASE("the nearer surface is seen, and canvases merge by their maximum") {
    const Polygons rising = one_polygon({{2, 2, 0}, {18, 2, 1}, {18, 18, 1}, {2, 18, 0}}, 1, 1);
    const Polygons flat = one_polygon({{2, 2, 0.5}, {18, 2, 0.5}, {18, 18, 0.5}, {2, 18, 0.5}}, 0, 2);
    const Canvas both = canvas_with({rising, flat});
    const Image image = develop(both, 0.5);
    const auto pixel = [&](int x) { return image.pixels[10 * image.width + x]; };
    CHECK(pixel(0) == Colour{255, 255, 255});
    CHECK(pixel(6) == colour_at(0));
    CHECK(pixel(14) == colour_at(1));
    CHECK(pixel(10)[1] < colour_at(1)[1]); // The line where they meet.

    const Canvas first = canvas_with({flat});
    const Canvas second = canvas_with({rising});
    int differences = 0;
    for (int sample = 0; sample < both.rows() * both.columns(); ++sample) {
        differences += both.row(0)[sample].word != std::max(first.row(0)[sample].word, second.row(0)[sample].word);
    }
    CHECK(differences == 0);
}

} // namespace
} // namespace polyvem::picture
