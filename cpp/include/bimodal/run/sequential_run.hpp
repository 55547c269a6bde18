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
        if (!solver_) {
            solver_.emplace(*model_, settings_, watchdog_);
            model_.reset();  // the owner may now change it without making a copy
        } else {
            watchdog_.check();  // the caller may have spent the time
        }
        Outcome outcome = solver_->searcher().next(settings_.limits);
        while (outcome == Outcome::Solution && settings_.task == Task::Count) {
            outcome = solver_->searcher().next(settings_.limits);
        }
        complete_ = outcome == Outcome::Exhausted;
        if (outcome != Outcome::Solution) return std::nullopt;
        return Found{solver_->assignment(), solver_->objective()};
    }

    [[nodiscard]] Stats counters() const override { return solver_ ? solver_->stats() : Stats(); }

    std::optional<Solver> solver_;
};

}  // namespace bimodal::detail
