// Decides what to try at each node: hints, the user's searches, the other variables, the helpers.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/engine/guide.hpp"
#include "bimodal/search/branching/beliefs.hpp"
#include "bimodal/search/branching/selector.hpp"
#include "bimodal/search/branching/time_brancher.hpp"
#include "bimodal/search/branching/value_order.hpp"
#include "bimodal/search/goal.hpp"

namespace bimodal::detail {

class Brancher {
  public:
    /// How to branch, apart from what the user has said.
    struct Style {
        Select select = Select::FirstFail;
        ValueOrder value = ValueOrder::Random;
        bool obeys = true;           // the user's searches come first
        bool last_conflict = false;  // a variable whose decision failed is taken again at once
        bool follow_best = false;    // each variable first tries its value in the best solution
        bool cheap_first = false;    // the terms of the cost are first tried at their least
        bool by_belief = false;      // the likeliest pair of the AllDifferents is taken
        bool by_time = false;        // tasks are placed from left to right
    };

    Brancher(Engine& engine, const Goal& goal, std::uint64_t seed)
        : engine_(engine),
          store_(engine.store()),
          weights_(engine),
          random_(seed),
          hints_(goal.hints),
          guides_(goal.guides),
          cost_(goal.cost),
          structure_(goal.structure) {
        BitArray covered(store_.count());
        for (const Phase& phase : goal.phases) {
            stated_.push_back({Selector(store_, phase.terms), phase.select, phase.value});
            learns_ = learns_ || phase.select == Select::DomWDeg;
        }
        Views others;
        for (const VarId x : goal.distinguishing) {
            others.push_back({x});
            covered.set(x);
        }
        others_.emplace(store_, std::move(others));
        Views costs;
        for (const auto [x, coefficient] : goal.cost_terms)
            costs.push_back({x, coefficient > 0 ? 1 : -1});
        if (!costs.empty()) costs_.emplace(store_, std::move(costs));
        Views helpers;
        for (VarId x = 0; x < goal.variable_count; ++x) {
            if (!covered.test(x)) helpers.push_back({x});
        }
        helpers_.emplace(store_, std::move(helpers));
        if (goal.structure == nullptr || goal.structure->tasks.empty()) return;
        times_.emplace(*goal.structure);
        orders_all_tasks_ =
            std::ranges::all_of(goal.structure->tasks, &ModelStructure::Task::is_ordered);
    }

    Random& random() { return random_; }

    [[nodiscard]] bool orders_all_tasks() const { return orders_all_tasks_; }

    void set_style(Style style) {
        style_ = style;
        if (style.by_belief && !beliefs_) beliefs_.emplace(store_, structure_->distinct);
        learns_ = learns_ || style.select == Select::DomWDeg;
        culprit_ = kNone;
    }

    void learn_from_failures() { learns_ = true; }
    void drop_hints() { hints_.clear(); }
    void set_best(const std::vector<Value>* values) { best_ = values; }

    /// Whether the user's searches have nothing more to say.
    bool stated_done() {
        return !style_.obeys || std::ranges::all_of(stated_, [&](Stated& phase) {
            return phase.selector.done(store_);
        });
    }

    bool costs_done() { return !costs_ || costs_->done(store_); }

    /// Whether every variable is fixed.
    [[gnu::always_inline]] bool done() {
        return stated_done() && others_->done(store_) && helpers_->done(store_);
    }

    /// Only after `done` said no.
    Step next() {
        if (next_hint_ < length(hints_)) {
            if (const auto hint = next_hint()) return {*hint};
        }
        for (const Stated& phase : stated_) {
            if (!style_.obeys || phase.selector.was_done()) continue;
            const View& term = phase.selector.select(store_, phase.select, weights_, random_);
            return {ValueChooser(store_, term).decide(phase.value, random_)};
        }
        if (style_.cheap_first && !costs_done()) {
            const View& term = costs_->select(store_, Select::Random, weights_, random_);
            return {
                ValueChooser(store_, term)
                    .decide(store_.size(term) > kHalveAbove ? ValueOrder::Split : ValueOrder::Min,
                            random_)};
        }
        if (style_.by_time && times_) {
            if (const auto atom = times_->next(store_, is_following() ? best_ : nullptr, random_))
                return {*atom};
        }
        if (style_.by_belief) {
            if (const auto atom = beliefs_->likeliest(store_, random_)) return {*atom};
        }
        if (others_->was_done()) {
            return {
                .decision = decide(helpers_->select(store_, style_.select, weights_, random_).var),
                .helper = true};
        }
        const VarId culprit = std::exchange(culprit_, kNone);
        if (culprit != kNone && !store_.fixed(culprit)) return {decide(culprit)};
        return {decide(others_->select(store_, style_.select, weights_, random_).var)};
    }

