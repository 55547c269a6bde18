// Seeded models that mix all constraints, and are large and tight enough to have conflicts.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <utility>

#include "bimodal/model/evaluate.hpp"
#include "bimodal/presolve/global_kind.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::testing {

using namespace bimodal::detail;  // NOLINT(*-using-namespace)

/// Each constraint is drawn until it fits a hidden assignment, so most models have a solution.
class RandomModel {
  public:
    explicit RandomModel(std::uint64_t seed) : random_(seed), width_(3 + random_.below(5)) {
        const Value stretch = random_.chance(0.15) ? 40 : 1;
        for (Index k = 6 + random_.below(6); k > 0; --k) {
            const Value top = random_.chance(0.2)   ? 1
                              : random_.chance(0.2) ? width_ * stretch
                                                    : width_ - 1;
            variables_.push_back(builder_.edit().add_variable(Range{top > width_ ? -3 : 0, top}));
            hidden_.push_back(random_.below(top + 1));
        }
        for (Index k = 3 + random_.below(8); k > 0; --k)
            random_.chance(0.35) ? add_global() : add_boolean();
        Views costs = preferred_;
        for (Index k = 0; k < 5; ++k)
            costs.push_back(builder_.affine(number(1), between(-9, 9), 0));
        builder_.edit().objective = {builder_.sum(costs), random_.chance(0.5)};
    }

    [[nodiscard]] std::shared_ptr<const ModelData> data() const { return builder_.snapshot(); }

  private:
    Value between(Value low, Value high) { return low + random_.below(high - low + 1); }
    View variable() { return variables_[random_.below(variables_.size())]; }

    Views some(Index count) {
        Views terms = variables_;
        for (Index k = 0; k < count; ++k)
            std::swap(terms[k], terms[k + random_.below(length(terms) - k)]);
        terms.resize(count);
        if (random_.chance(0.2)) terms[0] = number(1);
        return terms;
    }

    View number(Index depth) {
        if (depth == 0 || random_.chance(0.35)) return variable();
        const View a = number(depth - 1);
        const View b = number(depth - 1);
        switch (random_.below(9)) {
            case 0: return builder_.times(a, b);
            case 1: return builder_.absolute(builder_.sum(std::array{a, b.negated()}));
            case 2: return builder_.maximum(std::array{a, b, variable()});
            case 3:
                return builder_.divide(random_.chance(0.5) ? Op::FloorDiv : Op::TruncMod, a,
                                       builder_.affine(builder_.absolute(variable()), 1, 1));
            case 4: return element();
            case 5: return boolean(depth - 1);
            default:
                return builder_.sum(
                    std::array{builder_.affine(a, between(-3, 3), 0), b, variable()});
        }
    }

    View element() {
        const bool fixed = random_.chance(0.5);
        Views entries(width_);
        for (View& entry : entries) entry = fixed ? constant(between(-5, 30)) : variable();
        const View index = variable();
        return builder_.elements(entries, {&index, 1})[0];
    }

    View boolean(Index depth) {
        if (depth > 0 && random_.chance(0.4))
            return builder_.any_of(std::array{boolean(depth - 1), boolean(depth - 1).complement()});
        const View left = number(depth);
        const View right = random_.chance(0.5) ? variable() : constant(between(0, width_));
        return builder_.compare(left, static_cast<Comparison>(random_.below(6)), right);
    }

    void add_boolean() {
        const View own = boolean(2);
        try {
            builder_.require(Evaluator(builder_.data(), hidden_)(own) == 1 || random_.chance(0.1)
                                 ? own
                                 : own.complement());
        } catch (const std::out_of_range&) {
            builder_.require(own);
        }
    }

    Argument argument_for(const Parameter& parameter, Index place, Index count) {
        Argument argument;
        if (parameter.takes == Parameter::Terms) argument.terms = some(count);
        for (Index k = 0; k < count && (parameter.takes == Parameter::Booleans ||
                                        parameter.takes == Parameter::Presence);
             ++k)
            argument.terms.push_back(parameter.takes == Parameter::Presence && random_.chance(0.6)
                                         ? constant(1)
                                         : boolean(0));
        if (parameter.takes == Parameter::Number) argument.values = {between(0, 1) + place - 1};
        for (Index k = 0; parameter.takes == Parameter::Triples && k < 8 * width_; ++k)
            argument.values.insert(argument.values.end(),
                                   {between(0, 3), between(0, width_ - 1), between(0, 3)});
        if (parameter.takes == Parameter::Term) argument.terms = {constant(between(2, width_))};
        if (parameter.takes == Parameter::Choice)
            argument.values = {random_.chance(0.7) ? 0 : random_.below(9)};
        if (parameter.takes == Parameter::Keyword && random_.chance(0.2)) argument.values = {0};
        for (Index k = 0; parameter.takes == Parameter::Rows && k < 12 * count * count; ++k)
            argument.values.push_back(random_.below(width_));
        for (Index k = 0; parameter.takes == Parameter::Square && k < count * count; ++k)
            argument.values.push_back(random_.chance(0.3) ? between(1, 4) : 0);
        for (Index k = 0; parameter.takes == Parameter::Values && k < count; ++k)
            argument.values.push_back(k);
        for (Index k = 0; parameter.takes == Parameter::Counts && k < count; ++k) {
            const View own = random_.chance(0.2) ? variable() : constant(random_.below(3) / 2);
            argument.terms.insert(argument.terms.end(),
                                  {own, is_constant(own) ? constant(own.offset + 1) : own});
        }
        return argument;
    }

    /// The arguments follow from the kind's parameters, so a new kind is tested too.
    void add_global() {
        const GlobalKind& kind =
            global_kinds()[random_.chance(0.3) ? 0 : random_.below(global_kinds().size())];
        const Index count = 2 + random_.below(std::min<Index>(5, width_ - 1));
        Arguments arguments;
        for (const Parameter& parameter : kind.parameters)
            arguments.push_back(argument_for(parameter, length(arguments), count));
        Global global;
        try {
            global = kind.pack(arguments);
        } catch (const std::invalid_argument&) {
            return;  // a size was a negative number
        }
        if (random_.chance(0.15)) global.condition = boolean(0);
        if (random_.chance(0.05)) {
            preferred_.push_back(builder_.affine(reify(builder_, global), between(-9, 9), 0));
        } else {
            post(builder_, global);
        }
    }

    Random random_;
    Index width_;
    Builder builder_;
    Views variables_;
    Views preferred_;
    Assignment hidden_{0};
};

}  // namespace bimodal::testing
