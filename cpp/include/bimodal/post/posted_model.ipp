// Posts the propagators of a flat model.

#include <map>
#include <memory>
#include <utility>

#include "bimodal/constraints/all_different/shadow.hpp"
#include "bimodal/constraints/arithmetic/arithmetic.hpp"
#include "bimodal/constraints/arithmetic/function_table.hpp"
#include "bimodal/constraints/arithmetic/quadratic.hpp"
#include "bimodal/constraints/extension/word_element.hpp"
#include "bimodal/constraints/logic/disjunction.hpp"
#include "bimodal/constraints/logic/membership.hpp"
#include "bimodal/constraints/logic/verdict.hpp"
#include "bimodal/post/post_linear.hpp"
#include "bimodal/post/posted_model.hpp"
#include "bimodal/post/poster.hpp"
#include "bimodal/presolve/conditions.hpp"
#include "bimodal/presolve/decompose.hpp"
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
                                Range{primitive.values()[0], primitive.values()[1]});
            return;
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

BIMODAL_DEFINITION void CompiledModel::post_constraints(FlatModel& flat) {
    LinearPoster linears(*engine_, clauses_);
    for (FlatLinear& linear : flat.linears) {
        engine_->store().watchdog().spend(32);
        const Wide reach = reach_of(flat, linear);
        for (Summand& summand : linear.summands) {
            summand = {places_[summand.var].var, summand.coefficient * places_[summand.var].scale};
        }
        linear.boolean = locate(linear.boolean);
        linears.post(linear, reach);
    }
    linears.finish();
    Poster poster(*engine_, clauses_, structure_, locate(constant(1)));
    for (Primitive& listed : flat.primitives) {
        Primitive primitive = std::move(listed);  // so that its memory goes at once
        for (View& arg : primitive.args) arg = locate(arg);
        primitive.result = locate(primitive.result);
        post_primitive(poster, primitive);
    }
}

}  // namespace bimodal::detail
