// A model on its way to becoming a solver: variables and primitive constraints, no expressions.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/summand.hpp"
#include "bimodal/engine/variable.hpp"
#include "bimodal/model/model_data.hpp"

namespace bimodal::detail {

/// truth <-> (the summands plus the constant) == 0, or <= 0
struct FlatLinear {
    std::vector<Summand> summands;
    Wide constant = 0;
    View truth;
    bool equality = true;
    bool keeps_holes = false;
    VarId part = kNone;  // the variable that it defines, if that stands for a part of a longer sum
};

struct Primitive {
    Op op = Op::Holds;
    Views args;
    View result = constant(1);
    Constants constants = nullptr;
    std::uint8_t option = 0;

    [[nodiscard]] std::span<const Value> values() const {
        return constants ? std::span(*constants) : std::span<const Value>();
    }
};

/// Variables are numbered as the model's nodes are, with more at the end. A variable may have
/// been replaced by a view of another, so views are resolved before use.
class FlatModel {
  public:
    std::vector<FlatLinear> linears;
    std::vector<Primitive> primitives;

    explicit FlatModel(const ModelData& model) {
        variables_.reserve(model.nodes.size());
        for (VarId node = 0; node < length(model.nodes); ++node) {
            const RangeSpan domain = model.domain_of(node);
            add_variable(model.nodes[node].bounds);
            if (domain.size() > 1) variables_.back().ranges.assign(domain.begin(), domain.end());
        }
    }

    [[nodiscard]] Index variable_count() const { return length(variables_); }
    [[nodiscard]] bool failed() const { return failed_; }
    void fail() { failed_ = true; }

    View add_variable(Range bounds) {
        variables_.push_back({bounds, {}, View{variable_count()}});
        return {variable_count() - 1};
    }

    /// Of a variable that is not replaced.
    [[nodiscard]] RangeSpan domain(VarId x) const {
        const Entry& entry = variables_[x];
        return entry.ranges.empty() ? RangeSpan(&entry.bounds, 1) : RangeSpan(entry.ranges);
    }

    [[nodiscard]] Range hull(VarId x) const { return variables_[x].bounds; }

    Range bounds(const View& view) {
        const View own = resolve(view);
        const auto [low, high] =
            std::minmax({own.at(hull(own.var).low), own.at(hull(own.var).high)});
        return {low, high};
    }

    Size size(const View& view) { return size_of(domain(resolve(view).var)); }

    /// The same term over a variable that is neither replaced nor fixed, or as a constant.
    View resolve(const View& view) {
        const View stand_in = find(view.var);
        const Range bounds = hull(stand_in.var);
        if (bounds.low == bounds.high) return constant(view.at(stand_in.at(bounds.low)));
        return stand_in.var == view.var ? view : compose(view, stand_in);
    }

    void restrict(const View& view, RangeSpan allowed) {
        const View own = resolve(view);
        Entry& entry = variables_[own.var];
        ValueSet kept = intersection_of(domain(own.var), preimage(own, allowed));
        if (kept.empty()) return fail();
        entry.bounds = {kept.front().low, kept.back().high};
        entry.ranges = kept.size() == 1 ? ValueSet() : std::move(kept);
    }

    void restrict(const View& view, Range allowed) {
        const Range now = bounds(view);
        if (allowed.low > allowed.high) return fail();
        if (now.low < allowed.low || now.high > allowed.high)
            restrict(view, RangeSpan(&allowed, 1));
    }

    void exclude(const View& view, Value value) {
        const Range point{value, value};
        restrict(view, complement_of({&point, 1}));
    }

    /// Replaces y by a view of another variable; both are resolved.
    void replace(VarId y, const View& view) {
        restrict(view, domain(y));
        variables_[y].stand_in = view;
    }

    void add_linear(std::span<const View> terms, bool equality, View truth = constant(1)) {
        FlatLinear& linear = linears.emplace_back(FlatLinear{{}, 0, truth, equality});
        for (const View& term : terms) {
            linear.summands.push_back({term.var, term.scale});
            linear.constant += term.offset;
        }
    }

  private:
    struct Entry {
        Range bounds;
        ValueSet ranges;  // empty if there are no holes
        View stand_in;    // itself, until it is replaced
    };

    static View compose(const View& outer, const View& inner) {
        return {inner.var, checked(Wide{outer.scale} * inner.scale, "a coefficient"),
                checked(Wide{outer.scale} * inner.offset + outer.offset, "an offset")};
    }

    /// Union-find with path halving.
    View find(VarId x) {
        View found{x};
        while (variables_[found.var].stand_in.var != found.var) {
            View& link = variables_[found.var].stand_in;
            link = compose(link, variables_[link.var].stand_in);
            found = compose(found, link);
        }
        return found;
    }

    std::vector<Entry> variables_;
    bool failed_ = false;
};

}  // namespace bimodal::detail
