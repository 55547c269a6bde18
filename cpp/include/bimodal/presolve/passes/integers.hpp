// Makes an integer variable of each of many sets of Booleans of which one is true, or at most one.
// Each Boolean then says that the variable has a value.
//
// It keeps every solution. Where only an optimum is wanted, a clause is such a set too, if nothing
// speaks for a second true literal.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include "bimodal/presolve/booleans/disjoint_family.hpp"
#include "bimodal/presolve/booleans/locks.hpp"
#include "bimodal/presolve/booleans/normal_form.hpp"
#include "bimodal/presolve/booleans/value_numbers.hpp"

namespace bimodal::detail {

class IntegerFinder {
  public:
    explicit IntegerFinder(NormalForm& form)
        : form_(form),
          flat_(form.flat),
          counts_(form.counts().all),
          roles_(flat_.variable_count()) {}

    bool run() {
        if (std::ranges::none_of(counts_, [](const BooleanCount& own) { return own.size() > 2; }))
            return false;
        note_roles();
        const std::vector<const BooleanCount*> rows = choose_rows();
        if (rows.empty()) return false;
        ValueNumbers numbering(rows, flat_.variable_count(), form_.watchdog);
        const std::vector<Value> numbers = numbering.find(counts_);
        note_hints();
        std::span<const Value> rest = numbers;
        for (Index k = 0; k < length(rows); ++k) {
            add_variable(*rows[k], rest.first(rows[k]->size()), numbering.class_count(k));
            rest = rest.subspan(rows[k]->size());
        }
        return true;
    }

  private:
    /// The better a set serves as a variable, the earlier.
    enum class Fitness : std::uint8_t { ExactlyOne, AtLeastOne, AtMostOne, None };

    struct Role {
        Index counts = 0;   // that it is in
        Index negated = 0;  // how much more often as the negated literal, where at most one holds
        bool is_defined = false;  // by a constraint, so it is no choice
    };

    void note_roles() {
        for (const FlatLinear& linear : flat_.linears) roles_[linear.boolean.var].is_defined = true;
        for (const Primitive& primitive : flat_.primitives)
            roles_[primitive.result.var].is_defined = true;
        for (BooleanCount& count : counts_) {
            const bool is_few = count.times.high == 1 || count.times == Range{1, count.size()};
            if (!is_few) count.flip();
            for (const Lit lit : count.literals) {
                Role& role = roles_[variable_of(lit)];
                role.counts += count.sources.empty() ? 0 : 1;
                if (count.size() > 2 && count.times.high == 1)
                    role.negated += lit % 2 == 1 ? 1 : -1;
            }
        }
    }

    Fitness fitness_of(BooleanCount& count) {
        const auto role = [&](Lit lit) -> const Role& { return roles_[variable_of(lit)]; };
        if (count.sources.empty() ||
            std::ranges::any_of(count.literals, [&](Lit lit) { return role(lit).is_defined; }))
            return Fitness::None;
        const auto crossed =
            std::ranges::count_if(count.literals, [&](Lit lit) { return role(lit).counts > 1; });
        if (count.size() == 2) {
            // Either polarity would do here, so the larger sets decide.
            Index agreement = 0;
            for (const Lit lit : count.literals)
                agreement += lit % 2 == 1 ? role(lit).negated : -role(lit).negated;
            if (count.times != Range{1, 1} || agreement == 0) return Fitness::None;
            if (agreement < 0) count.flip();
        }
        if (count.times == Range{1, 1}) return Fitness::ExactlyOne;
        if (2 * crossed < count.size()) return Fitness::None;
        if (count.times == Range{0, 1}) return Fitness::AtMostOne;
        return count.times == Range{1, count.size()} && needs_only_one(count) ? Fitness::AtLeastOne
                                                                              : Fitness::None;
    }

    bool needs_only_one(const BooleanCount& clause) {
        if (form_.keeps != Keeps::Optimum) return false;
        if (locks_.empty()) locks_ = count_locks(flat_, form_.uses());
        return std::ranges::all_of(clause.literals,
                                   [&](Lit lit) { return locks_[lit] == length(clause.sources); });
    }

    /// Of sets that are equally fit, those whose Booleans were made one after the other.
    std::vector<const BooleanCount*> choose_rows() {
        std::vector<std::tuple<Fitness, Index, const BooleanCount*>> ranked;
        for (BooleanCount& count : counts_) {
            const Fitness fitness = fitness_of(count);
            const Index span = variable_of(count.literals.back()) - variable_of(count.literals[0]);
            if (fitness != Fitness::None)
                ranked.emplace_back(fitness, span / (count.size() - 1), &count);
        }
        std::ranges::sort(ranked);
        std::vector<const BooleanCount*> sets;
        Index equals = 0;
        for (const auto& [fitness, stride, count] : ranked) {
            sets.push_back(count);
            equals += fitness == std::get<Fitness>(ranked[0]) ? 1 : 0;
        }
        std::vector<const BooleanCount*> rows;
        for (const Index k :
             DisjointFamily(sets, equals, flat_.variable_count(), form_.watchdog).choose())
            rows.push_back(sets[k]);
        std::ranges::sort(rows, {}, [](const BooleanCount* row) { return row->literals[0]; });
        return rows;
    }

    void note_hints() {
        is_hinted_.resize(std::size_t{2} * flat_.variable_count());
        for (const auto& [term, value] : flat_.hints) {
            const View own = flat_.resolve(term);
            const std::optional<Value> wanted = own.solve(value);
            if (wanted && is_boolean(flat_, own.var))
                is_hinted_[lit_of(own.var, *wanted == flat_.hull(own.var).high ? 1 : -1)] = true;
        }
    }

    void add_variable(const BooleanCount& row, std::span<const Value> numbers, Value class_count) {
        form_.watchdog.spend(std::int64_t{64} * row.size());
        form_.strike(row);
        std::vector<Value> values(numbers.begin(), numbers.end());
        const Value none = std::max(class_count, std::ranges::max(values) + 1);
        if (row.times.low == 0) values.push_back(none);
        const ValueSet domain = set_of(values);
        const View x = flat_.add_variable({domain.front().low, domain.back().high});
        flat_.restrict(x, domain);
        const bool distinguishes = std::ranges::all_of(
            row.literals, [&](Lit lit) { return flat_.distinguishes(variable_of(lit)); });
        flat_.set_distinguishes(x.var, distinguishes);
        Index refused = 0;
        for (Index k = 0; k < row.size(); ++k) {
            const Lit lit = row.literals[k];
            flat_.linears.push_back({{{x.var, 1}}, -numbers[k], boolean_of(flat_, lit)});
            if (distinguishes) flat_.set_distinguishes(variable_of(lit), false);
            if (is_hinted_[lit]) flat_.hints.emplace_back(x, numbers[k]);
            refused += is_hinted_[opposite(lit)] ? 1 : 0;
        }
        if (refused == row.size()) flat_.hints.emplace_back(x, none);
    }

    NormalForm& form_;
    FlatModel& flat_;
    std::vector<BooleanCount>& counts_;
    std::vector<Role> roles_;   // by variable
    std::vector<Index> locks_;  // this and the next by literal
    std::vector<bool> is_hinted_;
};

inline bool recover_integers(NormalForm& form) { return IntegerFinder(form).run(); }

}  // namespace bimodal::detail
