// Posts the propagators of a flat model.

#include <algorithm>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/post.hpp"
#include "bimodal/constraints/all_different/shadow.hpp"
#include "bimodal/constraints/arithmetic/arithmetic.hpp"
#include "bimodal/constraints/arithmetic/function_table.hpp"
#include "bimodal/constraints/arithmetic/quadratic.hpp"
#include "bimodal/constraints/extension/bounds_element.hpp"
#include "bimodal/constraints/extension/word_element.hpp"
#include "bimodal/constraints/logic/disjunction.hpp"
#include "bimodal/constraints/logic/membership.hpp"
#include "bimodal/constraints/logic/verdict.hpp"
#include "bimodal/post/post_costs.hpp"
#include "bimodal/post/post_linear.hpp"
#include "bimodal/post/posted_model.hpp"
#include "bimodal/post/poster.hpp"
#include "bimodal/presolve/conditions.hpp"
#include "bimodal/presolve/decompose.hpp"
#include "bimodal/presolve/uses.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

inline void post_product(Engine& engine, const View& x, const View& y, const View& product) {
    if (x.var == y.var) {
        engine.post<Quadratic>(x, y, product);
    } else {
        engine.post<Product>(x, y, product);
    }
}

inline void post_element(Poster& poster, const Primitive& element) {
    Engine& engine = poster.engine();
    const Store& store = engine.store();
    const View& index = element.args[0];
    if (!element.constants) {
        Views array(element.args.begin() + 1, element.args.end());
        if (WordVariableElement::fits(store, array, index, element.result)) {
            engine.post<WordVariableElement>(store, array, index, element.result);
        } else {
            engine.post<VariableElement>(std::move(array), index, element.result);
        }
        return;
    }
    if (element.option == kByBounds) {
        engine.post<BoundsElement>(element.constants, index, element.result);
        return;
    }
    using Arrays = std::map<const void*, std::shared_ptr<RankedValues>>;
    auto& ranked = poster.cache<Arrays>()[element.constants.get()];
    if (!ranked)
        ranked = std::make_shared<RankedValues>(*element.constants, poster.store().watchdog());
    if (WordConstantElement::fits(store, index, element.result)) {
        engine.post<WordConstantElement>(store, ranked, index, element.result);
    } else {
        engine.post<ConstantElement>(ranked, index, element.result);
    }
}

/// Takes a primitive over the store's variables.
inline void post_primitive(Poster& poster, Primitive& primitive) {
    constexpr Size kPowerPairs = 4096;
    if (const GlobalKind* kind = kind_of(primitive.op)) return kind->post(poster, primitive);
    Engine& engine = poster.engine();
    Views& args = primitive.args;
    const View result = primitive.result;
    switch (primitive.op) {
        case Op::Or:
            if (poster.clauses() != nullptr) return post_or(*poster.clauses(), args, result);
            engine.post<Disjunction>(engine.store(), std::move(args), result);
            return;
        case Op::Times: return post_product(engine, args[0], args[1], result);
        case Op::Power:
            engine.post<PowerBounds>(args[0], args[1], result);
            engine.post<FunctionTable>(power, args[0], args[1], result, kPowerPairs);
            return;
        case Op::Abs: engine.post<Absolute>(args[0], result); return;
        case Op::Max: engine.post<Maximum>(std::move(args), result); return;
        case Op::Element: return post_element(poster, primitive);
        case Op::Shadow:
            engine.post<Shadow>(args[0], result,
                                Range{primitive.values()[0], primitive.values()[1]},
                                primitive.values()[2]);
            return;
        case Op::OddHallSets:
            return post_odd_hall_sets(engine, std::move(args),
                                      static_cast<Index>(primitive.values()[0]));
        case Op::Verdict:
            engine.post<Verdict>(std::move(args), result, judge_of(primitive));
            return;
        case Op::Member:
            engine.post<MemberIff>(args[0].var, preimage(args[0], ranges_in(primitive.values())),
                                   result);
            return;
        default:
            engine.post<FunctionTable>(division(primitive.op), args[0], args[1], result,
                                       kSmallPairs);
    }
}

BIMODAL_DEFINITION PostedModel::PostedModel(const Part& part, EngineKind kind, Watchdog& watchdog)
    : goal_(part.goal) {
    const Watchdog::Building building(watchdog);
    watchdog.check();
    std::vector<DomainSpec> specs = part.specs;
    watchdog.spend(std::int64_t{8} * length(specs));
    // With a log there are no passes.
    for (DomainSpec& spec : specs) spec.in_bulk = spec.in_bulk && !learns(kind);
    if (kind == EngineKind::Relaxed && !part.flat.failed())
        relaxation_ = relax(part, specs, watchdog);
    if (kind == EngineKind::Learning) reserve_core_sums(part, specs);
    engine_ = std::make_unique<Engine>(specs, watchdog);
    goal_.structure = &structure_;
    goal_.relaxation = relaxation_ ? &*relaxation_ : nullptr;
    if (learns(kind)) clauses_ = &engine_->start_log<ClauseStore>();
    if (part.flat.failed()) {
        engine_->fail();
        return;
    }
    if (is_heuristic(kind)) list_scopes(part);
    post_constraints(part);
    post_costs(part, kind, *engine_, goal_);
}

BIMODAL_DEFINITION void PostedModel::list_scopes(const Part& part) {
    const auto list = [&](const auto& constraint) {
        for_each_variable(constraint, [&](VarId x) {
            if (x != 0) structure_.scopes.add(part.places[x].var);
        });
        structure_.scopes.end_row();
    };
    std::ranges::for_each(part.flat.linears, list);
    std::ranges::for_each(part.flat.primitives, list);
}

BIMODAL_DEFINITION void PostedModel::post_constraints(const Part& part) {
    LinearPoster linears(*engine_, clauses_);
    FlatLinear located;
    for (const FlatLinear& linear : part.flat.linears) {
        engine_->store().watchdog().spend(32 + length(linear.summands));
        located = linear;
        for (auto& [x, coefficient] : located.summands) {
            coefficient *= part.places[x].scale;
            x = part.places[x].var;
        }
        located.boolean = part.locate(linear.boolean);
        linears.post(located, reach_of(part.flat, linear));
    }
    linears.finish();
    Poster poster(*engine_, clauses_, structure_, part.locate(constant(1)));
    for (Primitive primitive : part.flat.primitives) {
        for (View& arg : primitive.args) arg = part.locate(arg);
        primitive.result = part.locate(primitive.result);
        post_primitive(poster, primitive);
    }
}

}  // namespace bimodal::detail
