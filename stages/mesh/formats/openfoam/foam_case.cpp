// Finds the files of an OpenFOAM mesh. A case has the folder `constant` and one for each saved time. Any of them may
// hold a polyMesh, or a folder with one for each region; where the mesh only moves, a time has just the points.

#include "framework/support/error.hpp"
#include "framework/support/log.hpp"
#include "framework/support/text.hpp"
#include "stages/mesh/formats/file_start.hpp"
#include "stages/mesh/formats/formats.hpp"
#include "stages/mesh/formats/tokenizer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>

namespace polyvem::formats {
namespace {

namespace fs = std::filesystem;

/// `constant` comes before every time.
std::optional<double> foam_time(const std::string& name) {
    if (const std::optional<double> time = to_real(name); time && std::isfinite(*time)) {
        return time;
    }
    return name == "constant" ? std::optional(-HUGE_VAL) : std::nullopt;
}

/// Sorted; none if the folder cannot be listed.
std::vector<std::string> names_in_folder(const fs::path& folder, fs::file_type type) {
    std::vector<std::string> names;
    std::error_code problem;
    for (fs::directory_iterator entry(folder, problem), end; !problem && entry != end; entry.increment(problem)) {
        if (std::error_code ignored; entry->status(ignored).type() == type) {
            names.push_back(entry->path().filename());
        }
    }
    std::sort(names.begin(), names.end());
    return names;
}

bool has_foam_file(const fs::path& folder, const std::string& name) {
    std::error_code ignored;
    return fs::exists(folder / name, ignored) || fs::exists(folder / (name + ".gz"), ignored);
}

/// `folders` are those that may hold a part of the mesh, the latest first.
FoamFiles load_foam_mesh(const std::vector<fs::path>& folders) {
    const auto find = [&](const char* name, std::size_t first, std::size_t last) -> std::optional<InputFile> {
        for (std::size_t i = first; i < last; ++i) {
            if (std::optional<InputFile> file = InputFile::find(folders[i] / name)) {
                return file;
            }
        }
        return std::nullopt;
    };
    const auto required = [&](const char* name, std::size_t first, std::size_t last) {
        const std::optional<InputFile> file = find(name, first, last);
        if (!file) {
            throw InputError({folders[first] / name}, "there is no such file, and an OpenFOAM mesh needs it");
        }
        return *file;
    };
    const InputFile faces = required("faces", 0, folders.size());
    // What is older than the faces belongs to another mesh.
    std::size_t end = 1;
    while (!has_foam_file(folders[end - 1], "faces")) {
        ++end;
    }
    return {folders.front(),
            required("points", 0, end),
            faces,
            required("owner", end - 1, end),
            required("neighbour", end - 1, end),
            required("boundary", 0, folders.size()),
            find("cellZones", 0, end),
            find("faceZones", 0, end),
            find("pointZones", 0, end)};
}

class FoamCase {
public:
    FoamCase(fs::path folder, std::string region) : folder_(std::move(folder)), region_(std::move(region)) {
        for (const std::string& name : names_in_folder(folder_, fs::file_type::directory)) {
            if (foam_time(name)) {
                times_.push_back(name);
            } else if (name.starts_with("processor")) {
                processors_.push_back(name);
            }
        }
        std::ranges::stable_sort(times_, {}, foam_time);
    }

    Mesh read_latest() {
        const std::vector<std::string> others = regions();
        const std::optional<std::size_t> time = last_with("points", times_.size());
        if (!time) {
            refuse(others);
        }
        if (last_with("points", *time)) {
            note(
                fmt::format("{}: took the latest mesh, that of time {}; name a folder such as constant to take another",
                            folder_.string(), times_[*time]));
        }
        if (!others.empty()) {
            note(fmt::format(
                "{}: the regions {} have meshes of their own, which are not read; name the folder of one to "
                "take it",
                folder_.string(), some_names(others)));
        }
        return read(*time, times_.size() - 1);
    }

    /// The mesh as it is at one of the times. Nothing if there is none by then.
    std::optional<Mesh> read_at(const std::string& name) {
        const auto named = static_cast<std::size_t>(std::ranges::find(times_, name) - times_.begin());
        const std::optional<std::size_t> time = named < times_.size() ? last_with("points", named + 1) : std::nullopt;
        if (!time) {
            return std::nullopt;
        }
        std::size_t last = named;
        while (name == "constant" && last + 1 < times_.size() && !has_foam_file(mesh_at(last + 1), "points")) {
            ++last;
        }
        if (const std::size_t latest = last_with("points", times_.size()).value_or(0); latest > *time) {
            note(fmt::format("{}: this is not the latest mesh of the case, which is in {}", mesh_at(*time).string(),
                             mesh_at(latest).string()));
        }
        return read(*time, last);
    }

private:
    fs::path mesh_at(std::size_t time) const { return folder_ / times_[time] / region_ / "polyMesh"; }

