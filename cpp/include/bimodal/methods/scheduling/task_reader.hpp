// Reads a task model from a presolved part. It tries the constraints out, so their spelling does
// not matter: those on one task give its times, and those on two their gaps.
//
// It only guides a search whose results the engine checks, so it may overlook a constraint.
#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/methods/network/arc_rules.hpp"
#include "bimodal/methods/network/network_plan.hpp"
#include "bimodal/methods/scheduling/task_model.hpp"
#include "bimodal/presolve/costs/definitions.hpp"
#include "bimodal/presolve/presolve.hpp"

namespace bimodal::detail {

class TaskReader {
  public:
    TaskReader(const Part& part, const Store& store)
        : part_(part), flat_(part.flat), store_(store), watchdog_(store.watchdog()) {}

    /// Returns false if the tasks are not of this form.
    bool read() {
        if (!build()) return false;
        for (const Primitive* resource : resources_) {
            if (!add_resource(*resource)) return false;
        }
        sort_constraints();
        for (Index t = 0; t < length(model.tasks); ++t) {
            if (!add_modes(t)) return false;
        }
        for (const auto& [pair, roots] : pair_rules_) add_links(pair.first, pair.second, roots);
        for (const Primitive* circuit : circuits_) add_sequence(*circuit);
        find_tails();
        return true;
    }

    TaskModel model;
    std::shared_ptr<const Network> network;
    std::vector<VarId> variables;          // of the store, by input
    std::vector<Index> other_constraints;  // on times and choices, which the model does not hold

  private:
    static constexpr Size kMostModes = 64;
    static constexpr Index kLargeRule = 64;
    static constexpr Value kFar = Value{1} << 42;

    struct Need {
        Index resource;
        Value offset;
        View duration;
        View demand;
    };

    [[nodiscard]] View term(const View& view) const { return term_in(*network, view); }

    static Index task_count_of(const Primitive& own) {
        return own.op == Op::NoOverlap ? static_cast<Index>(own.values()[0]) : length(own.args) / 3;
    }

    bool build() {
        NetworkPlan plan;
        std::set<const Primitive*> elements;
        for (const Primitive& own : flat_.primitives) {
            if ((own.op == Op::NoOverlap && own.option == 0) || own.op == Op::Cumulative) {
                resources_.push_back(&own);
                for (const View& start : std::span(own.args).first(task_count_of(own)))
                    plan.inputs.push_back(start.var);
            }
            if (own.op == Op::Circuit || own.op == Op::Subcircuit) circuits_.push_back(&own);
        }
        const std::vector<VarId> starts = plan.inputs;
        add_choices(plan);
        for (const Primitive* circuit : circuits_) {
            for (const View& next : circuit->args) plan.last_inputs.push_back(next.var);
            for (const SuccessorLookUps::LookUp& own : SuccessorLookUps(flat_, circuit->args).all) {
                elements.insert(own.element);
                plan.inputs.push_back(own.element->result.var);
            }
        }
        plan.leaves_out = [&](const Primitive& own) {
            return (!is_function(own.op) && own.op != Op::Table) || elements.contains(&own);
        };
        network = build_network(part_, watchdog_, plan);
        if (!network) return false;
        cones_.emplace(*network, watchdog_);
        variables.resize(network->nodes.size());
        for (const Network::Input& input : network->inputs) variables[input.node] = input.var;
        task_of_.assign(network->nodes.size(), kNone);
        for (const VarId x : starts) {
            const View time = term({x});
            if (x == 0 || task_of_[time.var] != kNone) continue;
            if (time.scale != 1) return false;
            task_of_[time.var] = length(model.tasks);
            model.tasks.push_back({time.var});
            horizon_ = hull_of(horizon_, network->nodes[time.var].allowed);
        }
        needs_.resize(model.tasks.size());
        return model.tasks.size() > 1;
    }

    /// What a duration or a demand is a function of. An end or a successor could define that too,
    /// but it is what is chosen.
    void add_choices(NetworkPlan& plan) const {
        const Definitions definitions(flat_, watchdog_);
        std::set<VarId> successors;
        for (const Primitive* circuit : circuits_) {
            for (const View& next : circuit->args) successors.insert(next.var);
        }
        std::set<VarId> chosen_for;  // starts
        for (const bool by_successor : {false, true}) {
            for (const Primitive* resource : resources_) {
                const Index count = task_count_of(*resource);
                for (Index k = count; k < 3 * count; ++k) {
                    const VarId start = resource->args[k % count].var;
                    const VarId driver = definitions.driver(resource->args[k].var);
                    const VarId x = by_successor ? resource->args[k].var : driver;
                    if (successors.contains(driver) == by_successor && flat_.distinguishes(x) &&
                        size_of(flat_.domain(x)) <= kMostModes && chosen_for.insert(start).second)
                        plan.inputs.push_back(x);
                }
            }
        }
    }

