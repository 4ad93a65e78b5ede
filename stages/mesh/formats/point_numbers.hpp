#pragma once

#include "stages/components/mesh.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <map>
#include <vector>

namespace polyvem::formats {

/// Finds points by the numbers that a file gives them, which may have gaps and come in any order.
class PointNumbers {
public:
    /// The table of small numbers never takes more than twice the memory of the file.
    explicit PointNumbers(const InputFile& file) : table_limit_(file.bytes.size() / 2) {}

    /// Failures are reported at the place of `tokens`.
    void add(std::int64_t number, PointId point, const Tokenizer& tokens) {
        const auto index = static_cast<std::size_t>(number);
        if (index < table_limit_ && index >= table_.size()) {
            table_.resize(index + 1, PointId::none());
        }
        PointId& entry = index < table_limit_ ? table_[index] : others_.emplace(number, PointId::none()).first->second;
        if (entry != PointId::none()) {
            tokens.fail("there are two points with the number " + std::to_string(number));
        }
        entry = point;
    }

    /// None if there is no such point.
    PointId find(std::int64_t number) const {
        if (const auto index = static_cast<std::size_t>(number); index < table_.size()) {
            return table_[index];
        }
        const auto other = others_.find(number);
        return other == others_.end() ? PointId::none() : other->second;
    }

    PointId find(std::int64_t number, std::int64_t element, const Tokenizer& tokens) const {
        const PointId point = find(number);
        if (point == PointId::none()) {
            tokens.fail("element " + std::to_string(element) + " names point " + std::to_string(number) +
                        ", which does not exist");
        }
        return point;
    }

private:
    std::size_t table_limit_;
    std::vector<PointId> table_;
    std::map<std::int64_t, PointId> others_;
};

} // namespace polyvem::formats
