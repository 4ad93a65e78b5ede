#pragma once

#include "stages/components/mesh.hpp"

#include <map>
#include <span>
#include <string>
#include <vector>

namespace polyvem::formats {

/// Collects the arrays of the cells, or of the points, where a file gives them in parts or may give them badly. An
/// entity without a value holds NaN. No array is a reason to refuse a mesh: it is left out, with a note.
class DataCollector {
public:
    /// `thing` is "cell" or "point".
    DataCollector(std::string source, std::string thing) : source_(std::move(source)), thing_(std::move(thing)) {}

    /// The array so far, grown to hold `count` entities. Empty if it is left out. Valid until the next call.
    std::span<double> find(const std::string& name, std::size_t width, std::size_t count);
    /// For formats whose records end in numbers without names: these go to STEM_1, STEM_2 and so on.
    void set_numbered(const std::string& stem, std::size_t entity, std::size_t count, std::span<const double> values);
    void leave_out(const std::string& name, const std::string& cause);

    /// In the order of their arrival.
    std::vector<Mesh::Data> finish(std::size_t count);

private:
    struct Entry {
        std::string name;
        std::size_t width = 0;
        std::vector<double> values;
        std::string why_left_out;
    };

    Entry& entry(const std::string& name);

    std::string source_;
    std::string thing_;
    std::vector<Entry> entries_;
    std::map<std::string, std::size_t> position_of_;
    std::size_t total_width_ = 0;
};

/// The first few, each once, quoted and made printable: "'a', 'b' and 7 more".
std::string some_names(const std::vector<std::string>& names);

} // namespace polyvem::formats
