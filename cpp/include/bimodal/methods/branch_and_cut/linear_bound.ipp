// Solving the relaxation at a node, and turning its multipliers into exact pruning.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/subcircuit_cuts.hpp"
#include "bimodal/methods/branch_and_cut/cuts/tour_rows.hpp"
#include "bimodal/methods/branch_and_cut/linear_bound.hpp"
#include "bimodal/portfolio/progress.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION LinearBound::LinearBound(Relaxation relaxation, Store& store)
    : relaxation_(std::move(relaxation)),
      store_(store),
      open_(column_count()),
      is_asleep_(column_count()),
      values_(column_count()) {
    for (Index column = 0; column < column_count(); ++column) {
        store.watchdog().spend(16);
        const Range own = known_.emplace_back(bounds(column));
        simplex_.add_column(static_cast<double>(relaxation_.columns[column].cost),
                            static_cast<double>(own.low), static_cast<double>(own.high));
    }
    // Most inequalities never bind, so each waits until a solution breaks it.
    for (Relaxation::Row& row : std::exchange(relaxation_.rows, {})) {
        const bool equation = row.sides.low == row.sides.high;
        stated_.push_back(&rows_.emplace_back(Row{std::move(row)}).exact);
        equation ? activate(length(rows_) - 1) : optional_.push_back(length(rows_) - 1);
    }
    model_rows_ = rows_.size();
}

BIMODAL_DEFINITION Range LinearBound::bounds(Index column) const {
    const Relaxation::Column& own = relaxation_.columns[column];
    if (own.var != kNone) return store_.bounds(own.var);
    const auto [x, value] = relaxation_.ways[own.first_way];
    return store_.contains(x, value) ? Range{store_.fixed(x) ? 1 : 0, 1} : Range{0, 0};
}

BIMODAL_DEFINITION Atom LinearBound::at_most(Index column, Value value) const {
    const Relaxation::Column& own = relaxation_.columns[column];
    if (own.var != kNone) return {own.var, Atom::AtMost, value};
    return {relaxation_.ways[own.first_way].var, Atom::NotEqual,
            relaxation_.ways[own.first_way].value};
}

BIMODAL_DEFINITION void LinearBound::read_whole_values(std::vector<Value>& values) const {
    values.assign(store_.count(), kUndecided);
    store_.watchdog().spend(store_.count() + column_count());
    for (Index column = 0; column < column_count(); ++column) {
        const Relaxation::Column& own = relaxation_.columns[column];
        const Value whole = std::llround(values_[column]);
        if (std::abs(values_[column] - static_cast<double>(whole)) > 0.1) continue;
        if (own.way_count == 0) values[own.var] = whole;
        if (own.way_count == 1 && whole == 1)
            values[relaxation_.ways[own.first_way].var] = relaxation_.ways[own.first_way].value;
    }
}

BIMODAL_DEFINITION bool LinearBound::channel() {
    for (const Index column : open_.members()) {
        const Relaxation::Column& own = relaxation_.columns[column];
        if (own.way_count < 2) continue;
        store_.watchdog().spend(own.way_count);
        const Relaxation::Way* last = nullptr;
        Index left = 0;
        for (const Relaxation::Way& way : relaxation_.ways_of(own)) {
            if (store_.max(own.var) == 0 && !store_.remove(way.var, way.value)) return false;
            if (!store_.contains(way.var, way.value)) continue;
            if (store_.fixed(way.var) && !store_.assign(own.var, 1)) return false;
            last = &way;
            ++left;
        }
        if (left == 0 && !store_.assign(own.var, 0)) return false;
        if (left == 1 && store_.min(own.var) == 1) store_.assign(last->var, last->value);
    }
    return true;
}

