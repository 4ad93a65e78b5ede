#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace polyvem {

/// Tells the user what was decided or repaired for them, on standard error. Safe from any thread.
void note(const std::string& message);

/// Tells the user that the result may not be what they meant.
void warn(const std::string& message);

/// Keeps a copy of the notes and warnings given while it lives. Recorders nest.
class LogRecorder {
public:
    enum class Echo { print, silence };

    explicit LogRecorder(Echo echo = Echo::silence);
    LogRecorder(const LogRecorder&) = delete;
    LogRecorder& operator=(const LogRecorder&) = delete;
    ~LogRecorder();

    /// Each begins with "note: " or "warning: ".
    std::vector<std::string> messages() const;
    bool mentions(const std::string& text) const;

private:
    friend struct Log;
    Echo echo_;
    std::vector<std::string> messages_;
};

/// A bar on standard error, drawn only on a terminal and only once the work has proved long. Safe from any thread.
class Progress {
public:
    Progress(std::string label, std::int64_t total);
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress();

    void advance(std::int64_t steps = 1);
    void set(std::int64_t done);

private:
    friend struct Log;
    std::string label_;
    std::int64_t total_;
    std::int64_t done_ = 0;
};

} // namespace polyvem
