// One run of a model, taken a solution at a time. Every front end drives one of these.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/model/checker/checker.hpp"
#include "bimodal/presolve/description.hpp"
#include "bimodal/run/settings.hpp"

namespace bimodal {

enum class Status : std::uint8_t { Optimal, Feasible, Infeasible, Unknown };

namespace detail {

inline double gap_between(Value objective, Value bound) {
    return static_cast<double>(magnitude(Wide{objective} - bound)) /
           static_cast<double>(std::max<Value>(1, magnitude(objective)));
}

/// The hints, if one solution is wanted and they spell one out.
inline std::optional<Found> hinted_solution(const ModelData& model, const Settings& settings) {
    if (settings.task != Task::Solve || settings.hints.empty()) return std::nullopt;
    return Checker(model, settings.assumed).solution_of(settings.hints);
}

class Run {
  public:
    Run(std::shared_ptr<const ModelData> model, Settings settings)
        : model_(std::move(model)),
          settings_(std::move(settings)),
          watchdog_(settings_.time_limit, settings_.should_stop),
          optimising_(is_optimising(*model_, settings_)) {}

    Run(const Run&) = delete;
    Run& operator=(const Run&) = delete;
    virtual ~Run() = default;

    /// Finds the next solution that the task calls for; Count runs to its end and gives none.
    std::optional<Found> next() {
        if (over_) return std::nullopt;
        std::optional<Found> found;
        try {
            found = next_better();
        } catch (const Stopped&) {
            found.reset();
        } catch (...) {
            end();
            throw;
        }
        delivered_ += found ? 1 : 0;
        if (found) objective_ = found->objective;
        seconds_ = watchdog_.seconds();
        if (!found || (settings_.task == Task::Solve && !optimising_)) end();
        return found;
    }

    /// Gives up on any solutions that are left.
    void end() {
        if (std::exchange(over_, true)) return;
        finish();
        seconds_ = watchdog_.seconds();
    }

    /// Whether the whole tree was searched.
    [[nodiscard]] bool complete() const { return complete_; }

    [[nodiscard]] Status status() const {
        if (delivered_ > 0) return complete_ && optimising_ ? Status::Optimal : Status::Feasible;
        return complete_ ? Status::Infeasible : Status::Unknown;
    }

    /// No solution has a better objective. Empty without one, or if there is no solution.
    [[nodiscard]] std::optional<Value> bound() const {
        if (!optimising_ || complete_) return optimising_ ? objective_ : std::nullopt;
        const Objective& objective = *model_->objective;
        const Value cost = std::max(cost_bound(), model_->bounds_of(objective.cost()).low);
        return objective.signed_as_cost(
            objective_ ? std::min(cost, objective.signed_as_cost(*objective_)) : cost);
    }

    /// May be asked from `should_stop`, for progress.
    [[nodiscard]] Stats stats() const {
        Stats stats = counters();
        stats.seconds = seconds_;
        if (settings_.task != Task::Count) stats.solutions = delivered_;
        return stats;
    }

  protected:
    virtual std::optional<Found> advance() = 0;
    virtual void finish() {}
    [[nodiscard]] virtual Stats counters() const = 0;
    [[nodiscard]] virtual Value cost_bound() const = 0;

    /// Made when it is first needed, on the calling thread.
    const Presolved& presolved() {
        if (!presolved_)
            presolved_ = std::make_shared<Presolved>(*model_, presolve_settings(*model_, settings_),
                                                     watchdog_);
        return *presolved_;
    }

    std::shared_ptr<const ModelData> model_;
    Settings settings_;
    Watchdog watchdog_;
    bool optimising_;
    bool complete_ = false;

  private:
    /// A hint that is a solution comes first, before any set-up. The search may then meet worse.
    std::optional<Found> next_better() {
        if (!std::exchange(has_begun_, true)) {
            if (auto hinted = hinted_solution(*model_, settings_)) return hinted;
        }
        std::optional<Found> found = advance();
        const auto cost = [&](Value value) { return model_->objective->signed_as_cost(value); };
        while (found && optimising_ && objective_ && cost(*found->objective) >= cost(*objective_))
            found = advance();
        return found;
    }

    std::shared_ptr<const Presolved> presolved_;
    std::optional<Value> objective_;  // of the last solution
    double seconds_ = 0;
    std::uint64_t delivered_ = 0;
    bool has_begun_ = false;
    bool over_ = false;
};

/// The names that `Settings::methods` may hold.
std::vector<std::string> known_methods();

/// What presolve would make of the model for this run. Throws Stopped if time runs out.
Description describe(const ModelData& model, const Settings& settings);

/// Throws if the settings do not suit the model.
void check_settings(const ModelData& model, const Settings& settings);

std::unique_ptr<Run> start_run(std::shared_ptr<const ModelData> model, Settings settings);

}  // namespace detail
}  // namespace bimodal
