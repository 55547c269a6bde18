// One round of cuts at the root: asks every family, and adds the best that they find.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <set>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/capacity_cuts.hpp"
#include "bimodal/methods/branch_and_cut/cuts/covers.hpp"
#include "bimodal/methods/branch_and_cut/cuts/implication_cuts.hpp"
#include "bimodal/methods/branch_and_cut/cuts/integer_rounding.hpp"
#include "bimodal/methods/branch_and_cut/cuts/path_cuts.hpp"
#include "bimodal/methods/branch_and_cut/cuts/precedence_cuts.hpp"
#include "bimodal/methods/branch_and_cut/cuts/row_lifting.hpp"
#include "bimodal/methods/branch_and_cut/cuts/tour_rows.hpp"
#include "bimodal/methods/branch_and_cut/linear_bound.hpp"
#include "bimodal/presolve/tours/proved_amounts.hpp"

namespace bimodal::detail {

class Separator {
  public:
    Separator(LinearBound& bound, Engine& engine, const FlatModel& flat)
        : bound_(bound), engine_(engine), watchdog_(engine.store().watchdog()) {
        for (Index k = 0; k < length(bound.tours()); ++k) {
            const Relaxation::Tour& tour = bound.tours()[k];
            if (!tour.may_skip) find_demands(flat, k);
            if (tour.is_directed) paths_.emplace_back(tour, bound, engine);
        }
    }

    /// The relaxation is solved. Returns how many cuts it has added and columns it has fixed, or
    /// kNone if the root has failed.
    Index run_round() {
        cuts_.clear();
        const Index fixed = probe();
        if (fixed == kNone) return kNone;
        implications_.separate(bound_.point(), cuts_, watchdog_);
        lift_rows();
        work_of_probing_ = cuts_.empty() && fixed == 0 ? work_of_probing_ / 4 : kWorkOfProbing;
        separate_capacities();
        for (auto& [tour, finder] : precedences_)
            finder.separate(bound_.tours()[tour], bound_.point(), cuts_, watchdog_);
        for (PathCuts& finder : paths_) finder.separate(cuts_, kWorkOfPaths);
        separate_rows();
        // These are dense, so they wait until the others find little.
        if (length(cuts_) < kFewCuts) separate_tableau();
        bound_.drop_slack_cuts();
        return fixed + add_best();
    }

  private:
    static constexpr Index kFewCuts = 20;
    static constexpr Index kShortCut = 400;
    static constexpr Index kMostTableauRows = 100;
    static constexpr std::int64_t kWorkOfProbing = 15'000'000;
    static constexpr std::int64_t kWorkOfPaths = 7'000'000;
    static constexpr std::int64_t kEntriesARound = 50'000;
    static constexpr Index kMostConsequences = 2000;
    static constexpr double kLeastDepth = 2e-3;
    static constexpr double kMostParallel = 0.9;

    void find_demands(const FlatModel& flat, Index tour) {
        const Views& successors = bound_.tours()[tour].successors;
        std::vector<std::vector<Index>> heads;
        for (const Amount& amount : find_proved_amounts(flat, successors, watchdog_)) {
            for (const View& next : heads.empty() ? successors : Views()) {
                std::vector<Index>& own = heads.emplace_back();
                for_each_in(flat.domain(next.var),
                            [&](Value x) { own.push_back(static_cast<Index>(next.at(x))); });
            }
            Demands best;
            Value best_sign = 1;
            for (const Value sign : {1, -1}) {
                if (auto cuts = PrecedenceCuts::of(bound_.tours()[tour], amount, sign, watchdog_))
                    precedences_.emplace_back(tour, std::move(*cuts));
                for (const bool backwards : {false, true}) {
                    Demands own = demands_of(amount, heads, sign, backwards);
                    if (own.loads() <= best.loads()) continue;
                    best = std::move(own);
                    best_sign = sign;
                }
            }
            if (best.loads() > 0)
                capacities_.emplace_back(
                    tour, CapacityCuts(std::move(best), PathCover(amount, heads, best_sign)));
        }
    }

    /// Tries both values of each fractional Boolean, once.
    Index probe() {
        Index fixed = 0;
        const std::int64_t end = watchdog_.spent() + work_of_probing_;
        for (Index column = 0; column < bound_.column_count() && watchdog_.spent() < end;
             ++column) {
            const Range root = bound_.point().bounds[column];
            const double height = bound_.point().height(column);
            if (root.size() != 2 || height < kWhole || height > 1 - kWhole) continue;
            for (const Index side : {1, 0}) {
                if (implications_.knows(2 * column + side) || bound_.bounds(column) != root)
                    continue;
                const Atom down = bound_.at_most(column, root.low);
                const Atom atom = side == 0 ? down : down.opposite();
                if (try_out(atom, 2 * column + side)) continue;
                if (!engine_.store().enforce(atom.opposite()) || !bound_.propagate(engine_))
                    return kNone;
                ++fixed;
            }
        }
        return fixed;
    }

    bool try_out(const Atom& atom, ImplicationCuts::Literal literal) {
        engine_.push_level();
        const bool holds = engine_.store().enforce(atom) && bound_.propagate(engine_);
        std::vector<ImplicationCuts::Consequence> consequences;
        watchdog_.spend(std::int64_t{2} * bound_.column_count());
        for (Index column = 0;
             holds && column < bound_.column_count() && length(consequences) < kMostConsequences;
             ++column) {
            const Range own = bound_.bounds(column);
            if (own != bound_.point().bounds[column] && column != literal / 2)
                consequences.push_back({column, own});
        }
        engine_.pop_level();
        implications_.note(literal, std::move(consequences));
        return holds;
    }

