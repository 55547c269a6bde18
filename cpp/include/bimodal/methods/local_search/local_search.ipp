// Simulated annealing on the cost plus the weighted breaches of constraints. A constraint that
// stays broken weighs more and more, which also finds first solutions. The engine checks what it
// finds.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "bimodal/methods/local_search/local_search.hpp"
#include "bimodal/methods/local_search/mover.hpp"
#include "bimodal/methods/network/network_plan.hpp"
#include "bimodal/portfolio/bandit.hpp"
#include "bimodal/search/completion.hpp"

namespace bimodal::detail {

class Annealing {
  public:
    Annealing(Workspace& workspace, const Network& network)
        : network_(network),
          progress_(workspace.progress),
          watchdog_(workspace.store.watchdog()),
          random_(workspace.brancher.random()),
          best_(first_values(workspace)),
          evaluation_(network, best_, watchdog_),
          relatives_(*workspace.goal.structure, variables(), workspace.goal.variable_count,
                     watchdog_),
          mover_(network, evaluation_, workspace.store, relatives_, random_),
          bandit_(kMoveCount, kShareOfTrials, kBatchesRemembered),
          is_unsaved_(best_.size()) {}

    /// By input: the best values that broke nothing.
    [[nodiscard]] std::span<const Value> best() const { return best_; }

    /// From 0 to 1: how close to the solver's best the last cycle has come down, from where it was
    /// hot.
    [[nodiscard]] double nearness() const { return nearness_; }

    /// Whether it has lately found a solution, or broken fewer constraints than ever.
    [[nodiscard]] bool is_gaining() const { return turns_ - turn_of_gain_ <= 3 + 2 * turns_ / 3; }

    /// Returns whether it has found values that beat the solver's best.
    bool run(std::int64_t work) {
        bool found = false;
        record_ = progress_.cost_limit;
        for (const std::int64_t end = watchdog_.spent() + work; watchdog_.spent() < end;) {
            if (batch_ == batch_count_ || (!anneals_ && !progress_.solution.empty())) begin_cycle();
            if (batch_++ % 16 == 0)
                temperature_ = hot_ * std::pow(cold_ / hot_, static_cast<double>(batch_) /
                                                                 static_cast<double>(batch_count_));
            found = run_batch() || found;
            if (found && !anneals_) break;
            if (found && batch_ == batch_count_)
                break;  // the next cycle starts from the solver's best
            adapt_weights();
            const auto cost = static_cast<double>(evaluation_.cost());
            hot_cost_ = std::max(hot_cost_, cost);
            if (2 * batch_ > batch_count_ && evaluation_.broken().empty())
                coolest_ = std::min(coolest_, cost);
        }
        ++turns_;
        if (found || evaluation_.broken().size() < fewest_broken_) turn_of_gain_ = turns_;
        fewest_broken_ = std::min(fewest_broken_, evaluation_.broken().size());
        return found;
    }

  private:
    using Input = Network::Input;

    static constexpr Index kMovesInABatch = 16;
    static constexpr Index kUsuallyBroken = 4;
    static constexpr Index kSamples = 2000;
    static constexpr std::int64_t kBatchesForAnInput = 8;  // in the first cycle
    static constexpr double kShareOfTrials = 0.15;
    static constexpr double kBatchesRemembered = 300;
    static constexpr double kWorthOfAFlatMove =
        0.03;  // to the bandit; any other is worth 1 or more

    [[nodiscard]] std::vector<VarId> variables() const {
        std::vector<VarId> listed;
        listed.reserve(network_.inputs.size());
        for (const Input& input : network_.inputs) listed.push_back(input.var);
        return listed;
    }

    [[nodiscard]] std::vector<Value> first_values(const Workspace& workspace) const {
        const Store& store = workspace.store;
        std::vector<std::optional<Value>> hinted(store.count());
        for (const Atom& hint : workspace.goal.hints) {
            if (store.contains(hint.var, hint.value)) hinted[hint.var] = hint.value;
        }
        std::vector<Value> values;
        for (const Input& input : network_.inputs) {
            const Size size = store.size(input.var);
            values.push_back(hinted[input.var].value_or(
                store.nth(input.var, size > kNarrow || size == 2 ? 0 : random_.below(size))));
        }
        return values;
    }

