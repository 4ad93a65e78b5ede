#pragma once

#include "framework/support/vec3.hpp"
#include "stages/components/mesh_part.hpp"

#include <cstdint>

namespace polyvem {

/// Random numbers that are a function of the seed and of what they are for, so they do not depend on the order of the
/// work, on threads or on parts. This is SplitMix64 (Steele, Lea and Flood, 2014), in integer arithmetic only.
class KeyedRandom {
public:
    enum class Purpose { seed_position, lloyd_jitter, nudge, perturbation };

    KeyedRandom(std::int64_t seed, Purpose purpose, const PointKey& key) : state_(static_cast<std::uint64_t>(seed)) {
        absorb(static_cast<std::uint64_t>(purpose));
        absorb(std::uint64_t{key[0]} << 32 | key[1]);
        absorb(std::uint64_t{key[2]} << 32 | key[3]);
    }

    /// In [0, 1).
    double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

    Vec3 in_unit_ball() {
        while (true) {
            const Vec3 point{2 * uniform() - 1, 2 * uniform() - 1, 2 * uniform() - 1};
            if (squared_norm(point) < 1) {
                return point;
            }
        }
    }

private:
    void absorb(std::uint64_t word) { state_ = next() ^ word; }

    std::uint64_t next() {
        std::uint64_t bits = state_ += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    std::uint64_t state_;
};

} // namespace polyvem