/// A column that was fixed further up keeps the bounds that it was given there.
BIMODAL_DEFINITION void LinearBound::read_bounds() {
    store_.watchdog().spend(std::int64_t{2} * open_.size());
    for (Index k = open_.size() - 1; k >= 0; --k) {
        const Index column = open_.members()[k];
        const Range own = bounds(column);
        if (own != std::exchange(known_[column], own)) pass_on_bounds(column);
        // One of several ways is still to be chosen, by `channel`.
        const bool settled = relaxation_.columns[column].way_count < 2 || own.high == 0;
        if (own.low == own.high && settled) open_.remove(column, store_.trail());
    }
}

BIMODAL_DEFINITION void LinearBound::pass_on_bounds(Index column) {
    const Range own = known_[column];
    const bool is_held = is_asleep_[column] != 0 && own.low == 0;
    simplex_.set_bounds(column, static_cast<double>(own.low),
                        static_cast<double>(is_held ? 0 : own.high));
}

/// Where columns far outnumber rows, as the arcs of a tour do, most are too dear ever to be used.
/// They sleep until their reduced cost says otherwise. The inequality still counts them.
BIMODAL_DEFINITION void LinearBound::sift_columns() {
    constexpr Index kColumnsForARow = 4;
    const Index kept = kColumnsForARow * length(active_) + 200;
    if (open_.size() - asleep_count_ < 3 * kept) return;
    std::vector<std::pair<Wide, Index>> dear;
    for (const Index column : open_.members()) {
        if (known_[column].low == 0 && is_asleep_[column] == 0)
            dear.emplace_back(inequality_.reduced[column], column);
    }
    store_.watchdog().spend(std::int64_t{32} * open_.size());
    std::ranges::sort(dear);
    for (const auto& [reduced, column] : std::span(dear).subspan(std::min(kept, length(dear)))) {
        if (reduced <= 0 || values_[column] > 0) continue;
        is_asleep_[column] = 1;
        ++asleep_count_;
        pass_on_bounds(column);
    }
}

/// Those that weaken the last inequality most. Returns whether there were any.
BIMODAL_DEFINITION bool LinearBound::wake_columns() {
    const Wide tolerance = inequality_.scale >> 20;
    std::vector<std::pair<Wide, Index>> wanted;
    for (const Index column : open_.members()) {
        if (is_asleep_[column] != 0 && inequality_.reduced[column] < -tolerance)
            wanted.emplace_back(inequality_.reduced[column], column);
    }
    store_.watchdog().spend(open_.size());
    std::ranges::sort(wanted);
    wanted.resize(std::min(wanted.size(), 100 + active_.size()));
    for (const auto& entry : wanted) {
        is_asleep_[entry.second] = 0;
        --asleep_count_;
        pass_on_bounds(entry.second);
    }
    return !wanted.empty();
}

template <class Program>
void add_rounded(const Relaxation::Row& row, Program& program, Watchdog& watchdog) {
    const auto& [entries, sides] = row;
    std::vector<DualSimplex::Entry> rounded;
    rounded.reserve(entries.size());
    for (const auto [column, coefficient] : entries)
        rounded.push_back({column, static_cast<double>(coefficient)});
    const auto side = [](Value end) {
        return magnitude(end) == kMaxValue ? std::copysign(HUGE_VAL, end)
                                           : static_cast<double>(end);
    };
    watchdog.spend(std::int64_t{4} * length(entries));
    program.add_row(rounded, side(sides.low), side(sides.high));
}

BIMODAL_DEFINITION void LinearBound::activate(Index row) {
    add_rounded(rows_[row].exact, simplex_, store_.watchdog());
    rows_[row].active = true;
    rows_[row].slack_rounds = 0;
    active_.push_back(row);
}

