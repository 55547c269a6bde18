// Ends a run from inside any long loop, when time is up or the caller asks.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <utility>

namespace bimodal::detail {

/// Unwinds out of set-up or propagation. The solver that threw it cannot go on.
struct Stopped : std::exception {
    [[nodiscard]] const char* what() const noexcept override { return "the run was stopped"; }
};

class Watchdog {
  public:
    /// `should_stop` is asked about a hundred times a second.
    explicit Watchdog(std::optional<double> time_limit = {}, std::function<bool()> should_stop = {})
        : time_limit_(time_limit), should_stop_(std::move(should_stop)) {}

    /// Counts `work` elementary steps; the clock is read only once in many thousands.
    void spend(std::int64_t work) {
        credit_ -= work;
        if (credit_ < 0) [[unlikely]]
            check();
    }

    /// All the steps so far: a measure of time that is the same in every run.
    [[nodiscard]] std::int64_t spent() const { return granted_ - credit_; }

    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(Clock::now() - start_).count();
    }

    [[gnu::noinline]] void check() {
        granted_ += kStepsBetweenChecks - std::exchange(credit_, kStepsBetweenChecks);
        const double now = seconds();
        if (time_limit_ && now + time_to_tear_down(now) >= *time_limit_) throw Stopped();
        if (!should_stop_ || now < next_question_) return;
        next_question_ = now + kSecondsBetweenQuestions;
        if (should_stop_()) throw Stopped();
    }

    /// While one lives, the time goes into building. Freeing what was built takes a share of that
    /// time, by which a long set-up stops early.
    class Building {
      public:
        explicit Building(Watchdog& watchdog) : watchdog_(watchdog) {
            if (watchdog.building_depth_++ == 0) watchdog.building_since_ = watchdog.seconds();
        }
        Building(const Building&) = delete;
        Building& operator=(const Building&) = delete;
        ~Building() {
            if (--watchdog_.building_depth_ > 0) return;
            watchdog_.built_for_ +=
                watchdog_.seconds() - std::exchange(watchdog_.building_since_, kNever);
        }

      private:
        Watchdog& watchdog_;
    };

  private:
    static constexpr double kNever = 1e300;

    [[nodiscard]] double time_to_tear_down(double now) const {
        constexpr double kShareOfBuilding = 0.1;
        constexpr double kUnnoticed = 0.05;
        return std::max(
            0.0,
            kShareOfBuilding * (built_for_ + std::max(0.0, now - building_since_)) - kUnnoticed);
    }

    using Clock = std::chrono::steady_clock;
    static constexpr std::int64_t kStepsBetweenChecks = 16384;
    static constexpr double kSecondsBetweenQuestions = 0.01;

    int building_depth_ = 0;
    double building_since_ = kNever;
    double built_for_ = 0;
    std::int64_t credit_ = 0;
    std::int64_t granted_ = 0;
    Clock::time_point start_ = Clock::now();
    double next_question_ = kSecondsBetweenQuestions;
    std::optional<double> time_limit_;
    std::function<bool()> should_stop_;
};

}  // namespace bimodal::detail
