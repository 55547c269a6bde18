// The steps from a model to the variables of an engine.

#include <memory>
#include <span>
#include <vector>

#include "bimodal/learning/clause_store.hpp"
#include "bimodal/methods/local_search/network_plan.hpp"
#include "bimodal/post/post_costs.hpp"
#include "bimodal/post/posted_model.hpp"
#include "bimodal/presolve/flatten.hpp"
#include "bimodal/presolve/passes/cliques.hpp"
#include "bimodal/presolve/passes/divisibility.hpp"
#include "bimodal/presolve/passes/implied_counts.hpp"
#include "bimodal/presolve/passes/permuted_sums.hpp"
#include "bimodal/presolve/passes/plain_terms.hpp"
#include "bimodal/presolve/passes/simplify.hpp"
#include "bimodal/presolve/passes/task_cliques.hpp"
#include "bimodal/presolve/representation.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION void CompiledModel::compile(const ModelData& model,
                                               std::span<const View> also_used,
                                               const CompileSettings& settings,
                                               Watchdog& watchdog) {
    watchdog.check();
    FlatModel flat(model);
    Views used(also_used.begin(), also_used.end());
    for (const View& boolean : settings.assumed)
        flat.restrict(used.emplace_back(boolean), Range{1, 1});
    Flattener flattener(model, used, flat, watchdog);
    flattener.run();
    Simplifier(flat, settings.rewrite, watchdog).run();
    if (settings.rewrite && !flat.failed()) {
        CliqueFinder(flat, watchdog).run();
        ImpliedCounts(flat, watchdog).run();
        add_permuted_sums(flat, watchdog);
        TaskCliques(flat, watchdog).run();
    }
    if (!flat.failed()) PlainTerms(flat, watchdog).run();
    if (!flat.failed() && equations_clash(flat)) flat.fail();
    const auto cost = settings.cost && !flat.failed() ? std::optional(flat.resolve(*settings.cost))
                                                      : std::nullopt;
    costs_ = std::make_shared<CostPlan>(flat, cost, settings.kind, watchdog);
    create_variables(flat, flattener, settings, watchdog);
    list_model_variables(model);
    if (learns(settings.kind)) clauses_ = &engine_->start_log<ClauseStore>();
    if (flat.failed()) return engine_->fail();
    for (const View& term : also_used) static_cast<void>(locate(term));
    structure_ = {};
    if (is_heuristic(settings.kind)) list_scopes(flat);
    if (settings.kind == EngineKind::Heuristic) {
        NetworkPlan plan{flat, places_, {{}, {}}, cost};
        for (const View& term : settings.searched) plan.tiers[0].push_back(flat.resolve(term).var);
        for (VarId node = 1; node < length(model.nodes); ++node) {
            if (model.nodes[node].kind == Node::Variable)
                plan.tiers[1].push_back(flat.resolve({node}).var);
        }
        network_ = build_network(plan, watchdog);
    }
    post_constraints(flat);
    costs_->post(*engine_, places_);
    places_.resize(model.nodes.size());
}

BIMODAL_DEFINITION void CompiledModel::describe(Goal& goal) const {
    goal.distinguishing = distinguishing_;
    goal.variable_count = zero_ + 1;
    goal.structure = &structure_;
    goal.has_all_different = !structure_.distinct.empty();
    goal.network = network_.get();
    costs_->fill(goal);
}

BIMODAL_DEFINITION void CompiledModel::create_variables(FlatModel& flat, const Flattener& flattener,
                                                        const CompileSettings& settings,
                                                        Watchdog& watchdog) {
    RepresentationChooser chooser(flat, settings.domains);
    std::vector<DomainSpec> specs;
    std::vector<ValueSet> negated;
    places_.assign(flat.variable_count(), View{kNone});
    for (VarId x = 1; x < flat.variable_count(); ++x) {
        watchdog.spend(8);
        if (!flattener.has_variable(x) || flat.resolve({x}).var != x) continue;
        places_[x] = {length(specs), chooser.stores_negated(x) ? -1 : 1};
        const RangeSpan domain = chooser.stores_negated(x)
                                     ? negated.emplace_back(image({x, -1}, flat.domain(x)))
                                     : flat.domain(x);
        // With a log there are no passes.
        const bool in_bulk = chooser.is_pruned_in_bulk(x) && !learns(settings.kind);
        specs.push_back({domain, chooser.choose(x), in_bulk});
    }
    // Constants are views of one fixed variable. It comes last, so arrays start a cache line.
    zero_ = length(specs);
    places_[0] = {zero_};
    specs.push_back({flat.domain(0), Representation::Bitset});
    for (VarId x = 1; x < flat.variable_count(); ++x) {
        if (!flattener.has_variable(x) || places_[x].var != kNone) continue;
        places_[x] = locate(flat.resolve({x}));
    }
    specs.insert(specs.end(), costs_->extra_count(),
                 {{&costs_->extra_range(), 1}, Representation::Bitset});
    engine_ = std::make_unique<Engine>(specs, watchdog);
}

BIMODAL_DEFINITION void CompiledModel::list_scopes(const FlatModel& flat) {
    const auto add = [&](VarId x) {
        if (x != 0) structure_.scopes.add(places_[x].var);
    };
    for (const FlatLinear& linear : flat.linears) {
        for (const Summand summand : linear.summands) add(summand.var);
        add(linear.boolean.var);
        structure_.scopes.end_row();
    }
    for (const Primitive& primitive : flat.primitives) {
        for (const View& arg : primitive.args) add(arg.var);
        add(primitive.result.var);
        structure_.scopes.end_row();
    }
}

BIMODAL_DEFINITION void CompiledModel::list_model_variables(const ModelData& model) {
    BitArray distinguishes(zero_ + 1);
    slots_.clear();
    for (VarId node = 0; node < length(model.nodes); ++node) {
        if (model.nodes[node].kind != Node::Expression) slots_.push_back(node);
        if (model.nodes[node].kind == Node::Variable) distinguishes.set(places_[node].var);
    }
    distinguishing_.clear();
    distinguishes.for_each([&](VarId x) { distinguishing_.push_back(x); });
}

}  // namespace bimodal::detail
