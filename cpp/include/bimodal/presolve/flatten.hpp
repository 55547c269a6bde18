// Turns the expressions that a model uses into variables and primitive constraints.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/model/usage.hpp"
#include "bimodal/presolve/decompose.hpp"

namespace bimodal::detail {

class Flattener {
  public:
    /// `also_used` are terms that need a variable besides those in constraints.
    Flattener(const ModelData& model, std::span<const View> also_used, FlatModel& flat,
              Watchdog& watchdog)
        : model_(model),
          flat_(flat),
          watchdog_(watchdog),
          decomposer_(flat, watchdog),
          uses_(model.nodes.size()) {
        for (const View& term : also_used) uses_[term.var].needs_variable = true;
        for (const Constraint& constraint : model.constraints) {
            note_uses(constraint.relation);
            uses_[constraint.result.var].needs_variable = true;
        }
        for_each_used_definition(
            model, [&](VarId node) { return uses_[node].any(); },
            [&](const Relation& definition) { note_uses(definition); });
        choose_what_to_inline();
    }

    void run() {
        for (const Constraint& constraint : model_.constraints)
            add(constraint.relation, constraint.result);
        for (VarId node = length(model_.nodes) - 1; node > 0; --node) {
            const Relation* definition = model_.definition_of(node);
            if (definition == nullptr) continue;
            uses_[node].any() && !uses_[node].inlined ? add(*definition, {node})
                                                      : flat_.remove(node);
        }
    }

  private:
    /// A sum of more terms than this is not copied into several others.
    static constexpr std::uint8_t kShortSum = 4;

    struct NodeUses {
        std::uint8_t in_sums = 0;     // counts stop at kShortSum + 1
        std::uint8_t length = 1;      // what it adds to a sum that uses it
        std::uint8_t in_clauses = 0;  // as a clause within a clause
        bool needs_variable = false;
        bool inlined = false;

        [[nodiscard]] bool any() const { return needs_variable || in_sums > 0 || in_clauses > 0; }
    };

    static std::uint8_t capped(int count) {
        return static_cast<std::uint8_t>(std::min(count, kShortSum + 1));
    }

    void note_uses(const Relation& relation) {
        watchdog_.spend(4 + relation.argument_count);
        for (const View& arg : model_.arguments_of(relation)) {
            NodeUses& uses = uses_[arg.var];
            if (is_linear(relation.op)) {
                uses.in_sums = capped(uses.in_sums + 1);
            } else if (const Relation* own = model_.definition_of(arg.var);
                       relation.op == Op::Or && own != nullptr && own->op == Op::Or &&
                       arg == View{arg.var}) {
                uses.in_clauses = capped(uses.in_clauses + 1);
            } else {
                uses.needs_variable = true;
            }
        }
    }

    void choose_what_to_inline() {
        for (VarId node = 1; node < length(model_.nodes); ++node) {
            const Relation* definition = model_.definition_of(node);
            NodeUses& uses = uses_[node];
            uses.inlined = uses.in_clauses == 1 && uses.in_sums == 0 && !uses.needs_variable;
            if (definition == nullptr || definition->op != Op::Sum || uses.needs_variable) continue;
            std::uint8_t terms = 0;
            for (const View& arg : model_.arguments_of(*definition))
                terms = capped(terms + uses_[arg.var].length);
            uses.inlined = uses.in_sums == 1 || terms <= kShortSum;
            if (uses.inlined) uses.length = terms;
        }
    }

    void add(const Relation& relation, const View& result) {
        const auto args = model_.arguments_of(relation);
        if (is_linear(relation.op)) return add_linear(relation.op, args, result);
        const GlobalKind* kind = kind_of(relation.op);
        if (kind != nullptr && kind->check != nullptr) kind->check(model_, args);
        decomposer_.add(
            {relation.op,
             relation.op == Op::Or ? literals_of(args) : Views(args.begin(), args.end()), result,
             relation.constants == kNone ? nullptr : model_.constants[relation.constants],
             relation.option});
    }

    /// `a | b | c` is built as one clause within another.
    [[nodiscard]] Views literals_of(std::span<const View> args) const {
        Views literals;
        for (Views pending(args.rbegin(), args.rend()); !pending.empty();) {
            const View literal = pending.back();
            pending.pop_back();
            if (!uses_[literal.var].inlined) {
                literals.push_back(literal);
                continue;
            }
            const auto inner = model_.arguments_of(*model_.definition_of(literal.var));
            pending.insert(pending.end(), inner.rbegin(), inner.rend());
        }
        return literals;
    }

    void add_linear(Op op, std::span<const View> args, const View& result) {
        FlatLinear linear{{}, 0, op == Op::Sum ? constant(1) : result, op != Op::AtMostZero};
        linear.summands.reserve(args.size());
        pending_.clear();
        for (const View& arg : args) pending_.emplace_back(arg, 1);
        const auto take = [&](const View& term, Value factor) {
            linear.constant += Wide{term.offset} * factor;
            return checked(Wide{term.scale} * factor, "a coefficient");
        };
        if (op == Op::Sum) linear.summands.push_back({result.var, take(result, -1)});
        while (!pending_.empty()) {
            watchdog_.spend(16);
            const auto [term, factor] = pending_.back();
            pending_.pop_back();
            const Value coefficient = take(term, factor);
            if (!uses_[term.var].inlined) {
                if (!is_constant(term)) linear.summands.push_back({term.var, coefficient});
                continue;
            }
            for (const View& arg : model_.arguments_of(*model_.definition_of(term.var)))
                pending_.emplace_back(arg, coefficient);
        }
        flat_.linears.push_back(std::move(linear));
    }

    const ModelData& model_;
    FlatModel& flat_;
    Watchdog& watchdog_;
    Decomposer decomposer_;
    std::vector<NodeUses> uses_;
    std::vector<std::pair<View, Value>> pending_;
};

}  // namespace bimodal::detail