    /// The one small input that the amount rests on becomes the task's choice.
    bool note_choice(Index t, const View& amount) {
        if (amount.var == kNone || cones_->is_wide(amount.var)) return false;
        return std::ranges::all_of(cones_->support(amount.var), [&](Index input) {
            if (task_of_[input] == kNone && model.tasks[t].choice == kNone &&
                size_of(domain_of(input)) <= kMostModes) {
                model.tasks[t].choice = input;
                task_of_[input] = t;
            }
            return model.tasks[t].choice == input;
        });
    }

    bool add_resource(const Primitive& own) {
        const Index count = task_count_of(own);
        const Index resource = length(model.resources);
        const View capacity = own.op == Op::NoOverlap ? constant(1) : own.args.back();
        const Value most = capacity.over(flat_.hull(capacity.var)).high;
        model.resources.push_back({most, most == 1});
        for (Index k = 0; k < count; ++k) {
            const View start = own.args[k];
            const Need need{resource, start.offset, term(own.args[count + k]),
                            term(own.args[2 * count + k])};
            if (start.scale != 1) return false;
            if (is_constant(start)) {
                // Tasks go round one that cannot move, and so keep no order of the list.
                model.resources.back().is_machine = false;
                const auto least = [&](const View& view) {
                    return view.over(flat_.hull(view.var)).low;
                };
                model.fixed_uses.push_back({resource, start.offset, least(own.args[count + k]),
                                            least(own.args[2 * count + k])});
                continue;
            }
            const Index t = task_of_[term(start).var];
            if (!note_choice(t, need.duration) || !note_choice(t, need.demand)) return false;
            needs_[t].push_back(need);
        }
        return true;
    }

    /// A variable that was declared from 0 to some huge number, such as the span of a job.
    [[nodiscard]] bool is_just_a_horizon(Index node) const {
        constexpr Value kHuge = Value{1} << 31;
        const Range allowed = network->nodes[node].allowed;
        return allowed.size() > kHuge && reach(allowed) < Network::kLargest / 2;
    }

    void sort_constraints() {
        own_rules_.resize(model.tasks.size());
        for (const Index node : cones_->constraints()) {
            std::set<Index> tasks;
            Index times = 0;
            bool is_foreign = false;
            for (const Index input : cones_->support(node)) {
                is_foreign = is_foreign || task_of_[input] == kNone;
                if (task_of_[input] == kNone) foreign_rules_.emplace(input, node);
                if (task_of_[input] != kNone) tasks.insert(task_of_[input]);
                times +=
                    task_of_[input] != kNone && model.tasks[task_of_[input]].time == input ? 1 : 0;
            }
            watchdog_.spend(64);
            if (is_foreign || node == network->cost.var) continue;
            if (tasks.size() == 1) {
                own_rules_[*tasks.begin()].push_back(node);
            } else if (tasks.size() == 2 && times == 2) {
                pair_rules_[{*tasks.begin(), *tasks.rbegin()}].push_back(node);
            } else if ((tasks.size() > 1 || cones_->is_wide(node)) && !is_just_a_horizon(node)) {
                other_constraints.push_back(node);
            }
        }
    }

    void choose(Index t, Index mode) {
        if (model.tasks[t].choice != kNone)
            cones_->set({model.tasks[t].choice}, model.tasks[t].modes[mode].value);
    }

    Value value_of(const View& amount) {
        cones_->evaluate(cones_->cone_of({amount.var}));
        return cones_->value(amount);
    }

    [[nodiscard]] ValueSet domain_of(Index input) const {
        if (input == kNone) return {{0, 0}};
        return store_.ranges(variables[input]);
    }

    bool add_modes(Index t) {
        TaskModel::Task& task = model.tasks[t];
        std::vector<Cones::Cone> rules;
        for (const Index root : own_rules_[t]) rules.push_back(cones_->cone_of({root}));
        const ValueSet times = domain_of(task.time);
        for_each_in(domain_of(task.choice), [&](Value value) {
            if (task.choice != kNone) cones_->set({task.choice}, value);
            TaskModel::Mode mode{value, times};
            for (const Cones::Cone& rule : rules) {
                const Range range{times.front().low, times.back().high};
                mode.times =
                    intersection_of(mode.times, length(rule.nodes) > kLargeRule
                                                    ? cones_->solve_once(rule, task.time, horizon_)
                                                    : cones_->solve(rule, {task.time}, range));
            }
            for (const Need& need : needs_[t]) {
                const TaskModel::Use use{need.resource, need.offset, value_of(need.duration),
                                         value_of(need.demand)};
                if (use.duration > 0 && use.demand > model.resources[use.resource].capacity) return;
                if (use.duration > 0 && use.demand > 0) mode.uses.push_back(use);
            }
            if (!mode.times.empty()) task.modes.push_back(std::move(mode));
        });
        return !task.modes.empty();
    }