/// Removing rows costs a factorisation, so they go many at a time.
BIMODAL_DEFINITION void LinearBound::retire_slack_rows(Index patience, Index fewest) {
    std::vector<bool> doomed(active_.size());
    Index count = 0;
    for (Index k = 0; k < length(active_); ++k) {
        Row& row = rows_[active_[k]];
        const bool idle = row.exact.sides.low != row.exact.sides.high && simplex_.is_slack(k);
        row.slack_rounds = idle ? row.slack_rounds + 1 : 0;
        doomed[k] = row.slack_rounds >
                    (std::cmp_less(active_[k], model_rows_) ? kRoundsToRetire : patience);
        count += doomed[k] ? 1 : 0;
    }
    if (count < fewest) return;
    simplex_.remove_rows(doomed);
    Index k = 0;
    std::erase_if(active_, [&](Index row) { return !(rows_[row].active = !doomed[k++]); });
    // A cut can be found again, which is cheaper than checking every one there ever was.
    std::erase_if(optional_, [&](Index row) {
        if (std::cmp_less(row, model_rows_) || rows_[row].active) return false;
        if (!rows_[row].is_saved) rows_[row].exact.entries = std::vector<Relaxation::Entry>();
        return true;
    });
}

BIMODAL_DEFINITION bool LinearBound::add_broken_rows() {
    constexpr double kTolerance = 1e-5;
    constexpr std::size_t kEntriesOfACount = 20;
    std::vector<std::pair<double, Index>> broken;
    for (const Index row : optional_) {
        if (rows_[row].active) continue;
        const auto& [entries, sides] = rows_[row].exact;
        double total = 0;
        double norm = 0;
        for (const auto [column, coefficient] : entries) {
            total += static_cast<double>(coefficient) * values_[column];
            norm = std::max(norm, std::abs(static_cast<double>(coefficient)));
        }
        store_.watchdog().spend(1 + length(entries) / 3);
        const double excess = std::max(total - static_cast<double>(sides.high),
                                       static_cast<double>(sides.low) - total) /
                              norm;
        if (excess > kTolerance) broken.emplace_back(-excess, row);
    }
    // Counts go before clauses, which are many and mostly mend themselves.
    const auto is_short = [&](const auto& own) {
        return rows_[own.second].exact.entries.size() < kEntriesOfACount;
    };
    if (!has_counted_ && !std::ranges::all_of(broken, is_short)) {
        std::erase_if(broken, is_short);
    } else {
        has_counted_ = true;
    }
    std::ranges::sort(broken);
    broken.resize(std::min(broken.size(), 200 + active_.size() / 2));
    for (const auto& entry : broken) activate(entry.second);
    if (!broken.empty()) return true;
    return std::ranges::count_if(relaxation_.tours, [&](const Relaxation::Tour& tour) {
               return add_tour_cuts(tour);
           }) > 0;
}

BIMODAL_DEFINITION bool LinearBound::add_tour_cuts(const Relaxation::Tour& tour) {
    const auto find = tour.may_skip ? find_subcircuit_cuts : find_circuit_cuts;
    bool added = false;
    for (Cut& cut : find(tour, point(), store_.watchdog())) {
        if (point().activity(cut.entries) < static_cast<double>(cut.most) + 1e-3) continue;
        add_cut(std::move(cut));
        added = true;
    }
    return added;
}

BIMODAL_DEFINITION void LinearBound::add_cut(Cut cut) {
    rows_.push_back({{std::move(cut.entries), {-kMaxValue, cut.most}}});
    optional_.push_back(length(rows_) - 1);
    activate(length(rows_) - 1);
}

BIMODAL_DEFINITION void LinearBound::drop_slack_cuts() { retire_slack_rows(0, 1); }