    /// Among the first `count` times.
    std::optional<std::size_t> last_with(const std::string& file, std::size_t count) const {
        while (count-- > 0) {
            if (has_foam_file(mesh_at(count), file)) {
                return count;
            }
        }
        return std::nullopt;
    }

    std::vector<std::string> regions() const {
        std::set<std::string> found;
        for (const std::string& time : times_) {
            for (const std::string& name : names_in_folder(folder_ / time, fs::file_type::directory)) {
                if (has_foam_file(folder_ / time / name / "polyMesh", "points")) {
                    found.insert(name);
                }
            }
        }
        return {found.begin(), found.end()};
    }

    [[noreturn]] void refuse(const std::vector<std::string>& regions) const {
        if (!regions.empty()) {
            const fs::path example = folder_ / times_.front() / regions.front();
            throw InputError({folder_},
                             fmt::format("this OpenFOAM case has a mesh for each of the regions {}; name the "
                                         "folder of one, such as {}",
                                         some_names(regions), example.string()));
        }
        if (!processors_.empty()) {
            throw InputError({folder_}, fmt::format("this OpenFOAM case has its mesh only in the parts {}; join them "
                                                    "first with reconstructParMesh or reconstructPar",
                                                    some_names(processors_)));
        }
        throw InputError({folder_}, "a folder is read as an OpenFOAM mesh, but there is no file 'points' in it, in "
                                    "polyMesh, in constant/polyMesh or in the polyMesh of a time");
    }

    Mesh read(std::size_t time, std::size_t last_of_fields) const {
        if (!processors_.empty()) {
            note(fmt::format("{}: the parts in {} are not read; if the mesh was made or changed in parallel, join them "
                             "first with reconstructParMesh or reconstructPar",
                             folder_.string(), some_names(processors_)));
        }
        std::vector<fs::path> folders;
        for (std::size_t earlier = time + 1; earlier-- > 0;) {
            folders.push_back(mesh_at(earlier));
        }
        FoamFiles files = load_foam_mesh(folders);
        list_fields(last_with("faces", time + 1).value_or(time), last_of_fields, files);
        return read_openfoam(files);
    }

    /// Each from the latest of these times that has it, since a field that does not change is not written again.
    void list_fields(std::size_t first, std::size_t last, FoamFiles& files) const {
        std::map<std::string, fs::path> latest;
        for (std::size_t time = first; time <= last; ++time) {
            const fs::path folder = folder_ / times_[time] / region_;
            for (const std::string& name : names_in_folder(folder, fs::file_type::regular)) {
                if (!name.starts_with('.') && !name.ends_with('~') && !name.ends_with(".orig")) {
                    latest[plain_name(name)] = folder / name;
                }
            }
        }
        for (const auto& entry : latest) {
            files.fields.emplace_back(entry.first, [path = entry.second] { return InputFile::load(path); });
        }
    }

    fs::path folder_;
    std::string region_;
    std::vector<std::string> times_; ///< Rising.
    std::vector<std::string> processors_;
};

/// It keeps a path relative where it can, for the sake of messages.
fs::path folder_above(const fs::path& folder) {
    return (folder / "..").lexically_normal();
}

std::string name_of_folder(const fs::path& folder) {
    std::error_code ignored;
    return (fs::absolute(folder, ignored) / "").lexically_normal().parent_path().filename();
}

} // namespace

Mesh read_foam_folder(const fs::path& given) {
    const bool is_mesh = has_foam_file(given, "points");
    if (is_mesh && name_of_folder(given) != "polyMesh") {
        return read_openfoam(load_foam_mesh({given}));
    }
    const fs::path folder = is_mesh ? folder_above(given) : given;
    // A case may itself be named like a time, as in a sweep.
    if (std::error_code ignored; !fs::is_directory(folder / "constant", ignored)) {
        const fs::path above = folder_above(folder);
        const std::string name = name_of_folder(folder);
        const auto is_case = [&](const fs::path& path) { return fs::is_directory(path / "constant", ignored); };
        std::optional<Mesh> mesh;
        if (foam_time(name) && is_case(above)) {
            mesh = FoamCase(above, "").read_at(name);
        } else if (foam_time(name_of_folder(above)) && is_case(folder_above(above))) {
            mesh = FoamCase(folder_above(above), name).read_at(name_of_folder(above));
        }
        if (mesh) {
            return std::move(*mesh);
        }
        if (name == "constant" && !has_foam_file(folder / "polyMesh", "points")) {
            return FoamCase(above, "").read_latest();
        }
    }
    if (is_mesh || has_foam_file(folder / "polyMesh", "points")) {
        return read_openfoam(load_foam_mesh({is_mesh ? given : folder / "polyMesh"}));
    }
    return FoamCase(folder, "").read_latest();
}

} // namespace polyvem::formats
