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
          solver_(model, for_splitting(settings), watchdog_),
          task_(settings.task),
          optimising_(task_ == Task::Solve && model.objective),
          maximising_(model.objective && model.objective->maximise) {}

    PieceReport search(const PieceOrder& order) override {
        Searcher& searcher = solver_.searcher();
        const double deadline = watchdog_.seconds() + order.seconds;
        searcher.limit_cost(!order.incumbent ? kMaxValue + 1
                            : maximising_    ? -*order.incumbent
                                             : *order.incumbent);
        searcher.take_up(order.piece);
        PieceReport report;
        std::size_t values_held = 0;
        for (Budget slice{0, 0};;) {
            const Outcome outcome = searcher.next(slice);
            report.stats = solver_.stats();
            add_counters(report.stats, reported_, -1);
            if (outcome == Outcome::Solution && task_ != Task::Count) {
                report.found.push_back({solver_.assignment(), solver_.objective()});
                values_held += 64 + report.found.back().values.size();
                if (task_ == Task::Solve && !optimising_) break;
                if (values_held > kMaxValuesHeld) slice = {0, 0};
            }
            if (outcome == Outcome::Solution) continue;
            if (outcome == Outcome::Exhausted) break;
            const bool spent = report.stats.nodes >= order.limits.nodes ||
                               report.stats.failures >= order.limits.failures;
            if (spent || values_held > kMaxValuesHeld ||
                (report.stats.nodes > 0 && watchdog_.seconds() >= deadline)) {
                report.left = searcher.give_away(order.split_into - 1);
                report.left.push_back(searcher.remainder());
                break;
            }
            slice = next_slice(solver_.stats(), report.stats, order.limits, kNodesASlice);
        }
        reported_ = solver_.stats();
        return report;
    }

  private:
    static constexpr std::uint64_t kNodesASlice = 32;
    static constexpr std::size_t kMaxValuesHeld = 1 << 20;

    Watchdog watchdog_;
    Solver solver_;
    Task task_;
    bool optimising_;
    bool maximising_;
    Stats reported_;
};

}  // namespace bimodal::detail
