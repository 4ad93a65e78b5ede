#include "framework/support/running_stage.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <deque>
#include <memory>
#include <mutex>
#include <string_view>
#include <utility>

namespace polyvem::detail {
namespace {

thread_local const RunningStage* stage_of_thread = nullptr;

/// For a crash on a thread that a stage started itself. A signal handler cannot take a lock.
std::array<std::atomic<const RunningStage*>, 64> stages_at_work;

struct CrashSignal {
    int number;
    std::string_view meaning;
    struct sigaction earlier;
};

std::array<CrashSignal, 5> crash_signals{{{SIGSEGV, "an invalid address or a stack overflow (SIGSEGV)"},
                                          {SIGBUS, "an invalid address (SIGBUS)"},
                                          {SIGFPE, "an arithmetic fault, such as a whole number over zero (SIGFPE)"},
                                          {SIGILL, "an illegal instruction (SIGILL)"},
                                          {SIGABRT, "an abort or a failed assertion (SIGABRT)"}}};

/// In one write and with no allocation.
void tell_of_crash(std::initializer_list<std::string_view> pieces) {
    std::array<char, 512> line{};
    std::size_t size = 0;
    for (const std::string_view piece : pieces) {
        size += piece.copy(line.data() + size, line.size() - 1 - size);
    }
    line[size++] = '\n';
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, line.data(), size);
}

void on_crash(int number, siginfo_t* information, void* /*context*/) {
    const CrashSignal& crash = *std::find_if(crash_signals.begin(), crash_signals.end(),
                                             [&](const CrashSignal& one) { return one.number == number; });
    if (stage_of_thread != nullptr) {
        tell_of_crash({"error: ", stage_of_thread->label(), " crashed: ", crash.meaning});
    } else {
        for (const std::atomic<const RunningStage*>& slot : stages_at_work) {
            if (const RunningStage* stage = slot) {
                tell_of_crash({"error: a thread crashed while ", stage->label(), " was running: ", crash.meaning});
            }
        }
    }
    sigaction(number, &crash.earlier, nullptr);
    if (information->si_code <= 0) { // It was sent. A fault comes again by itself, with its address.
        std::raise(number);
    }
}

bool set_crash_handlers() {
    struct sigaction action {};
    action.sa_sigaction = on_crash;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    for (CrashSignal& crash : crash_signals) {
        sigaction(crash.number, &action, &crash.earlier);
    }
    return true;
}

/// Where the handler runs when the thread's own stack has overflowed.
class SpareStack {
public:
    SpareStack() {
        stack_t stack{};
        if (sigaltstack(nullptr, &stack) == 0 && (stack.ss_flags & SS_DISABLE) != 0) {
            memory_.reset(new (std::nothrow) std::array<char, bytes>);
        }
        if (memory_) {
            stack = {};
            stack.ss_sp = memory_->data();
            stack.ss_size = bytes;
            sigaltstack(&stack, nullptr);
        }
    }
    SpareStack(const SpareStack&) = delete;
    SpareStack& operator=(const SpareStack&) = delete;
    ~SpareStack() {
        if (memory_) {
            stack_t none{};
            none.ss_flags = SS_DISABLE;
            sigaltstack(&none, nullptr);
        }
    }

private:
    static constexpr std::size_t bytes = std::size_t{64} << 10;

    std::unique_ptr<std::array<char, bytes>> memory_;
};

const RunningStage* enter_stage(const RunningStage* stage) {
    if (stage != nullptr) {
        [[maybe_unused]] thread_local const SpareStack spare;
    }
    return std::exchange(stage_of_thread, stage);
}

void replace_stage_at_work(const RunningStage* from, const RunningStage* to) {
    for (std::atomic<const RunningStage*>& slot : stages_at_work) {
        if (const RunningStage* expected = from; slot.compare_exchange_strong(expected, to)) {
            return;
        }
    }
}

std::mutex blame_mutex;
std::deque<std::pair<std::exception_ptr, std::string>> latest_blames;

} // namespace

RunningStage::RunningStage(std::string label) : label_(std::move(label)), outer_(enter_stage(this)) {
    [[maybe_unused]] static const bool handlers_are_set = set_crash_handlers();
    replace_stage_at_work(nullptr, this);
}

RunningStage::~RunningStage() {
    replace_stage_at_work(this, nullptr);
    stage_of_thread = outer_;
}

void RunningStage::take_blame(const std::exception_ptr& exception) const {
    const std::scoped_lock lock(blame_mutex);
    latest_blames.emplace_back(exception, label_);
    if (latest_blames.size() > stages_at_work.size()) {
        latest_blames.pop_front();
    }
}

WorkingFor::WorkingFor(const RunningStage* stage) : outer_(enter_stage(stage)) {}

WorkingFor::~WorkingFor() {
    stage_of_thread = outer_;
}

const RunningStage* running_stage() {
    return stage_of_thread;
}

std::string blamed_for(const std::exception_ptr& exception) {
    const std::scoped_lock lock(blame_mutex);
    const auto found = std::find_if(latest_blames.begin(), latest_blames.end(),
                                    [&](const auto& blame) { return blame.first == exception; });
    return found != latest_blames.end() ? found->second : "";
}

} // namespace polyvem::detail
