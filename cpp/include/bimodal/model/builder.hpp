// Adds expressions and constraints to a model. Equal expressions become one node.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/model/inferred_bounds.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

enum class Comparison : std::uint8_t { Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual };

class Builder {
  public:
    explicit Builder(ModelData data = {}) : data_(std::make_shared<ModelData>(std::move(data))) {}

    [[nodiscard]] const ModelData& data() const { return *data_; }

    /// The model as it is now, for a solver. Later changes go to a copy while one is held.
    [[nodiscard]] std::shared_ptr<const ModelData> snapshot() const { return data_; }

    ModelData& edit() {
        if (data_.use_count() > 1) data_ = std::make_shared<ModelData>(*data_);
        return *data_;
    }

    View affine(const View& term, Value scale, Value offset) {
        if (is_constant(term))
            return constant(checked(Wide{term.offset} * scale + offset, "a value"));
        if (scale == 0) {
            // Even times 0, a division still forbids a divisor of 0.
            if (!data().nodes[term.var].partial) return constant(checked(offset, "a value"));
            return affine(define(Op::Times, std::array{term, constant(0)}), 1, offset);
        }
        const Range bounds = data().bounds_of(term);
        checked(Wide{bounds.low} * scale + offset, "an expression");
        checked(Wide{bounds.high} * scale + offset, "an expression");
        return {term.var, checked(Wide{term.scale} * scale, "a coefficient"),
                checked(Wide{term.offset} * scale + offset, "an offset")};
    }

    View sum(std::span<const View> terms) {
        const Value offset = collect(terms);
        if (scratch_.empty()) return constant(offset);
        if (scratch_.size() == 1) return affine({scratch_[0].var}, scratch_[0].scale, offset);
        const Value sign = make_first_positive();
        return affine(define(Op::Sum, scratch_), sign, offset);
    }

    View compare(const View& a, Comparison how, const View& b) {
        if (how == Comparison::NotEqual) return compare(a, Comparison::Equal, b).complement();
        if (how == Comparison::Less) return compare(b, Comparison::LessEqual, a).complement();
        if (how == Comparison::Greater) return compare(a, Comparison::LessEqual, b).complement();
        if (how == Comparison::GreaterEqual) return compare(b, Comparison::LessEqual, a);
        const Value offset = collect(std::array{a, b.negated()});
        const Value sign = scratch_.empty() ? 1 : make_first_positive();
        // -s <= 0 is the opposite of s + 1 <= 0.
        const bool opposite = how == Comparison::LessEqual && sign < 0;
        scratch_.push_back(
            constant(checked(Wide{offset} * sign + (opposite ? 1 : 0), "a difference")));
        const View boolean =
            apply(how == Comparison::Equal ? Op::IsZero : Op::AtMostZero, scratch_);
        return opposite ? boolean.complement() : boolean;
    }

    View any_of(std::span<const View> booleans) {
        for (const View& boolean : booleans) check_boolean(boolean);
        return apply(Op::Or, booleans);
    }

    View all_of(std::span<const View> booleans) {
        Views opposites;
        for (const View& boolean : booleans) opposites.push_back(negation(boolean));
        return any_of(opposites).complement();
    }

    [[nodiscard]] View negation(const View& boolean) const {
        check_boolean(boolean);
        return boolean.complement();
    }

    View implies(const View& condition, const View& consequence) {
        const Index known = length(data().definitions);
        const View boolean = any_of(std::array{negation(condition), consequence});
        if (length(data().definitions) > known)
            edit().definitions.back().option = kWrittenAsImplication;
        return boolean;
    }

    Views is_in(std::span<const View> terms, RangeSpan set) {
        std::vector<Value> ends;
        for (const Range range : set) ends.insert(ends.end(), {range.low, range.high});
        // With no constants it would look like an operation that has none.
        const Index listed = set.empty() || terms.empty() ? kNone : intern(std::move(ends));
        Views booleans;
        for (const View& term : terms)
            booleans.push_back(
                set.empty() ? times(compare(term, Comparison::Equal, constant(0)), constant(0))
                            : apply(Op::Member, {&term, 1}, listed));
        return booleans;
    }

    View is_in(const View& term, RangeSpan set) { return is_in(std::array{term}, set)[0]; }

