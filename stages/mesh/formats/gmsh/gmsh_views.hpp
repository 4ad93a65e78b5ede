#pragma once

#include "stages/mesh/formats/gmsh/gmsh_tokenizer.hpp"
#include "stages/mesh/formats/mesh_builder.hpp"
#include "stages/mesh/formats/point_numbers.hpp"

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace polyvem::formats {

/// Reads $NodeData and $ElementData into the arrays of the mesh. Of several steps the last one stays.
class GmshViews {
public:
    explicit GmshViews(MeshBuilder& builder) : builder_(builder) {}

    /// A view calls this cell by that number.
    void name_cell(std::int64_t number, ElementId cell) { cells_.emplace_back(number, cell); }
    void forget_cells() {
        cells_.clear();
        sorted_cells_ = 0;
    }

    /// `section` is in lower case. It works on a copy of the tokenizer, since a broken view is only left out.
    void read(const std::string& section, GmshTokenizer tokens, const PointNumbers& points);
    void report() const;

private:
    struct Header {
        std::int64_t step = 0;
        std::size_t width = 1;
        std::size_t count = 0;
        std::int64_t partition = 0;
    };

    static Header read_header(GmshTokenizer& tokens, std::string& name);
    bool replaces_earlier(const std::string& name, bool on_points, const Header& header);
    void read_values(GmshTokenizer& tokens, const std::string& name, const Header& header, const PointNumbers* points);
    ElementId cell_numbered(std::int64_t number);

    MeshBuilder& builder_;
    std::vector<std::pair<std::int64_t, ElementId>> cells_;
    std::size_t sorted_cells_ = 0;
    /// For each view: its latest step, and the partitions of that which were read.
    std::map<std::pair<std::string, bool>, std::pair<std::int64_t, std::set<std::int64_t>>> steps_;
    std::set<std::string> replaced_;
    std::set<std::pair<std::string, bool>> with_values_;
    std::size_t broken_ = 0;
};

} // namespace polyvem::formats
