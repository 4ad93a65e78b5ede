#pragma once

#include "framework/support/error.hpp"
#include "framework/world/ragged.hpp"

#include <string>
#include <vector>

// Values and arrays as one message between ranks. A packer and an unpacker are called alike, so that one function can
// list the members of a struct for both.

namespace polyvem {

using Parcel = std::vector<std::byte>;

class Packer {
public:
    explicit Packer(Parcel& parcel) : parcel_(parcel) {}

    template <class... Items>
    void operator()(const Items&... items) {
        (put(items), ...);
    }

private:
    template <class T>
    void put(const T& item) {
        if constexpr (requires { item.offsets(); }) {
            put(item.offsets());
        } else if constexpr (requires { item.rows; }) {
            (*this)(item.rows, item.values);
        } else if constexpr (requires { item.size(); }) {
            put(item.size());
            if constexpr (std::is_trivially_copyable_v<std::remove_cvref_t<decltype(*item.data())>>) {
                append(std::as_bytes(std::span(item.data(), item.size())));
            } else {
                std::for_each(item.begin(), item.end(), [this](const auto& inner) { put(inner); });
            }
        } else {
            static_assert(std::is_trivially_copyable_v<T>);
            append(std::as_bytes(std::span(&item, 1)));
        }
    }

    void append(std::span<const std::byte> bytes) { parcel_.insert(parcel_.end(), bytes.begin(), bytes.end()); }

    Parcel& parcel_;
};

class Unpacker {
public:
    explicit Unpacker(const Parcel& parcel) : rest_(parcel) {}

    template <class... Items>
    void operator()(Items&... items) {
        (take(items), ...);
    }

private:
    template <class T>
    void take(T& item) {
        if constexpr (requires { item.offsets(); }) {
            Array<Offset> offsets;
            take(offsets);
            item = T(std::move(offsets));
        } else if constexpr (requires { item.rows; }) {
            (*this)(item.rows, item.values);
        } else if constexpr (requires { item.size(); }) {
            std::size_t size = 0;
            take(size);
            if constexpr (requires { item.resize(size); }) {
                item.resize(size);
            } else {
                item = T(size);
            }
            if constexpr (std::is_trivially_copyable_v<std::remove_cvref_t<decltype(*item.data())>>) {
                fill(std::as_writable_bytes(std::span(item.data(), size)));
            } else {
                std::for_each(item.begin(), item.end(), [this](auto& inner) { take(inner); });
            }
        } else {
            fill(std::as_writable_bytes(std::span(&item, 1)));
        }
    }

    void fill(std::span<std::byte> bytes) {
        POLYVEM_ASSERT(bytes.size() <= rest_.size());
        std::copy_n(rest_.begin(), bytes.size(), bytes.begin());
        rest_ = rest_.subspan(bytes.size());
    }

    std::span<const std::byte> rest_;
};

} // namespace polyvem
