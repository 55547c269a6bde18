// The method that proposes what tabu search finds.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "bimodal/methods/network/network_plan.hpp"
#include "bimodal/methods/proposal_search.hpp"
#include "bimodal/methods/tabu/tabu.hpp"
#include "bimodal/methods/tabu/tabu_search.hpp"
#include "bimodal/methods/tabu/tabulate.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

class TabuMethod final : public ProposalSearch {
  public:
    TabuMethod(Workspace& workspace, const Part& part)
        : ProposalSearch(workspace, Budget::kUnlimited), part_(part) {}

  private:
    static constexpr std::int64_t kWorkOfATurn = 4'000'000;
    static constexpr std::int64_t kFirstPatience = 16;  // in turns
    /// It has no equal where a maximum is capped or the cost is of pairs.
    static constexpr double kScoreOnItsOwnGround = 30;

    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget /*budget*/) override {
        const Progress& progress = workspace.progress;
        if (!model_ && !tabulate(workspace.store)) {
            give_up();
            return std::nullopt;
        }
        const bool is_behind = !search_ || progress.cost_limit < search_->limit();
        if (is_behind || is_due_a_fresh_start()) {
            search_.emplace(*model_, workspace.brancher.random(), workspace.store.watchdog());
            patience_ = is_behind ? kFirstPatience : 4 * patience_;
            turns_in_vain_ = 0;
            if (!search_->start(is_behind ? progress.solution : std::span<const Value>())) {
                search_.reset();
                return std::nullopt;
            }
        }
        const bool found = search_->run(progress.cost_limit, kWorkOfATurn);
        turns_in_vain_ = found ? 0 : turns_in_vain_ + 1;
        if (search_->is_stuck()) give_up();
        if (!found) return std::nullopt;
        std::vector<Atom> atoms;
        for (const Value value : search_->best())
            atoms.push_back({model_->variables[atoms.size()].var, Atom::Equal, value});
        return atoms;
    }

    /// Room that a packing has spread thinly over its rows is slow to gather again, where a greedy
    /// start leaves it together.
    [[nodiscard]] bool is_due_a_fresh_start() const {
        return !model_->has_sum && !model_->rows.empty() && turns_in_vain_ >= patience_;
    }

    bool tabulate(const Store& store) {
        if (const auto network = build_network(part_, store.watchdog()))
            model_ = Tabulator(*network, store).run();
        if (!model_) return false;
        const auto has_cost_of_pairs = [](const PairwiseModel::Variable& own) {
            return std::ranges::any_of(own.edges, &PairwiseModel::Edge::is_cost);
        };
        if (model_->has_maximum || std::ranges::any_of(model_->variables, has_cost_of_pairs))
            set_fitness(kScoreOnItsOwnGround);
        return true;
    }

    const Part& part_;
    std::optional<PairwiseModel> model_;
    std::optional<TabuSearch> search_;
    std::int64_t turns_in_vain_ = 0;
    std::int64_t patience_ = kFirstPatience;
};

BIMODAL_DEFINITION std::unique_ptr<Method> make_tabu(Workspace& workspace, const Context& context) {
    return std::make_unique<TabuMethod>(workspace, context.part);
}

}  // namespace bimodal::detail