    /// Each cools from the solver's best solution, and takes longer than the last.
    void begin_cycle() {
        if (anneals_) {
            const auto best = static_cast<double>(record_);
            const double drop = hot_cost_ - best;
            const double nearness = drop > 0 ? std::exp(-8 * (coolest_ - best) / drop) : 0;
            nearness_ = (nearness_ + nearness) / 2;
        }
        coolest_ = HUGE_VAL;
        hot_cost_ = -HUGE_VAL;
        anneals_ = !progress_.solution.empty();
        batch_ = 0;
        const std::int64_t shortest = kBatchesForAnInput * (16 + length(best_));
        batch_count_ =
            anneals_ && cycles_++ == 0 ? shortest : std::max(5 * batch_count_ / 2, shortest);
        if (!anneals_) return;
        for (Index k = 0; k < length(best_); ++k)
            evaluation_.set(network_.inputs[k].node,
                            best_[k] = progress_.solution[network_.inputs[k].var]);
        evaluation_.settle();
        evaluation_.commit();
        choose_temperatures();
    }

    /// From how much single changes move the cost: hot enough for most, and then too cold for any.
    void choose_temperatures() {
        const Value cost = evaluation_.cost();
        std::vector<double> steps;
        for (Index sample = 0; sample < kSamples; ++sample) {
            mover_.make(Move::Change, mover_.any_input(0));
            evaluation_.settle();
            if (evaluation_.cost() != cost)
                steps.push_back(static_cast<double>(magnitude(Wide{evaluation_.cost()} - cost)));
            evaluation_.undo();
        }
        if (steps.empty()) steps.push_back(1);
        std::ranges::sort(steps);
        const auto percentile = [&](std::size_t percent) {
            return steps[steps.size() * percent / 100];
        };
        cold_ = 0.12 * percentile(2);
        hot_ = std::max(2 * cold_, 0.18 * percentile(60));
        scale_ = percentile(90);
    }

    /// A move that has broken this much is unlikely to make up for it, by its cost or by what it
    /// mends, so its evaluation is cut short.
    [[nodiscard]] double hopeless_penalty() const {
        if (length(evaluation_.broken()) > kUsuallyBroken) return HUGE_VAL;
        const double greatest_gain = 1.5 * scale_;
        return evaluation_.penalty() + (greatest_gain + 2 * temperature_) / (strictness_ * scale_);
    }

    bool run_batch() {
        const Index kind = bandit_.choose();
        const std::int64_t began_at = watchdog_.spent();
        double stir = 0;
        bool found = false;
        for (Index k = 0; k < kMovesInABatch; ++k) {
            const Value cost = evaluation_.cost();
            mover_.make(static_cast<Move>(kind), mover_.any_input(anneals_ ? 0.5 : 0.9));
            const bool is_settled = evaluation_.settle(hopeless_penalty());
            const double added_cost = anneals_ ? static_cast<double>(evaluation_.cost() - cost) : 0;
            const double harm = added_cost + strictness_ * scale_ * evaluation_.added_penalty();
            if (!is_settled || mover_.moved().empty() ||
                (harm > 0 &&
                 (harm > 16 * temperature_ || !random_.chance(std::exp(-harm / temperature_))))) {
                evaluation_.undo();
                continue;
            }
            stir += harm == 0 ? kWorthOfAFlatMove : 1 + 2 * std::abs(added_cost) / temperature_;
            evaluation_.commit();
            found = note_move() || found;
        }
        bandit_.charge(kind, static_cast<double>(watchdog_.spent() - began_at), stir);
        return found;
    }

    /// Returns whether it has led to a record.
    bool note_move() {
        for (const Input* input : mover_.moved()) {
            const auto k = static_cast<Index>(input - network_.inputs.data());
            if (!is_unsaved_[k]) is_unsaved_[unsaved_.emplace_back(k)] = true;
        }
        if (!evaluation_.broken().empty() || evaluation_.cost() >= record_) return false;
        record_ = evaluation_.cost();
        for (const Index k : unsaved_) {
            best_[k] = evaluation_.value(network_.inputs[k].node);
            is_unsaved_[k] = false;
        }
        unsaved_.clear();
        return true;
    }