    /// What must lie between a and b if a is first, and if b is; empty if it cannot be.
    std::pair<std::optional<Value>, std::optional<Value>> gaps_of(const Cones::Cone& rules, Index a,
                                                                  const View& b) {
        const Value now = network->nodes[model.tasks[a].time].allowed.low;
        cones_->set({model.tasks[a].time}, now);
        const ValueSet times = cones_->solve(rules, b, {-kFar, kFar});
        if (times.empty()) return {};
        // A big-M row holds only so far, but that is most of the way that the two can be apart.
        const Range first = network->nodes[model.tasks[a].time].allowed;
        const Range second = b.over(network->nodes[b.var].allowed);
        const auto far = [](Value most) {
            return most > 0 ? std::min(most - most / 4, kFar / 2) : kFar / 2;
        };
        const Value ahead = far(second.high - first.low);
        const Value behind = far(first.high - second.low);
        const auto gap = [](Value distance, Value far_back) {
            return distance > kFar / 2 || distance <= -far_back ? TaskModel::kNoGap : distance;
        };
        return {
            times.back().high - now >= ahead ? std::optional(gap(times.back().low - now, behind))
                                             : std::nullopt,
            now - times.front().low >= behind ? std::optional(gap(now - times.front().high, ahead))
                                              : std::nullopt};
    }

    void add_links(Index a, Index b, const std::vector<Index>& roots) {
        const Cones::Cone rules = cones_->cone_of(roots);
        const Index a_count = length(model.tasks[a].modes);
        const Index b_count = length(model.tasks[b].modes);
        std::vector<Value> a_first(std::size_t{1} * a_count * b_count);
        std::vector<Value> b_first(a_first.size());
        bool must_a_be_first = false;
        bool must_b_be_first = false;
        for (Index i = 0; i < a_count; ++i) {
            for (Index j = 0; j < b_count; ++j) {
                choose(a, i);
                choose(b, j);
                const auto [forward, backward] = gaps_of(rules, a, {model.tasks[b].time});
                must_a_be_first = must_a_be_first || (forward && !backward);
                must_b_be_first = must_b_be_first || (backward && !forward);
                a_first[j * a_count + i] = forward.value_or(TaskModel::kNoGap);
                b_first[i * b_count + j] = backward.value_or(TaskModel::kNoGap);
                if (!forward && !backward)
                    other_constraints.insert(other_constraints.end(), roots.begin(), roots.end());
            }
        }
        if (!must_b_be_first) add_link(a, b, a_first, must_a_be_first);
        if (!must_a_be_first) add_link(b, a, b_first, must_b_be_first);
    }

    void add_link(Index first, Index second, const std::vector<Value>& gaps, bool always) {
        if (std::ranges::max(gaps) == TaskModel::kNoGap) return;
        model.tasks[second].links.push_back({first, length(model.gaps)});
        model.gaps.insert(model.gaps.end(), gaps.begin(), gaps.end());
        if (!always) return;
        model.tasks[second].predecessors.push_back(first);
        model.tasks[first].successors.push_back(second);
    }

    [[nodiscard]] std::vector<Index> rules_of(Index input) const {
        std::vector<Index> roots;
        for (auto [rule, end] = foreign_rules_.equal_range(input); rule != end; ++rule)
            roots.push_back(rule->second);
        return roots;
    }

    [[nodiscard]] bool rests_on(Index node, Index input) const {
        return std::ranges::count(cones_->support(node), input) > 0;
    }

    /// The task whose time is in all the successor's constraints on times; or kNone.
    [[nodiscard]] Index task_at(Index next) const {
        std::map<Index, Index> counts;
        Index timed = 0;
        for (const Index rule : rules_of(next)) {
            bool has_time = false;
            for (const Index input : cones_->support(rule)) {
                if (task_of_[input] == kNone || model.tasks[task_of_[input]].time != input)
                    continue;
                has_time = true;
                ++counts[task_of_[input]];
            }
            timed += has_time ? 1 : 0;
        }
        const auto found =
            std::ranges::find_if(counts, [&](const auto& own) { return own.second == timed; });
        return found == counts.end() ? kNone : found->first;
    }

