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
          presolved_(model, presolve_settings(model, settings), watchdog_),
          solver_(model, presolved_, settings, watchdog_),
          task_(settings.task),
          optimising_(is_optimising(model, settings)),
          splits_(settings.splits),
          objective_(model.objective) {}

    PieceReport search(const PieceOrder& order) override {
        const double deadline = watchdog_.seconds() + order.seconds;
        PieceReport report;
        splits_ ? search_piece(order, deadline, report) : take_turns(order, deadline, report);
        report.stats = unreported();
        reported_ = solver_.stats();
        if (optimising_) report.bound = objective_->signed_as_cost(solver_.bound());
        return report;
    }

  private:
    void search_piece(const PieceOrder& order, double deadline, PieceReport& report) {
        solver_.take_up(order.piece, order.incumbent ? objective_->signed_as_cost(*order.incumbent)
                                                     : kMaxValue + 1);
        std::size_t values_held = 0;
        for (Budget slice{0, 0};;) {
            const Outcome outcome = solver_.next(slice);
            if (outcome == Outcome::Solution && task_ != Task::Count) {
                report.found.push_back(solver_.found());
                values_held += 64 + report.found.back().values.size();
                if (task_ == Task::Solve && !optimising_) return;
                if (values_held > kMaxValuesHeld) slice = {0, 0};
            }
            if (outcome == Outcome::Solution) continue;
            if (outcome == Outcome::Exhausted) return;
            const Stats spent = unreported();
            if (order.limits.is_spent(spent) || values_held > kMaxValuesHeld ||
                (spent.nodes > 0 && watchdog_.seconds() >= deadline))
                break;
            slice = next_slice(solver_.stats(), spent, order.limits, kNodesASlice);
        }
        report.left = solver_.tree().give_away(order.split_into - 1);
        report.left.push_back(solver_.tree().remainder());
    }

    /// The empty piece is left, unless all is searched.
    void take_turns(const PieceOrder& order, double deadline, PieceReport& report) {
        solver_.adopt(order.findings.solution,
                      order.bound ? objective_->signed_as_cost(*order.bound) : -kMaxValue,
                      order.findings.nogoods);
        const std::vector<Value>& best = solver_.solution();
        const Budget budget = next_slice(solver_.stats(), {}, order.limits, Budget::kUnlimited / 2);
        Outcome outcome = Outcome::Rested;
        while (optimising_ || best.empty()) {
            outcome = solver_.take_turn(budget);
            if (outcome == Outcome::Exhausted || outcome == Outcome::Paused ||
                watchdog_.seconds() >= deadline)
                break;
        }
        // It may be from an earlier order, whose report was lost; all that this one says rests on
        // it.
        if (!best.empty() && (!order.incumbent || solver_.cost_limit() < objective_->signed_as_cost(
                                                                             *order.incumbent))) {
            report.found.push_back(solver_.found());
            report.findings.solution = best;
        }
        report.findings.nogoods = solver_.take_nogoods();
        if (outcome != Outcome::Exhausted) report.left.emplace_back();
    }

    [[nodiscard]] Stats unreported() const {
        Stats stats = solver_.stats();
        add_counters(stats, reported_, -1);
        return stats;
    }

    static constexpr std::uint64_t kNodesASlice = 32;
    static constexpr std::size_t kMaxValuesHeld = 1 << 20;

    Watchdog watchdog_;
    Presolved presolved_;
    Solver solver_;
    Task task_;
    bool optimising_;
    bool splits_;
    std::optional<Objective> objective_;
    Stats reported_;
};

}  // namespace bimodal::detail
