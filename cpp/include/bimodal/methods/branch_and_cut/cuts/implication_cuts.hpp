// Cuts from what propagation says of each fractional Boolean: implied bounds, and cliques of
// literals of which no two can hold. They tighten any big-M row, whatever constraint it came from.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/point.hpp"
#include "bimodal/model/inferred_bounds.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class ImplicationCuts {
  public:
    /// That a column with two values has its lower, 2c, or its higher, 2c + 1.
    using Literal = Index;

    struct Consequence {
        Index column;
        Range bounds;
    };

    static double weight_of(Point point, Literal literal) {
        return literal % 2 == 1 ? point.height(literal / 2) : 1 - point.height(literal / 2);
    }

    static void add_literal(Point point, Literal literal, Value factor, Cut& cut) {
        const Range bounds = point.bounds[literal / 2];
        cut.entries.push_back({literal / 2, literal % 2 == 1 ? factor : -factor});
        cut.most += factor * (literal % 2 == 1 ? bounds.low : -bounds.high);
    }

    /// Calls `visit(literal, consequences)` for each that is known, and that the point holds in
    /// part.
    template <class Visit>
    void for_each_fractional(Point point, Visit visit) const {
        for (const auto& [literal, consequences] : known_) {
            const double weight = weight_of(point, literal);
            if (point.bounds[literal / 2].size() == 2 && weight >= kWhole && weight <= 1 - kWhole)
                visit(literal, consequences);
        }
    }

    [[nodiscard]] bool knows(Literal literal) const { return known_.contains(literal); }

    /// The consequences are by rising column.
    void note(Literal literal, std::vector<Consequence> consequences) {
        known_.emplace(literal, std::move(consequences));
    }

    void separate(Point point, std::vector<Cut>& cuts, Watchdog& watchdog) const {
        for_each_fractional(point, [&](Literal literal,
                                       const std::vector<Consequence>& consequences) {
            watchdog.spend(std::int64_t{4} * length(consequences));
            std::vector<Literal> rivals;
            for (const Consequence& own : consequences) {
                const Range root = point.bounds[own.column];
                const Range left = overlap_of(root, own.bounds);
                if (left == root || left.low > left.high) continue;
                if (root.size() > 2) {
                    add_implied_bound(point, literal, {own.column, 1}, {left.high, root.high},
                                      cuts);
                    add_implied_bound(point, literal, {own.column, -1}, {-left.low, -root.low},
                                      cuts);
                } else if (const Literal rival = 2 * own.column + (left.low == root.low ? 1 : 0);
                           weight_of(point, rival) > kWhole) {
                    rivals.push_back(rival);
                }
            }
            add_cliques(point, literal, std::move(rivals), cuts, watchdog);
        });
    }

  private:
    static constexpr double kLeastExcess = 0.01;
    static constexpr Index kMostRivals = 200;
    static constexpr Index kCliquesOfALiteral = 48;

    /// The term is at most `tops.low` if the literal holds, and else at most `tops.high`.
    static void add_implied_bound(Point point, Literal literal, Relaxation::Entry term, Range tops,
                                  std::vector<Cut>& cuts) {
        const Value drop = tops.high - tops.low;
        if (drop == 0 ||
            Wide{drop} * (1 + reach(point.bounds[literal / 2])) > Relaxation::kLargestEntry)
            return;
        Cut cut{{term}, tops.high};
        add_literal(point, literal, drop, cut);
        if (point.activity(cut.entries) > static_cast<double>(cut.most) + kLeastExcess)
            cuts.push_back(std::move(cut));
    }

    [[nodiscard]] bool excludes(Point point, Literal a, Literal b) const {
        const auto own = known_.find(a);
        if (own == known_.end()) return false;
        const auto found = std::ranges::lower_bound(own->second, b / 2, {}, &Consequence::column);
        const Value value = point.bounds[b / 2].low + b % 2;
        return found != own->second.end() && found->column == b / 2 &&
               !holds({&found->bounds, 1}, value);
    }

    /// Greedily, from the heaviest rival that is in none yet.
    void add_cliques(Point point, Literal literal, std::vector<Literal> rivals,
                     std::vector<Cut>& cuts, Watchdog& watchdog) const {
        std::ranges::stable_sort(rivals, std::greater{},
                                 [&](Literal own) { return weight_of(point, own); });
        rivals.resize(std::min(length(rivals), kMostRivals));
        for (Index round = 0; round < kCliquesOfALiteral && !rivals.empty(); ++round) {
            std::vector<Literal> clique;
            watchdog.spend(std::int64_t{64} * length(rivals));
            std::erase_if(rivals, [&](Literal rival) {
                const auto clashes = [&](Literal member) {
                    return excludes(point, member, rival) || excludes(point, rival, member);
                };
                if (!std::ranges::all_of(clique, clashes)) return false;
                clique.push_back(rival);
                return true;
            });
            clique.push_back(literal);
            Cut cut{{}, 1};
            for (const Literal member : clique) add_literal(point, member, 1, cut);
            if (point.activity(cut.entries) > static_cast<double>(cut.most) + kLeastExcess)
                cuts.push_back(std::move(cut));
        }
    }

    std::map<Literal, std::vector<Consequence>> known_;
};

}  // namespace bimodal::detail