/// Any multipliers give a true inequality, so rounding them costs only a little strength.
BIMODAL_DEFINITION void LinearBound::add_up(std::span<const Index> rows,
                                            std::span<const double> multipliers, bool with_cost) {
    double largest = with_cost ? 1 : 1e-300;
    for (const double multiplier : multipliers) largest = std::max(largest, std::abs(multiplier));
    constexpr int kBits = 46;
    const int shift =
        with_cost ? std::clamp(kBits - std::ilogb(largest), 0, 36) : kBits - std::ilogb(largest);
    inequality_.scale = with_cost ? Wide{1} << shift : 0;
    inequality_.constant = inequality_.scale * relaxation_.constant;
    inequality_.reduced.resize(column_count());
    for (Index column = 0; column < column_count(); ++column)
        inequality_.reduced[column] = inequality_.scale * relaxation_.columns[column].cost;
    store_.watchdog().spend(column_count() / 2);
    for (Index k = 0; k < length(rows); ++k) {
        const double scaled = std::ldexp(multipliers[k], shift);
        const auto& [entries, sides] = rows_[rows[k]].exact;
        const Value side = scaled > 0 ? sides.low : sides.high;
        const bool usable = std::abs(scaled) >= 0.5 && std::abs(scaled) < 0x1p60;  // and not NaN
        if (!usable || magnitude(side) == kMaxValue) continue;
        const Value factor = std::llround(scaled);
        inequality_.constant += Wide{factor} * side;
        for (const auto [column, coefficient] : entries)
            inequality_.reduced[column] -= Wide{factor} * coefficient;
        store_.watchdog().spend(length(entries) / 2);
    }
}

BIMODAL_DEFINITION bool LinearBound::apply(const Inequality& inequality,
                                           const std::optional<View>& cost) {
    read_bounds();
    Wide least = inequality.constant;
    store_.watchdog().spend(column_count() / 2);
    for (Index column = 0; column < column_count(); ++column) {
        const Wide reduced = inequality.reduced[column];
        const Value end = reduced > 0 ? known_[column].low : known_[column].high;
        Wide part = 0;
        if (end != 0 &&
            (multiply_overflows(reduced, end, part) || add_overflows(least, part, least)))
            return true;
    }
    if (magnitude(least) > Wide{1} << 120) return true;
    const Wide room = (inequality.scale == 0 ? 0 : inequality.scale * store_.max(*cost)) - least;
    if (inequality.scale != 0) proved_ = saturate(ceil_div(least, inequality.scale));
    if (room < 0 || (inequality.scale != 0 && !store_.set_min(*cost, proved_))) return false;
    return std::ranges::all_of(open_.members(), [&](Index column) {
        const Wide size = magnitude(inequality.reduced[column]);
        const Range own = known_[column];
        if (size == 0 ||
            (own.high - own.low == 1 ? size <= room : room / size >= own.high - own.low))
            return true;
        const auto steps = static_cast<Value>(own.high - own.low == 1 ? 0 : room / size);
        return store_.enforce(inequality.reduced[column] > 0
                                  ? at_most(column, own.low + steps)
                                  : at_most(column, own.high - steps - 1).opposite());
    });
}

BIMODAL_DEFINITION LinearBound::Verdict LinearBound::tighten(const std::optional<View>& cost,
                                                             std::int64_t work_limit) {
    using Status = DualSimplex::Status;
    read_bounds();
    ++solve_count_;
    if (store_.trail().depth() == 0) root_ = known_;
    if (!is_unfinished_) retire_slack_rows(kRoundsToRetire, 8 + length(active_) / 8);
    // Costs are integers, so a little past the most that is allowed is enough.
    cutoff_ =
        cost ? static_cast<double>(store_.max(*cost) - relaxation_.constant) + 0.01 : HUGE_VAL;
    const std::int64_t end = simplex_.work() + work_limit;
    Status status = Status::Optimal;
    while (true) {
        status = simplex_.solve(std::max<std::int64_t>(end - simplex_.work(), 1), cutoff_,
                                store_.watchdog());
        objective_ = simplex_.objective();
        if (status == Status::Optimal) {
            read_values();
            if (add_broken_rows()) continue;
        }
        is_unfinished_ = status == Status::OutOfWork;
        if (status != Status::Infeasible && !cost)
            return is_unfinished_ ? Verdict::Unfinished : Verdict::Solved;
        add_up(active_, simplex_.multipliers(), status != Status::Infeasible);
        if (is_unfinished_ || asleep_count_ == 0 || !wake_columns()) break;
    }
    if (status == Status::Optimal && store_.trail().depth() == 0) sift_columns();
    if (!apply(inequality_, cost)) return Verdict::Infeasible;
    return status == Status::Optimal ? Verdict::Solved : Verdict::Unfinished;
}

