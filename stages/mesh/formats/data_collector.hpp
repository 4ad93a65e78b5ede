#pragma once

#include "stages/components/mesh.hpp"

#include <map>
#include <set>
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
    /// A whole array at once.
    void set(const std::string& name, std::size_t width, std::span<const double> values);
    /// For formats whose records end in numbers without names: these go to STEM_1, STEM_2 and so on.
    void set_numbered(const std::string& stem, std::size_t entity, std::size_t count, std::span<const double> values);
    void leave_out(const std::string& name, const std::string& cause);
    /// Reports that the file has values of this array elsewhere than on 3D cells, as on faces.
    void pass_over_values(const std::string& name) { with_values_elsewhere_.insert(name); }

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
    std::set<std::string> with_values_elsewhere_;
    std::size_t total_width_ = 0;
};

} // namespace polyvem::formats
