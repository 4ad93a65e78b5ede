#pragma once

#include "stages/numerics/cutting/loops.hpp"

#include <span>
#include <vector>

namespace polyvem::cutting {

/// Splits polygons along chords between their corners on a surface.
class PolygonSplitter {
public:
    /// Adds to `pieces` polygons of which none has corners of both signs. No edge of `loop` may join opposite signs.
    /// False, with only some of the pieces added, if that would take a chord that leaves the polygon.
    /// With the surface's `normals` at the points, chords run along a thin feature rather than across it.
    bool split(std::span<const Vec3> points, std::span<const Sign> signs, Loop loop, Loops& pieces,
               std::span<const Vec3> normals = {});

    /// Adds a polygon, or if it is warped, those parts of it whose corners are all on the surface, and the rest. Left
    /// in one, such a part would lie against the surface with nothing between them.
    void split_off_surface(std::span<const Vec3> points, std::span<const Sign> signs, Loop loop, Loops& pieces);

private:
    std::vector<int> rest_;
};

bool has_both_signs(std::span<const Sign> signs, Loop loop);

bool is_flat(std::span<const Vec3> points, Loop loop);

/// Adds the triangles of a polygon, whose outline may touch itself.
void add_triangles(std::span<const Vec3> points, Loop loop, Loops& triangles);

/// The same with the roundest triangles, which bear it best that their corners move.
void add_round_triangles(std::span<const Vec3> points, Loop loop, Loops& triangles);

/// Replaces each polygon that is not flat by its roundest triangles.
void flatten(std::span<const Vec3> points, Loops& polygons, Loops& scratch);

/// Makes `hole`, which turns the other way, a part of `outline`, by a bridge that crosses no edge of `obstacles`.
/// False if there is no such bridge.
bool bridge_hole(std::span<const Vec3> points, const Loops& obstacles, Loop hole, std::vector<int>& outline);

} // namespace polyvem::cutting