    void add_sequence(const Primitive& circuit) {
        std::vector<Index> tasks;
        for (const View& next : circuit.args)
            tasks.push_back(is_constant(next) ? kNone : task_at(term(next).var));
        const auto is_depot = [&](Index v) {
            return tasks[v] == kNone && circuit.args[v] != constant(v);
        };
        TaskModel::Sequence sequence{{}, kNone};
        for (Index v = 0; v < length(tasks); ++v) {
            if (is_depot(v) && std::exchange(sequence.depot, v) != kNone) return;
            sequence.successors.push_back(part_.locate(circuit.args[v]));
        }
        if (sequence.depot == kNone) return;
        std::vector<std::optional<View>> later(tasks.size());
        for (const SuccessorLookUps::LookUp& own : SuccessorLookUps(flat_, circuit.args).all)
            later[own.node] = term(own.element->result);
        for (Index v = 0; v < length(tasks); ++v) {
            for (Index mode = 0; tasks[v] != kNone && mode < length(model.tasks[tasks[v]].modes);
                 ++mode)
                add_turn(circuit, tasks, v, mode, later[v]);
        }
        model.sequences.push_back(std::move(sequence));
    }

    void add_turn(const Primitive& circuit, const std::vector<Index>& tasks, Index v, Index mode,
                  std::optional<View> later) {
        const Index t = tasks[v];
        const View next = term(circuit.args[v]);
        const std::vector<Index> rules = rules_of(next.var);
        const auto cone_where = [&](auto is_wanted) {
            std::vector<Index> roots;
            std::ranges::copy_if(rules, std::back_inserter(roots), is_wanted);
            return cones_->cone_of(std::move(roots));
        };
        choose(t, mode);
        cones_->set(next, v);
        const bool may_skip =
            store_.contains(part_.locate(circuit.args[v]), v) &&
            cones_->evaluate(cone_where([&](Index rule) {
                return cones_->support(rule).size() == 2 && rests_on(rule, model.tasks[t].choice);
            }));
        if (may_skip) return;
        TaskModel::Turn turn{length(model.sequences), v,
                             std::vector(tasks.size(), TaskModel::kNoGap)};
        for (Index head = 0; head < length(tasks); ++head) {
            if (head == v || tasks[head] == kNone) continue;
            const View then = later.value_or(View{model.tasks[tasks[head]].time});
            watchdog_.spend(length(rules));
            choose(tasks[head], 0);
            cones_->set(next, head);
            const Cones::Cone cone =
                cone_where([&](Index rule) { return rests_on(rule, then.var); });
            turn.gaps[head] = gaps_of(cone, t, then).first.value_or(TaskModel::kNoGap);
        }
        model.tasks[t].modes[mode].turns.push_back(std::move(turn));
    }

    /// The terms of a maximum of maxima.
    [[nodiscard]] Views ends_under(Index top) const {
        Views ends;
        std::set<View> seen;
        for (Views pending{{top}}; !pending.empty();) {
            const View own = pending.back();
            pending.pop_back();
            if (own != View{own.var} || network->nodes[own.var].kind != Network::Kind::Max) {
                ends.push_back(own);
            } else if (seen.insert(own).second) {
                pending.insert(pending.end(), network->nodes[own.var].args.begin(),
                               network->nodes[own.var].args.end());
            }
        }
        return ends;
    }

    void find_tails() {
        const View cost = network->cost;
        if (cost.var == kNone || cost.scale < 0 || !other_constraints.empty()) return;
        std::vector<Value> tails(model.tasks.size(), TaskModel::kNoGap);
        for (const View& end : ends_under(cost.var)) {
            const auto inputs = cones_->support(end.var);
            if (inputs.empty() && !cones_->is_wide(end.var)) continue;
            if (inputs.size() != 1 || task_of_[inputs[0]] == kNone ||
                model.tasks[task_of_[inputs[0]]].time != inputs[0])
                return;
            const auto end_at = [&](Value time) {
                cones_->set({inputs[0]}, time);
                return value_of(end) - time;
            };
            if (end_at(0) != end_at(kFar)) return;
            tails[task_of_[inputs[0]]] = std::max(tails[task_of_[inputs[0]]], end_at(0));
        }
        model.tails = std::move(tails);
        model.cost_of_makespan = cost;
    }

    const Part& part_;
    const FlatModel& flat_;
    const Store& store_;
    Watchdog& watchdog_;
    std::vector<const Primitive*> resources_;
    std::vector<const Primitive*> circuits_;
    std::optional<Cones> cones_;
    Range horizon_{kMaxValue, -kMaxValue};  // of all times
    std::vector<Index> task_of_;            // by the node of a time or a choice
    std::vector<std::vector<Need>> needs_;  // this and the next by task
    std::vector<std::vector<Index>> own_rules_;
    std::map<std::pair<Index, Index>, std::vector<Index>> pair_rules_;
    std::multimap<Index, Index> foreign_rules_;  // by each input that is of no task
};

}  // namespace bimodal::detail
