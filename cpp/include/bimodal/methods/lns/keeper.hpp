// Holds variables to the current solution, and knows which of them are worth holding.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bimodal/search/workspace.hpp"

namespace bimodal::detail {

/// A task with orders keeps its place among the others that are kept, and not its time.
class Keeper {
  public:
    /// At the root, with a current solution.
    explicit Keeper(Workspace& workspace)
        : workspace_(workspace),
          engine_(workspace.engine),
          store_(workspace.store),
          current_(workspace.incumbent.solution),
          is_ordered_(store_.count()),
          is_freed_(store_.count()) {
        for (const ModelStructure::Order& order : workspace.goal.structure->orders) {
            is_ordered_[order.first] = is_ordered_[order.second] = true;
        }
        const ModelStructure& structure = *workspace.goal.structure;
        for (const ModelStructure::Task& task :
             structure.has_many_orders() ? structure.tasks : std::vector<ModelStructure::Task>())
            leeway_ = std::max(leeway_, store_.min(task.duration));
        find_decisions();
        reopen();
    }

    /// The variables from which the others follow. They rise.
    [[nodiscard]] std::span<const VarId> decisions() const { return decisions_; }

    /// From now on looks only at what is still open in the store; or after `reopen`, at all.
    void narrow() {
        open_.clear();
        for (VarId x = 0; x < workspace_.goal.variable_count; ++x) {
            if (!store_.fixed(x)) open_.push_back(x);
        }
        open_orders_.clear();
        for (const ModelStructure::Order& order : workspace_.goal.structure->orders) {
            if (!store_.fixed(order.boolean)) open_orders_.push_back(order);
        }
        orders_ = open_orders_;
        is_narrowed_ = true;
        store_.watchdog().spend(store_.count());
    }

    void reopen() {
        orders_ = workspace_.goal.structure->orders;
        is_narrowed_ = false;
    }

    /// All at once, on the present level and without propagating.
    bool keep(std::span<const VarId> kept, std::span<const VarId> freed) {
        for (const VarId x : freed) is_freed_[x] = true;
        store_.watchdog().spend(std::int64_t{4} * length(kept) + length(orders_));
        const bool consistent =
            std::ranges::all_of(kept,
                                [&](VarId x) {
                                    return is_ordered_[x] ? keep_near(x)
                                                          : store_.assign(x, current_[x]);
                                }) &&
            std::ranges::all_of(orders_, [&](const ModelStructure::Order& order) {
                return is_freed_[order.first] || is_freed_[order.second] || !holds_now(order) ||
                       store_.assign(order.boolean, 1);
            });
        for (const VarId x : freed) is_freed_[x] = false;
        return consistent;
    }

    /// One at a time, each on a level of its own. A value that no longer fits is passed over.
    void keep_what_fits(std::vector<VarId>& kept, Random& random) {
        random.shuffle(kept);
        for (const VarId x : kept) {
            if (store_.fixed(x) || !store_.contains(x, current_[x])) continue;
            engine_.push_level();
            if (!store_.assign(x, current_[x]) || !engine_.propagate()) engine_.pop_level();
        }
    }

    /// Something that the current solution has, and another in this store need not.
    std::optional<Atom> any_open_fact(std::span<const VarId> freed, Random& random) const {
        for (Index draw = 0; draw < 4 * length(freed); ++draw) {
            const VarId x = freed[random.below(freed.size())];
            if (!is_ordered_[x] && !store_.fixed(x)) return Atom{x, Atom::Equal, current_[x]};
            if (!is_ordered_[x] || orders_.empty()) continue;
            const ModelStructure::Order& order = orders_[random.below(orders_.size())];
            if (holds_now(order) && !store_.fixed(order.boolean)) return is_true(order.boolean);
        }
        return std::nullopt;
    }

    /// Makes the store's solution the current one.
    void accept() {
        if (!is_narrowed_) return workspace_.read_solution(current_);
        for (const VarId x : open_) current_[x] = store_.min(x);
    }

  private:
    [[nodiscard]] bool holds_now(const ModelStructure::Order& order) const {
        return order.boolean.at(current_[order.boolean.var]) == 1;
    }

    /// With many orders, bounds that already fit each other save passing every change down long
    /// chains.
    bool keep_near(VarId start) {
        return leeway_ == 0 ||
               store_.set_bounds(View{start}, Wide{current_[start]} - leeway_, current_[start]);
    }

    /// In the order in which they are trusted to decide the others.
    [[nodiscard]] std::vector<std::vector<VarId>> tiers() const {
        const Goal& goal = workspace_.goal;
        std::vector<std::vector<VarId>> listed(1);
        for (const Views& tour : goal.structure->tours) {
            for (const View& successor : tour) listed[0].push_back(successor.var);
        }
        for (const ModelStructure::Task& task : goal.structure->tasks) {
            if (task.is_ordered) listed[0].push_back(task.start.var);
        }
        for (const Phase& phase : goal.phases) {
            listed.emplace_back();
            for (const View& term : phase.terms) listed.back().push_back(term.var);
        }
        listed.push_back(goal.distinguishing);
        std::vector<bool> seen(store_.count());
        seen[goal.cost->var] = true;
        for (std::vector<VarId>& tier : listed)
            std::erase_if(tier, [&](VarId x) {
                return store_.fixed(x) || seen[x] || (seen[x] = true, false);
            });
        return listed;
    }

    /// Fixes the variables in turn. A long stretch of them that came fixed is a part of the model
    /// that only follows; a short one is just the end of a row.
    void find_decisions() {
        constexpr Index kMostPropagations = 128;  // of a tier
        const std::vector<std::vector<VarId>> all = tiers();
        engine_.push_level();
        for (const std::vector<VarId>& tier : all) {
            const bool is_sure = &tier == all.data();
            std::vector<VarId> stretch;
            for (Index k = 0; k < length(tier); ++k) {
                const VarId x = tier[k];
                if (store_.fixed(x) && !is_sure) {
                    stretch.push_back(x);
                    continue;
                }
                if (length(stretch) < std::max(8, length(tier) / 10))
                    decisions_.insert(decisions_.end(), stretch.begin(), stretch.end());
                stretch.clear();
                store_.assign(decisions_.emplace_back(x), current_[x]);
                if (!is_sure && k % (1 + length(tier) / kMostPropagations) == 0)
                    engine_.propagate();
            }
            engine_.propagate();
        }
        engine_.pop_level();
        std::ranges::sort(decisions_);
    }

    Workspace& workspace_;
    Engine& engine_;
    Store& store_;
    std::vector<Value>& current_;
    std::vector<bool> is_ordered_;  // this and the next by variable
    std::vector<bool> is_freed_;
    std::vector<VarId> decisions_;
    std::vector<VarId> open_;
    std::vector<ModelStructure::Order> open_orders_;
    std::span<const ModelStructure::Order> orders_;
    Value leeway_ = 0;  // how much earlier a task that is kept may start; 0 for any amount
    bool is_narrowed_ = false;
};

}  // namespace bimodal::detail
