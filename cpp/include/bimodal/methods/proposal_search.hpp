// A method that proposes values for many variables at once, and lets the engine judge them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/context.hpp"
#include "bimodal/search/completion.hpp"

namespace bimodal::detail {

/// A constraint that the proposer does not know of may spoil what it proposes. Then its score
/// falls.
class ProposalSearch : public Method {
  public:
    /// `rounds` is how many turns it has anything to propose in.
    ProposalSearch(Workspace& workspace, std::uint64_t rounds)
        : workspace_(workspace), tree_(workspace), rounds_left_(rounds) {}

    Outcome run(Budget budget) final {
        if (std::exchange(found_, false)) return Outcome::Rested;
        // The cost limit stays off the root, where it would take far longer than a check.
        if (!workspace_.start()) return Outcome::Exhausted;
        workspace_.engine.pop_to(0);
        if (budget.is_spent(workspace_.progress.stats)) return Outcome::Paused;
        --rounds_left_;
        const std::optional<std::vector<Atom>> atoms = propose(workspace_, budget);
        found_ = atoms && completes(workspace_, tree_, *atoms, budget);
        has_succeeded_ = has_succeeded_ || found_;
        if (atoms || !has_succeeded_)
            score_ = found_ ? 1 : std::max(kLeastScore, (atoms ? 0.8 : 0.9) * score_);
        return found_ ? Outcome::Solution : Outcome::Rested;
    }

    [[nodiscard]] double score() const final { return rounds_left_ == 0 ? 0 : fitness_ * score_; }

  protected:
    /// From the root. Empty if it has nothing new.
    virtual std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget budget) = 0;

    /// A factor on its score, from what it has made of the model.
    void set_fitness(double factor) { fitness_ = factor; }

    /// The model has turned out not to suit it.
    void give_up() { rounds_left_ = 0; }

    static std::optional<std::vector<Atom>> ask(Guide& guide, Workspace& workspace) {
        std::vector<Atom> atoms = guide.propose(workspace.store, workspace.brancher.random());
        return atoms.empty() ? std::nullopt : std::optional(std::move(atoms));
    }

  private:
    static constexpr double kLeastScore = 0.04;

    Workspace& workspace_;
    DepthFirst tree_;
    std::uint64_t rounds_left_;
    double fitness_ = 1;
    double score_ = 1;
    bool found_ = false;
    bool has_succeeded_ = false;
};

}  // namespace bimodal::detail
