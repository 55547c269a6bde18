// Searches pieces of a tree for a coordinator elsewhere, each for a short while.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/run/pieces.hpp"
#include "bimodal/run/solver.hpp"

namespace bimodal::detail {

class PieceSolver final : public PieceWorker {
  public:
    PieceSolver(const ModelData& model, const Settings& settings)
        : watchdog_({}, settings.should_stop),
          solver_(model, without_gap_limit(for_splitting(settings)), watchdog_),
          task_(settings.task),
          optimising_(task_ == Task::Solve && model.objective),
          objective_(model.objective) {}

    PieceReport search(const PieceOrder& order) override {
        const double deadline = watchdog_.seconds() + order.seconds;
        solver_.take_up(order.piece, order.incumbent ? objective_->signed_as_cost(*order.incumbent)
                                                     : kMaxValue + 1);
        PieceReport report;
        std::size_t values_held = 0;
        for (Budget slice{0, 0};;) {
            const Outcome outcome = solver_.next(slice);
            report.stats = solver_.stats();
            add_counters(report.stats, reported_, -1);
            if (outcome == Outcome::Solution && task_ != Task::Count) {
                report.found.push_back(solver_.found());
                values_held += 64 + report.found.back().values.size();
                if (task_ == Task::Solve && !optimising_) break;
                if (values_held > kMaxValuesHeld) slice = {0, 0};
            }
            if (outcome == Outcome::Solution) continue;
            if (outcome == Outcome::Exhausted) break;
            if (order.limits.is_spent(report.stats) || values_held > kMaxValuesHeld ||
                (report.stats.nodes > 0 && watchdog_.seconds() >= deadline)) {
                report.left = solver_.tree().give_away(order.split_into - 1);
                report.left.push_back(solver_.tree().remainder());
                break;
            }
            slice = next_slice(solver_.stats(), report.stats, order.limits, kNodesASlice);
        }
        reported_ = solver_.stats();
        if (optimising_) report.bound = objective_->signed_as_cost(solver_.bound());
        return report;
    }

  private:
    /// The coordinator sees to the gap.
    static Settings without_gap_limit(Settings settings) {
        settings.gap_limit.reset();
        return settings;
    }

    static constexpr std::uint64_t kNodesASlice = 32;
    static constexpr std::size_t kMaxValuesHeld = 1 << 20;

    Watchdog watchdog_;
    Solver solver_;
    Task task_;
    bool optimising_;
    std::optional<Objective> objective_;
    Stats reported_;
};

}  // namespace bimodal::detail
