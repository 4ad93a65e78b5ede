#include "framework/support/activity.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

namespace polyvem {
namespace {

thread_local Activity* current_activity = nullptr;
std::mutex writing_listener_mutex;
std::function<void(const std::string&)> writing_listener;

} // namespace

ActivityRecorder::ActivityRecorder(Activity& activity) : outer_(std::exchange(current_activity, &activity)) {}

ActivityRecorder::~ActivityRecorder() {
    current_activity = outer_;
}

void ActivityRecorder::record(std::vector<std::string> Activity::*list, const std::string& entry) {
    if (current_activity == nullptr) {
        return;
    }
    std::vector<std::string>& entries = current_activity->*list;
    if (std::find(entries.begin(), entries.end(), entry) == entries.end()) {
        entries.push_back(entry);
    }
}

void announce_reading(const std::string& path) {
    ActivityRecorder::record(&Activity::files_read, path);
}

void announce_writing(const std::string& path) {
    ActivityRecorder::record(&Activity::files_written, path);
    const std::scoped_lock lock(writing_listener_mutex);
    if (writing_listener) {
        writing_listener(path);
    }
}

void listen_for_writing(std::function<void(const std::string&)> listener) {
    const std::scoped_lock lock(writing_listener_mutex);
    writing_listener = std::move(listener);
}

} // namespace polyvem
