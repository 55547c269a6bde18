// A run on the calling thread.
#pragma once

#include <optional>

#include "bimodal/run/run.hpp"
#include "bimodal/run/solver.hpp"

namespace bimodal::detail {

class SequentialRun final : public Run {
  public:
    using Run::Run;

  private:
    std::optional<Found> advance() override {
        watchdog_.check();  // the caller may have spent the time
        if (!solver_) solver_.emplace(*model_, presolved(), settings_, watchdog_);
        Outcome outcome = solver_->next(settings_.limits);
        while (outcome == Outcome::Solution && settings_.task == Task::Count)
            outcome = solver_->next(settings_.limits);
        complete_ = outcome == Outcome::Exhausted;
        return outcome == Outcome::Solution ? std::optional(solver_->found()) : std::nullopt;
    }

    [[nodiscard]] Stats counters() const override { return solver_ ? solver_->stats() : Stats(); }
    [[nodiscard]] Value cost_bound() const override {
        return solver_ ? solver_->bound() : -kMaxValue;
    }

    std::optional<Solver> solver_;
};

}  // namespace bimodal::detail
