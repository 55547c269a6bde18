// The method that proposes schedules.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/proposal_search.hpp"
#include "bimodal/methods/scheduling/critical_path_search.hpp"
#include "bimodal/methods/scheduling/list_annealing.hpp"
#include "bimodal/methods/scheduling/scheduling.hpp"
#include "bimodal/methods/scheduling/task_reader.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

class SchedulingSearch final : public ProposalSearch {
  public:
    SchedulingSearch(Workspace& workspace, const Part& part)
        : ProposalSearch(workspace, Budget::kUnlimited),
          reader_(part, workspace.store),
          model_(reader_.model) {}

  private:
    static constexpr std::int64_t kWorkOfATurn = 2'000'000;

    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget /*budget*/) override {
        const Progress& progress = workspace.progress;
        if (!annealing_) {
            if (!start(workspace)) {
                give_up();
                return std::nullopt;
            }
        } else {
            if (progress.cost_limit < std::min(known_cost_, best_cost().value_or(kMaxValue)))
                adopt(progress.solution);
            known_cost_ = progress.cost_limit;
            // Checking a schedule must not outweigh finding it.
            turn_work_ = std::min(2 * turn_work_, kWorkOfATurn);
            const std::int64_t work = turn_work_ + 4 * checking_work_;
            shop_ ? shop_->run(work) : annealing_->run(work);
        }
        const std::optional<Value> cost = best_cost();
        if (!cost || *cost >= std::min(progress.cost_limit, proposed_cost_)) return std::nullopt;
        proposed_cost_ = *cost;
        return atoms_of_best();
    }

    bool start(Workspace& workspace) {
        Watchdog& watchdog = workspace.store.watchdog();
        if (!reader_.read()) return false;
        checking_work_ = std::int64_t{32} * workspace.store.count();
        cost_.emplace(model_, *reader_.network, reader_.other_constraints, watchdog);
        if (!annealing_.emplace(model_, *cost_, workspace.brancher.random(), watchdog).start())
            return false;
        if (!workspace.goal.hints.empty()) annealing_->adopt(schedule_of(hinted_values(workspace)));
        if (annealing_->best_cost() && is_job_shop(model_) &&
            !shop_.emplace(model_, workspace.brancher.random(), watchdog)
                 .start(annealing_->best().times))
            shop_.reset();
        return true;
    }

    [[nodiscard]] std::optional<Value> best_cost() const {
        return shop_ ? model_.cost_of_makespan.at(shop_->best_makespan()) : annealing_->best_cost();
    }

    /// A variable without a hint has its least value.
    static std::vector<Value> hinted_values(const Workspace& workspace) {
        std::vector<Value> values;
        workspace.read_solution(values);
        for (const Atom& hint : workspace.goal.hints) values[hint.var] = hint.value;
        return values;
    }

    [[nodiscard]] Schedule schedule_of(const std::vector<Value>& solution) const {
        Schedule schedule;
        for (const TaskModel::Task& task : model_.tasks) {
            schedule.times.push_back(solution[reader_.variables[task.time]]);
            const Value choice =
                task.choice == kNone ? 0 : solution[reader_.variables[task.choice]];
            const auto mode = std::ranges::find(task.modes, choice, &TaskModel::Mode::value);
            schedule.modes.push_back(
                mode == task.modes.end() ? kNone : static_cast<Index>(mode - task.modes.begin()));
        }
        return schedule;
    }

    void adopt(const std::vector<Value>& solution) {
        const Schedule schedule = schedule_of(solution);
        if (shop_) shop_->start(schedule.times);
        if (!shop_) annealing_->adopt(schedule);
    }

    [[nodiscard]] std::vector<Atom> atoms_of_best() const {
        const Schedule& best = annealing_->best();
        std::vector<Atom> atoms;
        for (Index t = 0; t < length(model_.tasks); ++t) {
            const TaskModel::Task& task = model_.tasks[t];
            atoms.push_back({reader_.variables[task.time], Atom::Equal,
                             shop_ ? shop_->best()[t] : best.times[t]});
            if (task.choice != kNone)
                atoms.push_back(
                    {reader_.variables[task.choice], Atom::Equal, task.modes[best.modes[t]].value});
        }
        for (Index k = 0; k < length(model_.sequences); ++k) {
            const auto& [successors, depot] = model_.sequences[k];
            std::vector<Index> order = annealing_->best_orders()[k];
            order.push_back(depot);
            Index tail = depot;
            for (const Index head : order) {
                const View& next = successors[std::exchange(tail, head)];
                if (const auto value = next.solve(head))
                    atoms.push_back({next.var, Atom::Equal, *value});
            }
        }
        return atoms;
    }

    TaskReader reader_;
    const TaskModel& model_;
    std::optional<ScheduleCost> cost_;
    std::optional<ListAnnealing> annealing_;
    std::optional<CriticalPathSearch> shop_;
    Value known_cost_ = kMaxValue + 1;
    Value proposed_cost_ = kMaxValue + 1;
    std::int64_t turn_work_ = kWorkOfATurn / 64;
    std::int64_t checking_work_ = 0;
};

BIMODAL_DEFINITION std::unique_ptr<Method> make_scheduling(Workspace& workspace,
                                                           const Context& context) {
    return std::make_unique<SchedulingSearch>(workspace, context.part);
}

}  // namespace bimodal::detail