    void lift_rows() {
        RowLifting lifting(bound_.stated_rows(), bound_.point(), watchdog_);
        implications_.for_each_fractional(
            bound_.point(), [&](ImplicationCuts::Literal literal, const auto& consequences) {
                lifting.offer(literal, consequences);
            });
        lifting.add_cuts_to(cuts_);
    }

    void separate_capacities() {
        for (auto& [k, finder] : capacities_) {
            const Relaxation::Tour& tour = bound_.tours()[k];
            for (const TourCut& cut :
                 finder.find(edges_of(tour, bound_.point(), watchdog_), watchdog_))
                cuts_.push_back(cut_over_columns(tour, cut, bound_.point(), watchdog_));
        }
    }

    void note(std::optional<Cut> cut) {
        if (cut && depth_of(*cut) > kLeastDepth) cuts_.push_back(std::move(*cut));
    }

    /// Covers and rounding of each row of the model by itself.
    void separate_rows() {
        IntegerRounding rounding(bound_.point());
        for (Index k = 0; k < bound_.row_count(); ++k) {
            const Relaxation::Row& row = bound_.row(k);
            watchdog_.spend(length(row.entries));
            const auto is_unit = [](Relaxation::Entry entry) {
                return magnitude(entry.coefficient) == 1;
            };
            if (bound_.is_cut(k) || std::ranges::all_of(row.entries, is_unit)) continue;
            for (const Value sign : {1, -1}) {
                if (magnitude(sign > 0 ? row.sides.high : row.sides.low) == kMaxValue) continue;
                watchdog_.spend(std::int64_t{64} * length(row.entries));
                note(CoverCut(bound_.point(), row, sign).find());
                if (rounding.add_up(std::array{IntegerRounding::Multiple{&row, sign}}))
                    note(rounding.round(rounding.best_divisor()));
            }
        }
    }

    /// Gomory cuts, for the columns that are furthest from whole.
    void separate_tableau() {
        constexpr int kBits = 30;
        std::vector<std::pair<double, Index>> ranked;
        for (const Index column : bound_.open_columns()) {
            const double gap = std::abs(bound_.value(column) - std::round(bound_.value(column)));
            if (gap > 0.05) ranked.emplace_back(-gap, column);
        }
        std::ranges::sort(ranked);
        ranked.resize(std::min(length(ranked), kMostTableauRows));
        IntegerRounding rounding(bound_.point());
        std::vector<double> multipliers;
        for (const auto& entry : ranked) {
            bound_.read_tableau_row(entry.second, multipliers);
            watchdog_.spend(std::int64_t{8} * length(multipliers));
            std::vector<IntegerRounding::Multiple> multiples;
            for (Index k = 0; k < length(multipliers); ++k) {
                const double scaled = std::ldexp(multipliers[k], kBits);
                const bool is_usable = std::abs(scaled) >= 1 && std::abs(scaled) < 0x1p50;
                if (!is_usable) continue;
                multiples.push_back({&bound_.row(k), std::llround(scaled)});
                watchdog_.spend(std::int64_t{24} * length(bound_.row(k).entries));
            }
            std::optional<Cut> cut =
                rounding.add_up(multiples) ? rounding.round(Wide{1} << kBits) : std::nullopt;
            // A dense row slows every later pivot.
            if (cut && length(cut->entries) <= kShortCut + length(bound_.open_columns()) / 10)
                note(std::move(cut));
        }
    }

    static double norm_of(const Cut& cut) {
        double squares = 0;
        for (const Relaxation::Entry entry : cut.entries)
            squares += std::pow(static_cast<double>(entry.coefficient), 2);
        return std::sqrt(squares);
    }

    [[nodiscard]] double depth_of(const Cut& cut) const {
        return cut.entries.empty()
                   ? 0
                   : (bound_.point().activity(cut.entries) - static_cast<double>(cut.most)) /
                         norm_of(cut);
    }

    /// The deepest first, unless one that was taken points nearly the same way.
    Index add_best() {
        std::vector<std::pair<double, Index>> ranked;
        ranked.reserve(cuts_.size());
        for (Index k = 0; k < length(cuts_); ++k) ranked.emplace_back(-depth_of(cuts_[k]), k);
        std::ranges::sort(ranked);
        std::unordered_map<Index, std::vector<std::pair<Index, double>>> taken;  // by column
        std::vector<double> cosines;
        std::int64_t entries_left = kEntriesARound;
        for (const auto& [negated_depth, k] : ranked) {
            Cut& cut = cuts_[k];
            if (-negated_depth < kLeastDepth || length(cut.entries) > entries_left) continue;
            const double norm = norm_of(cut);
            std::ranges::fill(cosines, 0);
            for (const auto [column, coefficient] : cut.entries) {
                watchdog_.spend(16 + length(taken[column]));
                for (const auto& [other, share] : taken[column])
                    cosines[other] += share * static_cast<double>(coefficient) / norm;
            }
            if (std::ranges::any_of(cosines, [](double cosine) { return cosine > kMostParallel; }))
                continue;
            for (const auto [column, coefficient] : cut.entries)
                taken[column].emplace_back(length(cosines),
                                           static_cast<double>(coefficient) / norm);
            cosines.push_back(0);
            entries_left -= 16 + length(cut.entries);
            bound_.add_cut(std::move(cut));
        }
        return length(cosines);
    }

    LinearBound& bound_;
    Engine& engine_;
    Watchdog& watchdog_;
    ImplicationCuts implications_;
    std::int64_t work_of_probing_ = kWorkOfProbing;
    std::vector<std::pair<Index, CapacityCuts>> capacities_;     // with the number of their tour
    std::vector<std::pair<Index, PrecedenceCuts>> precedences_;  // likewise
    std::vector<PathCuts> paths_;
    std::vector<Cut> cuts_;  // of one round
};

}  // namespace bimodal::detail
