#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <set>
#include <string>

namespace polyvem {

/// The output folder, held by one program at a time. While it lives, nothing that is written there replaces a file
/// which belongs to other results: that file moves to a subfolder `earlier-N` first.
///
/// The names of the files that belong to the current results are listed in `.polyvem-files`, each before its file is
/// begun, so the list also holds after a kill.
class ResultsFolder {
public:
    /// Makes the folder. A RunError if it cannot, or if another program holds it.
    explicit ResultsFolder(const std::string& directory);
    ResultsFolder(const ResultsFolder&) = delete;
    ResultsFolder& operator=(const ResultsFolder&) = delete;
    ~ResultsFolder();

    /// Moves the files of the earlier results aside. An InputError if one of them is among the `inputs` of the new
    /// ones.
    void start_afresh(const std::set<std::string>& inputs);

    /// Goes on with the earlier results: their files may be written again.
    void adopt_earlier_results();

    std::string results_file() const { return (directory_ / "results.json").string(); }

private:
    void lock();
    void remove_unfinished_files() const;
    std::set<std::string> files_of_earlier_results() const;
    std::string name_inside(const std::string& path) const;
    void claim(const std::string& path);
    void add_to_list(const std::string& name);
    void move_aside(const std::string& name);

    std::filesystem::path directory_;
    std::filesystem::path archive_; ///< Empty until something has been moved.
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> list_{nullptr, std::fclose};
    std::set<std::string> listed_;
};

} // namespace polyvem
