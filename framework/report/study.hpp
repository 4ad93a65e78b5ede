#pragma once

#include "framework/config/node.hpp"
#include "framework/report/power_law.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace polyvem::report {

/// One results.json.
struct Job {
    Node results;
    std::string directory; ///< Where its pictures are.
};

/// A null node if there is none. Results may come from a plugin or a failed run, so no key is taken for granted.
const Node& member(const Node& node, std::string_view path);
std::optional<double> number_in(const Node& node);

/// The scalars and lists below a node, as a map by their dotted paths.
Node flattened(const Node& node, const std::string& path = "");

struct Run {
    const Job* job;
    const Node* record;
    std::size_t number; ///< From 1, as the tables show it.
    Node settings;      ///< What sets it apart from the other runs, by dotted key.

    bool ok() const { return member(*record, "status").text() == "ok"; }
    const Node& operator[](std::string_view path) const { return member(*record, path); }
    std::optional<double> figure(std::string_view path) const { return number_in((*this)[path]); }
    /// Its value of a swept key; of a file, just the name.
    std::string setting(const std::string& key) const;
};

/// Runs that differ only in one respect, such as the fineness of the mesh.
struct Curve {
    std::string label; ///< What they have in common; empty if there is no other curve.
    std::vector<const Run*> runs;

    /// One figure against another, of the runs that succeeded and have both.
    std::vector<Sample> samples(std::string_view x, std::string_view y) const;
    /// The last run that succeeded, if any did.
    const Run* finest() const;
};

struct Norm {
    std::string key;   ///< Below `errors`.
    std::string plain; ///< "L2"
    std::string typeset;
    std::string latex;
};

/// The runs of one job or of several, sorted into curves.
class Study {
public:
    explicit Study(std::vector<Job> jobs);
    Study(const Study&) = delete;
    Study& operator=(const Study&) = delete;

    const std::vector<Job>& jobs() const { return jobs_; }
    const std::vector<Run>& runs() const { return runs_; }
    /// The keys in which the runs differ.
    const std::vector<std::string>& keys() const { return keys_; }
    bool refines(const std::string& key) const;

    /// Along ever finer meshes. Every run is in exactly one.
    const std::vector<Curve>& curves() const { return curves_; }
    std::vector<Curve> curves_along(const std::vector<std::string>& keys) const;
    bool has_refinement() const { return curves_.size() < runs_.size(); }

    /// The errors that some run has.
    std::vector<Norm> norms() const;

    /// The sum of a run's stages but for the mesh and the files, with a reused stage at what it took when it did run.
    /// Unlike the run's own time, it does not depend on the order of the sweep.
    double cost(const Run& run) const;

private:
    void find_keys();
    bool jobs_are_one_refinement() const;

    std::vector<Job> jobs_;
    std::vector<Run> runs_;
    std::vector<std::string> keys_;
    std::vector<std::string> refining_keys_{"mesh.cells", "mesh.file"};
    std::vector<Curve> curves_;
};

/// "stabilization" for pipeline.stabilization.use.
std::string short_key(std::string_view key);

} // namespace polyvem::report
