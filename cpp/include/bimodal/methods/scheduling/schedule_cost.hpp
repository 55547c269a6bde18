// What a schedule costs, by the part of the network that its searches do not keep themselves.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/network/cones.hpp"
#include "bimodal/methods/network/evaluation.hpp"
#include "bimodal/methods/scheduling/list_scheduler.hpp"

namespace bimodal::detail {

/// The last time at which a task adds nothing to the cost, and what it adds for each unit beyond.
struct DueDate {
    Value time = 0;
    double weight = 0;
};

class ScheduleCost {
  public:
    ScheduleCost(const TaskModel& model, const Network& whole, std::vector<Index> constraints,
                 Watchdog& watchdog)
        : model_(model), numbers_(whole.nodes.size(), kNone) {
        if (!model.tails.empty()) return;
        if (whole.cost.var != kNone) constraints.push_back(whole.cost.var);
        std::vector<Value> values;
        for (const Network::Input& input : whole.inputs) {
            network_.inputs.push_back({copy(whole, input.node), input.var, input.place});
            values.push_back(whole.nodes[input.node].allowed.low);
        }
        for (const Index node : Cones(whole, watchdog).cone_of(std::move(constraints)).nodes)
            copy(whole, node);
        network_.tables = whole.tables;
        network_.functions = whole.functions;
        network_.cost = whole.cost;
        if (whole.cost.var != kNone) network_.cost.var = numbers_[whole.cost.var];
        evaluation_.emplace(network_, values, watchdog);
    }

    /// How far it is from being a solution, and its cost.
    std::pair<Value, Value> of(const Schedule& schedule) {
        if (!evaluation_) {
            Value makespan = TaskModel::kNoGap;
            for (Index t = 0; t < length(model_.tails); ++t)
                makespan = std::max(makespan, schedule.times[t] + model_.tails[t]);
            return {schedule.overrun, model_.cost_of_makespan.at(makespan)};
        }
        for (Index t = 0; t < length(model_.tasks); ++t) {
            const TaskModel::Task& task = model_.tasks[t];
            set(task.time, schedule.times[t]);
            if (task.choice != kNone) set(task.choice, task.modes[schedule.modes[t]].value);
        }
        evaluation_->settle();
        evaluation_->commit();
        return {schedule.overrun + length(evaluation_->broken()), evaluation_->cost()};
    }

    /// By task, while all others are at their first times. Only before any schedule is priced.
    std::vector<DueDate> due_dates() {
        std::vector<DueDate> dates;
        dates.reserve(model_.tasks.size());
        for (const TaskModel::Task& task : model_.tasks) {
            // For a makespan, the longer the path after a task, the earlier is its last time.
            dates.push_back(evaluation_ ? due_date_of(task.time)
                                        : DueDate{task.modes.back().times.back().high, 1});
        }
        return dates;
    }

  private:
    Value added_cost(Index input, Value time) {
        const Value before = evaluation_->cost();
        set(input, time);
        evaluation_->settle();
        const Value added = evaluation_->cost() - before;
        evaluation_->undo();
        return added;
    }

    DueDate due_date_of(Index input) {
        const Range allowed = network_.nodes[numbers_[input]].allowed;
        Range open = allowed;
        while (open.low < open.high) {
            const Value time = open.high - (open.high - open.low) / 2;
            open = added_cost(input, time) > 0 ? Range{open.low, time - 1} : Range{time, open.high};
        }
        const Value delay = allowed.high - open.low;
        return {open.low, delay == 0 ? 0
                                     : static_cast<double>(added_cost(input, allowed.high)) /
                                           static_cast<double>(delay)};
    }

    Index copy(const Network& whole, Index node) {
        Network::Node& own = network_.nodes.emplace_back(whole.nodes[node]);
        for (View& arg : own.args) arg.var = numbers_[arg.var];
        return numbers_[node] = length(network_.nodes) - 1;
    }

    void set(Index input, Value value) {
        const Range allowed = network_.nodes[numbers_[input]].allowed;
        evaluation_->set(numbers_[input], std::clamp(value, allowed.low, allowed.high));
    }

    const TaskModel& model_;
    std::vector<Index> numbers_;  // by node of the whole network
    Network network_;
    std::optional<Evaluation> evaluation_;
};

}  // namespace bimodal::detail