    /// A broken constraint weighs more each time, and all slowly go back.
    void adapt_weights() {
        constexpr Index kMostRaisedAtOnce = 16;
        constexpr std::int64_t kLongestStray = 10'000;
        constexpr float kHeaviest = 1e6;
        constexpr float kGrowth = 1.02F;
        const double decay = anneals_ ? 0.006 : 0.001;  // in a batch
        const auto broken = evaluation_.broken();
        for (Index k = 0; k < std::min(length(broken), kMostRaisedAtOnce); ++k) {
            const Index node =
                broken[length(broken) > kMostRaisedAtOnce ? random_.below(length(broken)) : k];
            float& weight = evaluation_.weight(node);
            if (weight == 1) raised_.push_back(node);
            weight = std::min(weight * kGrowth, kHeaviest);
        }
        // In a large model constraints would break faster than their own weights can follow.
        batches_astray_ = broken.empty() ? 0 : batches_astray_ + 1;
        const bool has_strayed =
            anneals_ && (length(broken) > kUsuallyBroken || batches_astray_ > kLongestStray);
        strictness_ = std::clamp(strictness_ * (has_strayed ? 1.002 : 0.999), 1.0, 1e3);
        if (batch_ % (64 + length(raised_)) != 0) return;
        const auto kept = static_cast<float>(std::exp(-decay * (64 + length(raised_))));
        std::erase_if(raised_, [&](Index node) {
            float& weight = evaluation_.weight(node);
            return (weight = std::max(1.0F, weight * kept)) == 1;
        });
    }

    const Network& network_;
    const Progress& progress_;
    Watchdog& watchdog_;
    Random& random_;
    std::vector<Value> best_;
    Evaluation evaluation_;
    Relatives relatives_;
    Mover mover_;
    Bandit bandit_;
    std::vector<Index> unsaved_;  // inputs that may differ from the best
    std::vector<bool> is_unsaved_;
    std::vector<Index> raised_;  // nodes that weigh more than at first
    Value record_ = 0;
    std::int64_t batch_ = 0;
    std::int64_t batch_count_ = 0;
    std::int64_t batches_astray_ = 0;  // since nothing was broken
    std::int64_t cycles_ = 0;
    std::int64_t turns_ = 0;
    std::int64_t turn_of_gain_ = 0;
    std::size_t fewest_broken_ = SIZE_MAX;
    double nearness_ = 0.5;
    double hot_cost_ = 0;  // this and the next of the present cycle
    double coolest_ = 0;   // the least cost with nothing broken, in its second half
    double hot_ = 0.2;
    double cold_ = 0.2;
    double temperature_ = 0.2;
    double scale_ = 1;       // of all weights, against the cost
    double strictness_ = 1;  // a factor on that
    bool anneals_ = false;   // until there is a solution the cost does not count
};

class LocalSearch final : public Method {
  public:
    LocalSearch(Workspace& workspace, const Part& part)
        : workspace_(workspace),
          network_(build_network(part, workspace.store.watchdog())),
          tree_(workspace),
          has_inverse_(std::ranges::count(part.flat.primitives, Op::Inverse, &Primitive::op) > 0) {}

    Outcome run(Budget budget) override {
        if (network_ == nullptr) return Outcome::Rested;
        if (!workspace_.restart()) return Outcome::Exhausted;
        if (budget.is_spent(workspace_.progress.stats)) return Outcome::Paused;
        if (!annealing_) annealing_.emplace(workspace_, *network_);
        if (!annealing_->run(kWorkOfATurn)) return Outcome::Rested;

        std::vector<Atom> atoms;
        for (const Value value : annealing_->best())
            atoms.push_back({network_->inputs[atoms.size()].var, Atom::Equal, value});
        workspace_.incumbent.cost_limit = workspace_.progress.cost_limit;
        if (!completes(workspace_, tree_, atoms, budget)) return Outcome::Rested;
        workspace_.read_solution(workspace_.incumbent.solution);
        return Outcome::Solution;
    }

    [[nodiscard]] double score() const override {
        if (!is_of_use()) return 0;
        if (!annealing_) return 1;
        if (workspace_.progress.solution.empty()) return 1;
        // Cycles that keep coming close to the best are likely to pass it.
        return 0.3 + 16 * std::pow(annealing_->nearness(), 4);
    }

    [[nodiscard]] double urgency() const override {
        return is_of_use() && (!annealing_ || annealing_->is_gaining()) ? 1 : 0;
    }

  private:
    static constexpr std::int64_t kWorkOfATurn = 1'500'000;

    /// A move through an inverse is slow, and its filter is better at finding a first solution.
    [[nodiscard]] bool is_of_use() const {
        return network_ != nullptr && (!has_inverse_ || !workspace_.progress.solution.empty());
    }

    Workspace& workspace_;
    std::shared_ptr<const Network> network_;
    DepthFirst tree_;
    std::optional<Annealing> annealing_;
    bool has_inverse_;
};

BIMODAL_DEFINITION std::unique_ptr<Method> make_local_search(Workspace& workspace,
                                                             const Context& context) {
    return std::make_unique<LocalSearch>(workspace, context.part);
}

}  // namespace bimodal::detail
