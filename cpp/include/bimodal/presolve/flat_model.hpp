// A model on its way to becoming a solver: variables and primitive constraints, no expressions.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/variable.hpp"
#include "bimodal/presolve/postsolve.hpp"
#include "bimodal/search/goal.hpp"
#include "bimodal/support/pair_map.hpp"

namespace bimodal::detail {

/// Variables are numbered as the model's nodes are, with more at the end. A variable may have
/// been replaced by a view of another, so views are resolved before use.
class FlatModel {
  public:
    std::vector<FlatLinear> linears;
    std::vector<Primitive> primitives;

    std::optional<View> cost;  // to be minimised
    Views kept;                // terms that the caller needs a variable for
    std::vector<std::pair<View, Value>> hints;
    std::vector<Phase> search;  // its terms are the last of `kept`
    Postsolve postsolve;

    /// With only the variable 0.
    FlatModel() { add_variable({0, 0}); }

    explicit FlatModel(const ModelData& model) {
        variables_.reserve(model.nodes.size());
        for (VarId node = 0; node < length(model.nodes); ++node) {
            const RangeSpan domain = model.domain_of(node);
            add_variable(model.nodes[node].bounds);
            if (domain.size() > 1) variables_.back().ranges.assign(domain.begin(), domain.end());
            variables_.back().distinguishes = model.nodes[node].kind == Node::Variable;
        }
    }

    [[nodiscard]] Index variable_count() const { return length(variables_); }
    [[nodiscard]] bool failed() const { return failed_; }
    void fail() { failed_ = true; }

    View add_variable(Range bounds) {
        variables_.push_back({bounds, {}, View{variable_count()}});
        return {variable_count() - 1};
    }

    /// Whether two solutions that differ in it are two for the user.
    [[nodiscard]] bool distinguishes(VarId x) const { return variables_[x].distinguishes; }
    void set_distinguishes(VarId x, bool does) { variables_[x].distinguishes = does; }

    /// A variable that is removed is in no constraint. If it needs a value, postsolve gives it.
    [[nodiscard]] bool is_removed(VarId x) const { return variables_[x].is_removed; }
    void remove(VarId x) { variables_[x].is_removed = true; }

    /// Whether it is neither removed, replaced nor fixed.
    [[nodiscard]] bool is_open(VarId x) const {
        const Entry& entry = variables_[x];
        return !entry.is_removed && entry.stand_in.var == x && entry.bounds.size() != 1;
    }

    /// Removes the variable that the constraint defines, as `Postsolve::Step` says.
    void leave_to_postsolve(FlatLinear definition) {
        remove(definition.part != kNone ? definition.part : definition.boolean.var);
        postsolve.steps.emplace_back(std::move(definition));
    }

    /// Of a variable that is not replaced.
    [[nodiscard]] RangeSpan domain(VarId x) const {
        const Entry& entry = variables_[x];
        return entry.ranges.empty() ? RangeSpan(&entry.bounds, 1) : RangeSpan(entry.ranges);
    }

    [[nodiscard]] Range hull(VarId x) const { return variables_[x].bounds; }

    Range bounds(const View& view) {
        const View own = resolve(view);
        return own.over(hull(own.var));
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
        ValueSet left = intersection_of(domain(own.var), preimage(own, allowed));
        if (left.empty()) return fail();
        entry.bounds = {left.front().low, left.back().high};
        entry.ranges = left.size() == 1 ? ValueSet() : std::move(left);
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
        if (distinguishes(y)) set_distinguishes(view.var, true);
    }

    void add_linear(std::span<const View> terms, bool equality, View boolean = constant(1)) {
        FlatLinear& linear = linears.emplace_back(FlatLinear{{}, 0, boolean, equality});
        for (const View& term : terms) {
            linear.summands.push_back({term.var, term.scale});
            linear.constant += term.offset;
        }
    }

    /// `array[index]`, as a new variable.
    View add_look_up(const View& index, std::vector<Value> array) {
        std::vector<Value> reached;
        for_each_in(domain(index.var), [&](Value x) { reached.push_back(array[index.at(x)]); });
        const ValueSet values = set_of(reached);
        const View entry = add_variable({values.front().low, values.back().high});
        restrict(entry, values);
        primitives.push_back({Op::Element, {index}, entry, share(std::move(array))});
        return entry;
    }

    /// The same for a term of a sum, whose holes do not matter.
    View add_summed_look_up(const View& index, std::vector<Value> array) {
        if (!is_long_look_up(array)) return add_look_up(index, std::move(array));
        const auto [low, high] = std::ranges::minmax(array);
        primitives.push_back(
            {Op::Element, {index}, add_variable({low, high}), share(std::move(array)), kByBounds});
        return primitives.back().result;
    }

    /// Without the literals that are known to be false, and not at all if one is true.
    void add_clause(Views literals) {
        if (!drop_false(literals)) primitives.push_back({Op::Or, std::move(literals)});
    }

    View any_of(Views literals) {
        if (drop_false(literals)) return constant(1);
        if (literals.size() < 2) return literals.empty() ? constant(0) : literals[0];
        primitives.push_back({Op::Or, std::move(literals), add_variable({0, 1})});
        return primitives.back().result;
    }

    /// The Boolean that the terms add up to at most 0.
    View is_at_most_zero(const Views& terms) {
        add_linear(terms, false, add_variable({0, 1}));
        return linears.back().boolean;
    }

    /// The Boolean `term == value`; one for all who ask.
    View equals(const View& term, Value value) {
        const View own = resolve(term);
        const auto root = own.solve(value);
        if (!root || !holds(domain(own.var), *root)) return constant(0);
        if (is_constant(own)) return constant(1);
        VarId& known = equalities_.slot_of(own.var, *root);
        if (known == kNone) {
            known = add_variable({0, 1}).var;
            add_linear(std::array{View{own.var}, constant(-*root)}, true, {known});
        }
        return {known};
    }

    /// One copy for all who ask with the same place in the model's constants.
    Constants shared_copy(std::span<const Value> values) {
        Constants& copy = copies_[values.data()];
        return copy ? copy : copy = share({values.begin(), values.end()});
    }

    /// Whether there is room for this many more Booleans that a constraint could do without.
    bool afford_pairs(std::int64_t count) {
        if (count > pairs_left_) return false;
        pairs_left_ -= count;
        return true;
    }

  private:
    /// Returns whether one is true.
    bool drop_false(Views& literals) {
        std::erase_if(literals, [&](const View& literal) { return bounds(literal).high == 0; });
        return std::ranges::any_of(literals,
                                   [&](const View& literal) { return bounds(literal).low == 1; });
    }

    struct Entry {
        Range bounds;
        ValueSet ranges;  // empty if there are no holes
        View stand_in;    // itself, until it is replaced
        bool distinguishes = false;
        bool is_removed = false;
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
    PairMap equalities_;
    std::map<const Value*, Constants> copies_;
    std::int64_t pairs_left_ = 300'000;
    bool failed_ = false;
};

}  // namespace bimodal::detail
