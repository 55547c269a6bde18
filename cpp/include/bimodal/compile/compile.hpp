// Makes an engine from a model. The same model and settings always give the same engine.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bimodal/compile/cliques.hpp"
#include "bimodal/compile/flatten.hpp"
#include "bimodal/compile/post_linear.hpp"
#include "bimodal/compile/post_primitive.hpp"
#include "bimodal/compile/representation.hpp"
#include "bimodal/model/evaluate.hpp"

namespace bimodal::detail {

class CompiledModel {
  public:
    /// `also_used` are terms that `locate` will be asked about.
    CompiledModel(const ModelData& model, std::span<const View> also_used, CompileSettings settings,
                  Watchdog& watchdog) {
        try {
            compile(model, also_used, settings, watchdog);
        } catch (const std::overflow_error&) {
            // A view of a view can overflow where the equality between them does not.
            if (!std::exchange(settings.rewrite, false)) throw;
            compile(model, also_used, settings, watchdog);
        }
    }

    /// Not started yet.
    [[nodiscard]] Engine& engine() const { return *engine_; }

    /// Whether the solver has a variable for this node of the model.
    [[nodiscard]] bool knows(VarId node) const {
        return node < length(places_) && places_[node].var != kNone;
    }

    /// A term of the model, over the store's variables.
    [[nodiscard]] View locate(const View& term) const {
        const View& place = places_[term.var];
        if (place.var == zero_) return {zero_, 1, term.at(place.offset)};
        return {place.var, checked(Wide{term.scale} * place.scale, "a coefficient"),
                checked(Wide{term.scale} * place.offset + term.offset, "an offset")};
    }

    [[nodiscard]] const std::vector<VarId>& distinguishing() const { return distinguishing_; }

    /// When every variable is fixed.
    [[nodiscard]] Assignment assignment() const {
        Assignment values;
        values.reserve(slots_.size());
        for (const VarId node : slots_) values.push_back(engine_->store().value(places_[node]));
        return values;
    }

  private:
    void compile(const ModelData& model, std::span<const View> also_used, CompileSettings settings,
                 Watchdog& watchdog) {
        watchdog.check();
        FlatModel flat(model);
        Flattener flattener(model, also_used, flat, watchdog);
        flattener.run();
        Simplifier(flat, settings.rewrite, watchdog).run();
        if (settings.rewrite && !flat.failed()) CliqueFinder(flat, watchdog).run();
        create_variables(flat, flattener, settings.domains, watchdog);
        list_model_variables(model);
        if (flat.failed()) return engine_->fail();
        for (const View& term : also_used) static_cast<void>(locate(term));
        post_constraints(flat);
        places_.resize(model.nodes.size());
    }

    void create_variables(FlatModel& flat, const Flattener& flattener, DomainKind preference,
                          Watchdog& watchdog) {
        RepresentationChooser chooser(flat, preference);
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
            specs.push_back({domain, chooser.choose(x)});
        }
        // Constants are views of one fixed variable. It comes last, so arrays start a cache line.
        zero_ = length(specs);
        places_[0] = {zero_};
        specs.push_back({flat.domain(0), Representation::Bitset});
        for (VarId x = 1; x < flat.variable_count(); ++x) {
            if (!flattener.has_variable(x) || places_[x].var != kNone) continue;
            places_[x] = locate(flat.resolve({x}));
        }
        engine_ = std::make_unique<Engine>(specs, watchdog);
    }

    void list_model_variables(const ModelData& model) {
        BitArray distinguishes(zero_ + 1);
        slots_.clear();
        for (VarId node = 0; node < length(model.nodes); ++node) {
            if (model.nodes[node].kind != Node::Expression) slots_.push_back(node);
            if (model.nodes[node].kind == Node::Variable) distinguishes.set(places_[node].var);
        }
        distinguishing_.clear();
        distinguishes.for_each([&](VarId x) { distinguishing_.push_back(x); });
    }

    void post_constraints(FlatModel& flat) {
        LinearPoster linears(*engine_);
        for (FlatLinear& linear : flat.linears) {
            engine_->store().watchdog().spend(32);
            const Wide reach = reach_of(flat, linear);
            for (Summand& summand : linear.summands) {
                summand = {places_[summand.var].var,
                           summand.coefficient * places_[summand.var].scale};
            }
            linear.truth = locate(linear.truth);
            linears.post(linear, reach);
        }
        linears.finish();
        PrimitivePoster primitives(*engine_, locate(constant(1)));
        for (Primitive& primitive : flat.primitives) {
            for (View& arg : primitive.args) arg = locate(arg);
            primitive.result = locate(primitive.result);
            primitives.post(std::move(primitive));
        }
    }

    std::unique_ptr<Engine> engine_;
    Views places_;  // by node
    std::vector<VarId> slots_;
    std::vector<VarId> distinguishing_;
    VarId zero_ = 0;
};

}  // namespace bimodal::detail