BIMODAL_DEFINITION bool LinearBound::tighten_roughly(const View& cost, std::int64_t work) {
    read_bounds();
    std::vector<Index> rows(model_rows_);
    std::iota(rows.begin(), rows.end(), 0);
    if (rough_.steps() == 0) {
        for (Index column = 0; column < column_count(); ++column)
            rough_.add_column(static_cast<double>(relaxation_.columns[column].cost),
                              static_cast<double>(known_[column].low),
                              static_cast<double>(known_[column].high));
        for (const Index row : rows) add_rounded(rows_[row].exact, rough_, store_.watchdog());
    }
    rough_.run(work, store_.watchdog());
    std::vector<double> multipliers(rows.size());
    std::ranges::transform(rows, multipliers.begin(),
                           [&](Index row) { return rough_.multiplier(row); });
    add_up(rows, multipliers, true);
    for (Index column = 0; column < column_count(); ++column) {
        const double value = rough_.value(column);
        values_[column] = std::isfinite(value) ? value : 0;
    }
    return apply(inequality_, cost);
}

BIMODAL_DEFINITION void LinearBound::read_values() {
    for (Index column = 0; column < column_count(); ++column) {
        const Range own = known_[column];
        values_[column] = own.low == own.high || (is_asleep_[column] != 0 && own.low == 0)
                              ? static_cast<double>(own.low)
                              : simplex_.value(column);
    }
}

BIMODAL_DEFINITION LinearBound::Basis LinearBound::save_basis() {
    Basis basis{simplex_.basis(), {}};
    for (auto& [k, weight] : basis.basics)
        k = k < column_count() ? k : column_count() + active_[k - column_count()];
    for (Index k = 0; k < row_count(); ++k) {
        if (simplex_.is_slack(k)) continue;
        Row& row = rows_[basis.tight_rows.emplace_back(active_[k])];
        if (!std::exchange(row.is_saved, true) && is_cut(k))
            saved_entries_ += length(row.exact.entries);
    }
    store_.watchdog().spend(std::int64_t{2} * row_count());
    return basis;
}

BIMODAL_DEFINITION void LinearBound::restore(const Basis& basis) {
    for (const Index row : basis.tight_rows) {
        if (rows_[row].active) continue;
        if (std::cmp_greater_equal(row, model_rows_)) optional_.push_back(row);
        activate(row);
    }
    std::vector<DualSimplex::Basic> basics;
    for (Index k = 0; k < row_count(); ++k) rows_[active_[k]].weight = 1;
    for (const Index row : basis.tight_rows) rows_[row].weight.reset();
    for (const DualSimplex::Basic own : basis.basics) {
        if (own.variable < column_count()) basics.push_back(own);
        if (own.variable >= column_count())
            rows_[own.variable - column_count()].weight = own.weight;
    }
    for (Index k = 0; k < row_count(); ++k) {
        if (const std::optional<float> weight = rows_[active_[k]].weight)
            basics.push_back({column_count() + k, *weight});
    }
    store_.watchdog().spend(std::int64_t{4} * row_count());
    simplex_.set_basis(basics);
}

BIMODAL_DEFINITION double LinearBound::probe(Index column, Range range, std::int64_t work_limit) {
    const std::vector<DualSimplex::Basic> basis = simplex_.basis();
    simplex_.set_bounds(column, static_cast<double>(range.low), static_cast<double>(range.high));
    simplex_.solve(work_limit, cutoff_, store_.watchdog());
    const double reached = simplex_.objective();
    pass_on_bounds(column);
    simplex_.set_basis(basis);
    return std::clamp(std::min(reached, cutoff_) - objective_, 0.0, 1e18);
}

}  // namespace bimodal::detail