    View count_distinct(std::span<const View> terms) {
        return terms.empty() ? constant(0) : apply(Op::CountDistinct, terms);
    }

    /// For each bin from 0, the total size of its items.
    Views bin_loads(std::span<const View> bins, std::span<const View> sizes, Value count) {
        check_same_length(bins.size(), sizes.size(), "bins and sizes");
        if (count < 0) throw std::invalid_argument("the count of bins must not be negative");
        data().check_room_for_nodes(count);
        check_limit(Wide{count} * bins.size(), kMaxPairs, "items times bins in one bin_loads");
        const bool known = !sizes.empty() && std::ranges::all_of(sizes, is_constant);
        std::vector<Value> values;
        for (const View& size : sizes) values.push_back(size.offset);
        const Index listed = known ? intern(std::move(values)) : kNone;
        Views loads;
        for (Value bin = 0; bin < count; ++bin) {
            Views parts{constant(known ? bin : 0)};
            for (Index item = 0; item < length(bins); ++item)
                parts.push_back(known ? bins[item]
                                      : times(sizes[item], compare(bins[item], Comparison::Equal,
                                                                   constant(bin))));
            loads.push_back(known ? apply(Op::Load, parts, listed) : sum(parts));
        }
        return loads;
    }

    View exactly_one_of(const View& a, const View& b) {
        return compare(negation(a), Comparison::NotEqual, negation(b));
    }

    View times(const View& a, const View& b) {
        if (is_constant(a)) return affine(b, a.offset, 0);
        if (is_constant(b)) return affine(a, b.offset, 0);
        return define(Op::Times, std::array{std::min(a, b), std::max(a, b)});
    }

    View divide(Op op, const View& a, const View& b) {
        if (b == constant(0)) throw DivisionByZero();
        return apply(op, std::array{a, b});
    }

    View absolute(const View& term) {
        const Range bounds = data().bounds_of(term);
        if (bounds.low >= 0) return term;
        if (bounds.high <= 0) return affine(term, -1, 0);
        return define(Op::Abs, std::array{term.scale > 0 ? term : term.negated()});
    }

    View maximum(std::span<const View> terms) {
        if (terms.empty())
            throw std::invalid_argument("the minimum or maximum of no terms is undefined");
        return terms.size() == 1 ? terms[0] : apply(Op::Max, terms);
    }

    View minimum(std::span<const View> terms) {
        Views negated;
        for (const View& term : terms) negated.push_back(affine(term, -1, 0));
        return affine(maximum(negated), -1, 0);
    }

    /// One element expression for each index.
    Views elements(std::span<const View> entries, std::span<const View> indices) {
        if (entries.empty())
            throw std::invalid_argument("cannot take an element of an empty array");
        Views args(1);
        Index listed = kNone;
        if (std::ranges::all_of(entries, is_constant)) {
            std::vector<Value> values;
            for (const View& entry : entries) values.push_back(entry.offset);
            listed = intern(std::move(values));
        } else {
            args.insert(args.end(), entries.begin(), entries.end());
        }
        Views results;
        for (const View& index : indices) {
            args[0] = index;
            results.push_back(is_constant(index)
                                  ? entries[checked_index(index.offset, entries.size())]
                                  : define(Op::Element, args, listed));
        }
        return results;
    }

    /// The place of (i, j) in a row-major array, with each index kept within its own axis.
    View offset(const View& i, const View& j, Value rows, Value columns) {
        return apply(Op::Offset, std::array{i, j}, intern({rows, columns}));
    }

    void require(const View& boolean) {
        check_boolean(boolean);
        post(Op::Holds, {&boolean, 1});
    }

    /// Sets the objective, which the penalty for broken soft constraints always makes worse.
    void aim_at(const Objective& stated, const View& penalty) {
        const View total =
            sum(std::array{stated.term, stated.maximise ? penalty.negated() : penalty});
        edit().objective = {total, stated.maximise};
    }

    /// A constraint, or that a function of the arguments equals `result`.
    void post(Op op, std::span<const View> args, View result = constant(1), Index constants = kNone,
              std::uint8_t option = 0) {
        ModelData& model = edit();
        model.constraints.push_back({model.record(op, args, constants, option), result});
    }

