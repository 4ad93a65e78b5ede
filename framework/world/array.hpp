#pragma once

#include "framework/parallel/loops.hpp"

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>

namespace polyvem {

/// Memory that is aligned for SIMD, in huge pages when it is large, and followed by 64 zero bytes so that a vector load
/// may run over its end. It is not initialised.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory, std::size_t bytes) noexcept;

/// An array of plain values whose size is fixed when it is made. It moves; a copy is spelled `copy_of`.
template <class T>
class Array {
    static_assert(std::is_trivially_copyable_v<T>);

public:
    Array() = default;

    /// Not initialised: the first touch of memory is dear, so it is left to the loop that fills it.
    explicit Array(std::size_t size) : data_(static_cast<T*>(allocate_aligned(size * sizeof(T)))), size_(size) {}

    Array(std::size_t size, const T& value) : Array(size) {
        for_each_block(size, copy_block,
                       [&](std::size_t first, std::size_t last) { std::fill(data_ + first, data_ + last, value); });
    }

    static Array copy_of(std::span<const T> values) {
        Array copy(values.size());
        for_each_block(values.size(), copy_block, [&](std::size_t first, std::size_t last) {
            std::copy(values.data() + first, values.data() + last, copy.data_ + first);
        });
        return copy;
    }

    Array(Array&& other) noexcept : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
    Array& operator=(Array&& other) noexcept {
        Array taken(std::move(other));
        std::swap(data_, taken.data_);
        std::swap(size_, taken.size_);
        return *this;
    }
    ~Array() { free_aligned(data_, bytes()); }

    T& operator[](std::size_t index) {
        assert(index < size_);
        return data_[index];
    }
    const T& operator[](std::size_t index) const {
        assert(index < size_);
        return data_[index];
    }

    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    std::size_t bytes() const { return size_ * sizeof(T); }
    T* data() { return data_; }
    const T* data() const { return data_; }
    T* begin() { return data_; }
    const T* begin() const { return data_; }
    T* end() { return data_ + size_; }
    const T* end() const { return data_ + size_; }

private:
    static constexpr std::size_t copy_block = 1 << 16;

    T* data_ = nullptr;
    std::size_t size_ = 0;
};

} // namespace polyvem
