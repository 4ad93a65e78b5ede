#pragma once

#include <functional>
#include <string>
#include <vector>

namespace polyvem {

/// What a stage did besides writing its components.
struct Activity {
    std::vector<std::string> messages;
    std::vector<std::string> files_read;
    std::vector<std::string> files_written;
};

/// Records what this thread does while it lives, so that stages which run side by side are told apart.
class ActivityRecorder {
public:
    explicit ActivityRecorder(Activity& activity);
    ActivityRecorder(const ActivityRecorder&) = delete;
    ActivityRecorder& operator=(const ActivityRecorder&) = delete;
    ~ActivityRecorder();

    static void record(std::vector<std::string> Activity::*list, const std::string& entry);

private:
    Activity* outer_;
};

/// Says that the results depend on this file, so that a sweep is not resumed after it has changed.
void announce_reading(const std::string& path);

/// Says that this file is about to be written, so that one of the same name can be moved aside.
void announce_writing(const std::string& path);

/// Sets the one function that hears `announce_writing`, from any thread. An empty one removes it.
void listen_for_writing(std::function<void(const std::string& path)> listener);

} // namespace polyvem