    Index intern(std::vector<Value> values) {
        check_limit(values.size(), kMaxArguments, "entries in one table");
        std::uint64_t hash = 0;
        for (const Value value : values) hash = mix(hash, checked(value, "a value"));
        const auto known = known_constants_.find(hash);
        if (known != known_constants_.end() && *data().constants[known->second] == values)
            return known->second;
        edit().constants.push_back(share(std::move(values)));
        return known_constants_[hash] = length(data().constants) - 1;
    }

    void check_boolean(const View& term) const { data().check_boolean(term); }

  private:
    static std::uint64_t mix(std::uint64_t hash, Value value) {
        return scramble(hash + 0x9e3779b97f4a7c15ULL + static_cast<std::uint64_t>(value));
    }

    /// Leaves the terms in `scratch_`, sorted, merged and without offsets; returns the offsets'
    /// sum.
    Value collect(std::span<const View> terms) {
        Wide offset = 0;
        scratch_.clear();
        for (const View& term : terms) {
            offset += term.offset;
            if (!is_constant(term)) scratch_.push_back({term.var, term.scale, 0});
        }
        if (!std::ranges::is_sorted(scratch_)) std::ranges::sort(scratch_);
        Index kept = 0;
        for (Index k = 0; k < length(scratch_);) {
            const VarId node = scratch_[k].var;
            Wide scale = 0;
            for (; k < length(scratch_) && scratch_[k].var == node; ++k) scale += scratch_[k].scale;
            const View merged = affine({node}, checked(scale, "a coefficient"), 0);
            if (!is_constant(merged)) scratch_[kept++] = merged;
        }
        scratch_.resize(kept);
        return checked(offset, "a sum of constants");
    }

    /// So that x - y and y - x share a node. Returns the factor that it applied.
    Value make_first_positive() {
        if (scratch_[0].scale > 0) return 1;
        for (View& term : scratch_) term = term.negated();
        return -1;
    }

    View apply(Op op, std::span<const View> args, Index constants = kNone) {
        if (!std::ranges::all_of(args, is_constant)) return define(op, args, constants);
        std::vector<Value> values;
        for (const View& arg : args) values.push_back(arg.offset);
        return constant(compute(op, values, data().constants_of({.constants = constants})));
    }

    View define(Op op, std::span<const View> args, Index constants = kNone) {
        index_definitions();
        VarId& slot = find_slot(op, args, constants);
        if (slot != kNone) return {slot};
        data().check_room_for_nodes(1);
        const bool partial = is_partial(op) || std::ranges::any_of(args, [&](const View& arg) {
                                 return data().nodes[arg.var].partial;
                             });
        const Range bounds =
            infer_bounds(data(), op, args, data().constants_of({.constants = constants}));
        ModelData& model = edit();
        model.definitions.push_back(model.record(op, args, constants));
        model.nodes.push_back({bounds, Node::Expression, partial, length(model.definitions) - 1});
        return {slot = length(model.nodes) - 1};
    }

    /// Keeps the hash table at most half full.
    void index_definitions() {
        if (expressions_.size() > 2 * data().definitions.size()) return;
        expressions_.assign(std::bit_ceil(4 * data().definitions.size() + 16), kNone);
        for (VarId node = 0; node < length(data().nodes); ++node) {
            if (const Relation* relation = data().definition_of(node)) {
                find_slot(relation->op, data().arguments_of(*relation), relation->constants) = node;
            }
        }
    }

    VarId& find_slot(Op op, std::span<const View> args, Index constants) {
        std::uint64_t hash = mix(static_cast<std::uint64_t>(op), constants);
        for (const View& arg : args) hash = mix(mix(hash, arg.at(arg.var)), arg.var);
        for (;; ++hash) {
            VarId& slot = expressions_[hash & (expressions_.size() - 1)];
            if (slot == kNone) return slot;
            const Relation& known = data().definitions[data().nodes[slot].slot];
            if (known.op == op && known.constants == constants &&
                std::ranges::equal(data().arguments_of(known), args)) {
                return slot;
            }
        }
    }

    std::shared_ptr<ModelData> data_;
    std::vector<VarId> expressions_;
    std::unordered_map<std::uint64_t, Index> known_constants_;
    Views scratch_;
};

}  // namespace bimodal::detail
