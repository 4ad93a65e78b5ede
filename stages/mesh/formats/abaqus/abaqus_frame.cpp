#include "stages/mesh/formats/abaqus/abaqus_frame.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

namespace polyvem::formats::abaqus {
namespace {

constexpr double degree = std::numbers::pi / 180;

/// The numbers of one line, of which the missing ones are 0.
struct FrameLine {
    FrameLine(const Block& block, std::size_t line, std::size_t most) {
        std::vector<TextPiece> fields;
        if (line < block.lines.size()) {
            block.lines[line].split(',', fields);
        }
        if (fields.size() > most || block.lines.size() > 2) {
            block.lines[line].fail(fmt::format("{} has too many numbers", excerpt(block.title())));
        }
        for (const TextPiece& field : fields) {
            numbers[count++] = field.empty() ? 0 : field.real();
        }
    }

    Vec3 point(std::size_t first) const { return {numbers[first], numbers[first + 1], numbers[first + 2]}; }

    std::array<double, 7> numbers{};
    std::size_t count = 0;
};

Vec3 direction_of(const Vec3& vector, const Block& block) {
    if (!(norm(vector) > 0)) {
        block.place.fail(fmt::format("the points of {} give no direction", excerpt(block.title())));
    }
    return vector / norm(vector);
}

} // namespace

Frame frame_of_instance(const Block& block) {
    Frame frame{FrameLine(block, 0, 3).point(0)};
    const FrameLine rotation(block, 1, 7);
    if (const double angle = rotation.numbers[6] * degree; angle != 0) {
        const Vec3 axis = direction_of(rotation.point(3) - rotation.point(0), block);
        const auto turn = [&](const Vec3& v) {
            return std::cos(angle) * v + std::sin(angle) * cross(axis, v) + (1 - std::cos(angle)) * dot(axis, v) * axis;
        };
        frame = {rotation.point(0) + turn(frame.origin - rotation.point(0)),
                 {turn(frame.axes[0]), turn(frame.axes[1]), turn(frame.axes[2])}};
    }
    return frame;
}

Frame frame_of_system(const Block& block) {
    const FrameLine first(block, 0, 6);
    Frame frame{first.point(0)};
    if (first.count > 3) {
        const Vec3 along = first.point(3) - frame.origin;
        const Vec3 z = block.lines.size() < 2
                           ? frame.axes[2]
                           : direction_of(cross(along, FrameLine(block, 1, 3).point(0) - frame.origin), block);
        const Vec3 y = direction_of(cross(z, along), block);
        frame.axes = {cross(y, z), y, z};
    }
    return frame;
}

Vec3 to_rectangular(const Vec3& given, char system) {
    if (system == 'r') {
        return given;
    }
    const double radius = system == 'c' ? given.x : given.x * std::cos(given.z * degree);
    return {radius * std::cos(given.y * degree), radius * std::sin(given.y * degree),
            system == 'c' ? given.z : given.x * std::sin(given.z * degree)};
}

} // namespace polyvem::formats::abaqus
