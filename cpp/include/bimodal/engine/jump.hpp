// Adds up the inequalities round a creeping cycle, to fail at once or make the whole jump.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "bimodal/engine/linear_facts.hpp"
#include "bimodal/engine/store.hpp"

namespace bimodal::detail {

class JumpFinder {
  public:
    using Shadow = IntegerSystem::Shadow;

    /// Adds to the facts' conditions the bounds of all their variables.
    JumpFinder(const Store& store, LinearFacts& facts) : store_(store), facts_(facts) {
        for (IntegerRow& row : facts.rows) {
            renumber(row);
            unbounded_.add(row);
        }
        for (auto& choice : facts.choices) {
            for (IntegerRow& row : choice) renumber(row);
        }
    }

    /// Whether the facts clash whatever the bounds are, which is the better reason to fail.
    bool clash() {
        std::int64_t work = budget();
        return spending(work, [&] { return unbounded_.refuted(work); });
    }

    /// The bounds that the facts give the most used of their wide variables; none if they clash.
    std::optional<std::vector<Atom>> jumps() {
        IntegerSystem system = unbounded_;
        std::vector<Index> targets;
        for (Index column = 0; column < length(columns_); ++column) {
            const VarId x = columns_[column].var;
            const Range hull = store_.bounds(x);
            system.add({{{column, 1}}, -Wide{hull.high}});
            system.add({{{column, -1}}, hull.low});
            facts_.given({x}, hull.low, hull.high);
            if (store_.size(x) > kNarrow) targets.push_back(column);
        }
        std::ranges::stable_sort(targets, std::greater{},
                                 [&](Index column) { return columns_[column].uses; });
        std::vector<Atom> atoms;
        for (const Index column : std::span(targets).first(std::min(targets.size(), kTargets))) {
            std::int64_t work = budget();
            const Shadow shadow = spending(work, [&] { return cover(system, column, 0, work); });
            if (shadow.empty()) return std::nullopt;
            atoms.push_back({columns_[column].var, Atom::AtLeast, saturate(shadow.low)});
            atoms.push_back({columns_[column].var, Atom::AtMost, saturate(shadow.high)});
        }
        std::erase_if(atoms, [&](const Atom& atom) { return store_.holds(atom); });
        return atoms;
    }

  private:
    static constexpr std::size_t kTargets = 3;

    struct Column {
        VarId var;
        Index uses = 0;
    };

    [[nodiscard]] std::int64_t budget() const {
        return std::min<std::int64_t>(20'000 + 400 * term_count_, 1'000'000);
    }

    template <class Work>
    std::invoke_result_t<Work> spending(const std::int64_t& work, Work do_work) const {
        const auto result = do_work();
        store_.watchdog().spend(16 * (budget() - work));
        return result;
    }

    void renumber(IntegerRow& row) {
        term_count_ += length(row.terms);
        for (auto& term : row.terms) {
            const auto [known, is_new] = column_of_.try_emplace(term.column, length(columns_));
            if (is_new) columns_.push_back({term.column});
            ++columns_[term.column = known->second].uses;
        }
    }

    /// The hull of the column's shadows in each case, splitting until it is much narrower.
    Shadow cover(const IntegerSystem& system, Index column, Index choice,
                 std::int64_t& work) const {
        const Shadow whole = system.project(column, work);
        const Size size = store_.size(columns_[column].var);
        if (choice == length(facts_.choices) || whole.high - whole.low < Wide{size} - size / 8)
            return whole;
        Shadow hull{IntegerSystem::kInfinite, -IntegerSystem::kInfinite};
        for (const IntegerRow& row : facts_.choices[choice]) {
            if (work <= 0) return whole;
            IntegerSystem narrower = system;
            narrower.add(row);
            const Shadow part = cover(narrower, column, choice + 1, work);
            if (!part.empty())
                hull = {std::min(hull.low, part.low), std::max(hull.high, part.high)};
        }
        return {std::max(hull.low, whole.low), std::min(hull.high, whole.high)};
    }

    const Store& store_;
    LinearFacts& facts_;
    IntegerSystem unbounded_;
    std::vector<Column> columns_;
    std::unordered_map<VarId, Index> column_of_;
    std::int64_t term_count_ = 0;
};

}  // namespace bimodal::detail