    void note_failure(const Step& step) {
        if (learns_) weights_.blame(engine_, step.decision.var);
        if (style_.last_conflict && !step.helper) culprit_ = step.decision.var;
    }

  private:
    struct Stated {
        Selector selector;
        Select select;
        ValueOrder value;
    };

    static constexpr Size kHalveAbove = 64;

    [[nodiscard]] bool is_following() const {
        return style_.follow_best && best_ != nullptr && !best_->empty();
    }

    std::optional<Atom> next_hint() {
        Reversible k = next_hint_;
        while (k < length(hints_) &&
               (store_.fixed(hints_[k].var) || !store_.contains(hints_[k].var, hints_[k].value))) {
            ++k;
        }
        store_.trail().set(next_hint_, k);
        return k < length(hints_) ? std::optional(hints_[k]) : std::nullopt;
    }

    Atom decide(VarId x) {
        const bool wide = store_.size(x) > kNarrow &&
                          store_.variable(x).representation == Representation::Interval;
        if (cost_ && cost_->var == x) {
            return ValueChooser(store_, *cost_)
                .decide(wide ? ValueOrder::Split : ValueOrder::Min, random_);
        }
        if (is_following() && store_.contains(x, (*best_)[x])) {
            return {x, Atom::Equal, (*best_)[x]};
        }
        for (const Guide* guide : guides_) {
            const auto value = guide->suggest(x);
            if (value && store_.contains(x, *value)) return {x, Atom::Equal, *value};
        }
        return wide ? decide_wide(x) : ValueChooser(store_, {x}).decide(style_.value, random_);
    }

    /// One try at the value nearest 0, which is often right; then halves, the nearer first.
    Atom decide_wide(VarId x) {
        if (store_.min(x) < 0 && store_.max(x) >= 0) return {x, Atom::AtLeast, 0};
        const bool first_try = std::exchange(last_wide_, x) != x;
        const ValueChooser chooser(store_, {x, store_.min(x) < 0 ? -1 : 1});
        return chooser.decide(first_try ? ValueOrder::Min : ValueOrder::Split, random_);
    }

    Engine& engine_;
    Store& store_;
    Weights weights_;
    Random random_;
    std::vector<Atom> hints_;
    std::vector<Guide*> guides_;
    std::optional<View> cost_;
    std::vector<Stated> stated_;
    std::optional<Selector> others_;
    std::optional<Selector> helpers_;
    std::optional<Selector> costs_;
    std::optional<TimeBrancher> times_;
    std::optional<Beliefs> beliefs_;
    const ModelStructure* structure_;
    const std::vector<Value>* best_ = nullptr;
    Style style_;
    Reversible next_hint_ = 0;
    VarId culprit_ = kNone;
    VarId last_wide_ = kNone;
    bool learns_ = false;
    bool orders_all_tasks_ = false;
};

/// First-fail suits tight combinatorial models and conflict weights suit the rest, and nothing
/// tells beforehand which this one is: they take turns.
inline Brancher::Style style_of_turn(std::uint64_t turn) {
    const bool plain = turn % 3 == 0;
    return {.select = plain ? Select::FirstFail : Select::DomWDeg,
            .value = turn % 4 == 1 ? ValueOrder::Min : ValueOrder::Random,
            .obeys = turn % 2 == 0,
            .last_conflict = !plain,
            .follow_best = true,
            .by_time = turn % 5 % 2 == 0};
}

}  // namespace bimodal::detail
