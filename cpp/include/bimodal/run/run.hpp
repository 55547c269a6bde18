// One run of a model, taken a solution at a time. Every front end drives one of these.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "bimodal/model/evaluate.hpp"
#include "bimodal/run/settings.hpp"

namespace bimodal {

enum class Status : std::uint8_t { Optimal, Feasible, Infeasible, Unknown };

namespace detail {

struct Found {
    Assignment values;
    std::optional<Value> objective;
};

class Run {
  public:
    Run(std::shared_ptr<const ModelData> model, Settings settings)
        : model_(std::move(model)),
          settings_(std::move(settings)),
          watchdog_(settings_.time_limit, settings_.should_stop),
          optimising_(settings_.task == Task::Solve && model_->objective) {}

    Run(const Run&) = delete;
    Run& operator=(const Run&) = delete;
    virtual ~Run() = default;

    /// Finds the next solution that the task calls for; Count runs to its end and gives none.
    std::optional<Found> next() {
        if (over_) return std::nullopt;
        std::optional<Found> found;
        try {
            found = advance();
        } catch (const Stopped&) {
            found.reset();
        } catch (...) {
            end();
            throw;
        }
        any_found_ = any_found_ || found;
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
        if (any_found_) return complete_ && optimising_ ? Status::Optimal : Status::Feasible;
        return complete_ ? Status::Infeasible : Status::Unknown;
    }

    /// May be asked from `should_stop`, for progress.
    [[nodiscard]] Stats stats() const {
        Stats stats = counters();
        stats.seconds = seconds_;
        return stats;
    }

  protected:
    virtual std::optional<Found> advance() = 0;
    virtual void finish() {}
    [[nodiscard]] virtual Stats counters() const = 0;

    std::shared_ptr<const ModelData> model_;
    Settings settings_;
    Watchdog watchdog_;
    bool optimising_;
    bool complete_ = false;

  private:
    double seconds_ = 0;
    bool any_found_ = false;
    bool over_ = false;
};

/// Throws if the settings do not suit the model.
void check_settings(const ModelData& model, const Settings& settings);

std::unique_ptr<Run> start_run(std::shared_ptr<const ModelData> model, Settings settings);

}  // namespace detail
}  // namespace bimodal
