// The values of a network's nodes, kept up to date at a cost that follows each change.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/network/wiring.hpp"
#include "bimodal/support/stack.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// A move is some calls of `set` and `settle`, and then `commit` or `undo`.
///
/// Most changes reach a node only to leave it as it was: a clause keeps another true literal, a sum
/// stays within its limit. So each node has a quiet range, within which only its sum is kept up.
class Evaluation {
  public:
    /// An argument of a tally that has come to a value which was full.
    struct Collision {
        Index node;
        Index slot;
        Index position;
    };

    /// `inputs` are the first values of the network's inputs.
    Evaluation(const Network& network, std::span<const Value> inputs, Watchdog& watchdog)
        : network_(network),
          watchdog_(watchdog),
          wiring_(network, watchdog),
          cells_(network.nodes.size()),
          sums_(cells_.size()),
          place_in_broken_(cells_.size(), kNone) {
        make_cells();
        make_levels();
        for (Index k = 0; k < length(inputs); ++k) cells_[network.inputs[k].node].value = inputs[k];
        for (Index node = 0; node < length(cells_); ++node) start(node);
    }

    [[nodiscard]] Value value(Index node) const {
        const Cell& cell = cells_[node];
        return cell.is_unread_sum
                   ? std::clamp(sums_[node].total, cell.allowed.low, cell.allowed.high)
                   : cell.value;
    }
    [[nodiscard]] Value cost() const {
        return network_.cost.var == kNone ? 0 : network_.cost.at(value(network_.cost.var));
    }
    [[nodiscard]] bool is_broken(Index node) const { return cells_[node].excess != 0; }

    /// As of the last commit.
    [[nodiscard]] std::span<const Index> broken() const { return broken_; }

    /// Of all that was broken at the last commit, as far as the present move has left it so.
    [[nodiscard]] double penalty() const {
        double total = 0;
        for (const Index node : broken_)
            total += cells_[node].weight * degree(cells_[node], cells_[node].excess);
        return total;
    }

    /// What it counts for to break the node by one unit.
    float& weight(Index node) { return cells_[node].weight; }

    // Of the present move.
    [[nodiscard]] double added_penalty() const { return added_penalty_; }
    [[nodiscard]] std::span<const Index> newly_broken() const {
        return {newly_broken_.begin(), newly_broken_.end()};
    }
    [[nodiscard]] const std::vector<Collision>& collisions() const { return collisions_; }

    /// The other argument that has the value, if there is just one and room for no more.
    [[nodiscard]] Index rival(const Collision& collision) const {
        const Slot& slot = slots_[collision.slot];
        const Views& args = network_.nodes[collision.node].args;
        const View& own = args[collision.position];
        if (slot.count != 2 || slot.high != 1 ||
            slot_of(collision.node, read(own)) != collision.slot)
            return kNone;
        return args[slot.holders ^ collision.position].var;
    }

    void set(Index input, Value value) {
        if (cells_[input].value != value) change(input, value);
    }

    /// Gives up, and returns false, once the added penalty is above `hopeless`. Then only `undo`
    /// may follow.
    bool settle(double hopeless = HUGE_VAL) {
        for (Index level = 1; waiting_ > 0; ++level) {
            if (added_penalty_ > hopeless) return false;
            refresh_level(level);
        }
        return true;
    }

    /// Only as far as is needed to know the collisions, and the constraints on inputs alone.
    void settle_tallies() {
        for (Index level = 1; waiting_ > 0 && level <= last_level_of_tallies_; ++level)
            refresh_level(level);
    }

    void commit() {
        charge_for_move();
        for (const Saved& breach : old_excesses_) list_if_broken(breach.node);
        forget_move();
    }

    void undo() {
        charge_for_move();
        for (Level* level = levels_.data(); waiting_ > 0; ++level)
            waiting_ -= static_cast<Index>(std::exchange(level->end, level->begin) - level->begin);
        old_totals_.unwind(0, [&](const Saved& old) {
            sums_[old.node].total = old.value;
            sums_[old.node].is_due = 0;
        });
        old_values_.unwind(0, [&](const Saved& old) { cells_[old.node].value = old.value; });
        old_excesses_.unwind(0, [&](const Saved& old) { cells_[old.node].excess = old.value; });
        old_ranges_.unwind(0, [&](const SavedRange& old) { sums_[old.node].quiet = old.quiet; });
        for (const Transfer& transfer : transfers_) {
            count(transfer.to, transfer.position, -1);
            count(transfer.from, transfer.position, 1);
        }
        forget_move();
    }

  private:
    using Kind = Network::Kind;

    struct QuietRange {
        Value low = 0;
        Size width = 0;  // the greatest total less the least

        [[nodiscard]] bool holds(Value total) const { return distance(low, total) <= width; }
    };

    /// What every change of an argument touches, apart from the rest so that more fit in the cache.
    struct Sum {
        Value total = 0;
        QuietRange quiet;
        Index level = 0;
        Index is_due = 0;
    };

    struct Cell {
        Value value = 0;
        Value excess = 0;
        Range allowed{0, 0};
        const Value* table = nullptr;
        Wiring::Readers readers;
        Index first_slot = 0;  // of a tally; of a long maximum, where it was last found
        float weight = 1;
        float per_unit = 1;
        Kind kind = Kind::Input;
        bool is_unread_sum = false;  // its `value` is not kept up
    };

    /// The nodes that are due, in `due_`.
    struct Level {
        Index* begin;
        Index* end;
    };

    struct Slot {
        Index count;
        Index holders;  // the exclusive or of their positions
        Index low;
        Index high;

        [[nodiscard]] Index excess() const { return std::max({0, count - high, low - count}); }
    };

    struct Saved {
        Index node;
        Value value;
    };

    struct SavedRange {
        Index node;
        QuietRange quiet;
    };

    struct Transfer {
        Index from;
        Index to;
        Index position;
    };

    void make_cells() {
        for (Index node = 0; node < length(cells_); ++node) {
            const Network::Node& own = network_.nodes[node];
            watchdog_.spend(16);
            Cell& cell = cells_[node];
            cell.kind = own.kind;
            cell.allowed = own.allowed;
            cell.readers = wiring_.readers[node];
            cell.per_unit = 1 / static_cast<float>(own.unit);
            cell.is_unread_sum = own.kind == Kind::Sum && cell.readers.empty();
            if (own.kind == Kind::LookUp) cell.table = network_.tables[own.payload].data();
            sums_[node].level = wiring_.levels[node];
            if (own.kind == Kind::Tally)
                last_level_of_tallies_ = std::max(last_level_of_tallies_, sums_[node].level);
        }
    }

    /// Each has a spare entry, since a node is written before it is known to be due.
    void make_levels() {
        std::vector<Index> sizes(std::ranges::max(sums_, {}, &Sum::level).level + 1, 1);
        for (const Sum& sum : sums_) ++sizes[sum.level];
        due_.resize(sums_.size() + sizes.size());
        Index* begin = due_.data();
        for (const Index size : sizes) {
            levels_.push_back({begin, begin});
            begin += size;
        }
    }

    void start(Index node) {
        const Network::Node& own = network_.nodes[node];
        Cell& cell = cells_[node];
        watchdog_.spend(16 + length(own.args));
        if (own.kind == Kind::Input) return;
        Value& total = sums_[node].total =
            Wiring::is_long_maximum(own) ? Network::kLargest : own.constant;
        if (own.kind == Kind::Tally) {
            cell.first_slot = length(slots_);
            for (const auto [low, high] : network_.tallies[own.payload].times)
                total +=
                    slots_
                        .emplace_back(Slot{0, 0, static_cast<Index>(low), static_cast<Index>(high)})
                        .excess();
        }
        for (Index k = 0; k < length(own.args) && Network::adds_up(own.kind); ++k) {
            const Value term = read(own.args[k]);
            total += own.kind == Kind::Tally ? count(slot_of(node, term), k, 1) : term;
        }
        const Value raw = compute(node);
        cell.value = std::clamp(raw, cell.allowed.low, cell.allowed.high);
        cell.excess = magnitude(raw - cell.value);
        list_if_broken(node);
    }

    [[nodiscard]] Value read(const View& arg) const { return arg.at(cells_[arg.var].value); }

    [[nodiscard]] Index slot_of(Index node, Value value) const {
        return cells_[node].first_slot +
               static_cast<Index>(value - network_.tallies[network_.nodes[node].payload].lowest);
    }

    /// Returns how much further that has broken the tally.
    Index count(Index place, Index position, Index change) {
        Slot& slot = slots_[place];
        const Index before = slot.excess();
        slot.count += change;
        slot.holders ^= position;
        return slot.excess() - before;
    }

    /// The node's value before it is brought within what is allowed. Sets its quiet range too.
    [[gnu::always_inline]] Value compute(Index node) {
        constexpr Size kHalf = Size{1} << 62;
        constexpr QuietRange kPositive{1, kHalf};
        constexpr QuietRange kNowhere{std::numeric_limits<Value>::min(), 0};
        const Cell& cell = cells_[node];
        Sum& sum = sums_[node];
        const Value total = sum.total;
        switch (cell.kind) {
            case Kind::AtMostZero:
                sum.quiet = total <= 0 ? QuietRange{-Value{kHalf}, kHalf} : kPositive;
                return total <= 0 ? 1 : 0;
            case Kind::IsZero:
                sum.quiet = total == 0 ? QuietRange{} : QuietRange{1, ~Size{1}};  // it wraps round
                return total == 0 ? 1 : 0;
            case Kind::LookUp: sum.quiet = {total, 0}; return cell.table[total];
            case Kind::Max: sum.quiet = kNowhere; return greatest(node);
            case Kind::Function: sum.quiet = kNowhere; return call(network_.nodes[node]);
            default:
                sum.quiet = cell.is_unread_sum && holds({&cell.allowed, 1}, total)
                                ? QuietRange{cell.allowed.low, cell.allowed.size() - 1}
                                : QuietRange{total, 0};
                return total;
        }
    }

    Value greatest(Index node) {
        const Views& args = network_.nodes[node].args;
        Value most = -Network::kLargest;
        if (!Wiring::is_long_maximum(network_.nodes[node])) {
            for (const View& arg : args) most = std::max(most, read(arg));
            return most;
        }
        Cell& cell = cells_[node];
        Value& ceiling = sums_[node].total;
        Index looked = 0;
        for (Index k = cell.first_slot; looked < length(args) && most < ceiling; ++looked) {
            if (const Value own = read(args[k]); own > most) {
                most = own;
                cell.first_slot = k;
            }
            k = k + 1 < length(args) ? k + 1 : 0;
        }
        watchdog_.spend(looked);
        return ceiling = most;
    }

    Value call(const Network::Node& function) {
        arguments_.clear();
        for (const View& arg : function.args) arguments_.push_back(read(arg));
        watchdog_.spend(8 + length(arguments_));
        return network_.functions[function.payload](arguments_);
    }

    /// It has no branch on whether the node becomes due, which no processor could predict.
    [[gnu::always_inline]] Index add_to(Index node, Value change) {
        Sum& sum = sums_[node];
        old_totals_.push({node, sum.total});
        sum.total += change;
        const Index is_newly_due = static_cast<Index>(!sum.quiet.holds(sum.total)) & ~sum.is_due;
        sum.is_due |= is_newly_due;
        Index*& end = levels_[sum.level].end;
        *end = node;
        end += is_newly_due;
        return is_newly_due;
    }

    /// Gives the node another value, and tells those that read it.
    void change(Index node, Value value) {
        Cell& cell = cells_[node];
        const Value old = std::exchange(cell.value, value);
        old_values_.push({node, old});
        Index added = 0;
        const Wiring::Readers& readers = cell.readers;
        const Wiring::Arc* const arcs = wiring_.arcs.data();
        for (const Wiring::Arc& arc : std::span(arcs + readers.first_arc, arcs + readers.end_arc))
            added += add_to(arc.head, arc.scale * (value - old));
        for (Index k = readers.first_place; k < readers.end_place; ++k)
            added += add_to(wiring_.places[k].head, change_at(wiring_.places[k], old, value));
        waiting_ += added;
        if (readers.first_match == kNone) return;
        // These have no other argument to wait for.
        const Index* matches = &wiring_.matches[readers.first_match];
        if (const Index lost = matches[old - cell.allowed.low]; lost != kNone) assign(lost, 0);
        if (const Index won = matches[value - cell.allowed.low]; won != kNone) assign(won, 1);
    }

    /// By how much the head's total moves.
    Value change_at(const Wiring::Place& place, Value old, Value value) {
        const Value term = network_.nodes[place.head].args[place.position].at(value);
        if (cells_[place.head].kind != Kind::Tally)
            return std::max<Value>(0, term - sums_[place.head].total);
        const Index to = slot_of(place.head, term);
        const auto from = static_cast<Index>(to - place.scale * (value - old));
        transfers_.push({from, to, place.position});
        if (slots_[to].count >= slots_[to].high)
            collisions_.push_back({place.head, to, place.position});
        return count(from, place.position, -1) + count(to, place.position, 1);
    }

    /// Any breach counts for a whole unit at least.
    static double degree(const Cell& cell, Value excess) {
        return excess == 0 ? 0 : 1 + static_cast<double>(excess - 1) * cell.per_unit;
    }

    [[gnu::always_inline]] void assign(Index node, Value raw) {
        Cell& cell = cells_[node];
        const Value value = std::clamp(raw, cell.allowed.low, cell.allowed.high);
        if (const Value excess = magnitude(raw - value); excess != cell.excess) {
            old_excesses_.push({node, cell.excess});
            added_penalty_ += cell.weight * (degree(cell, excess) - degree(cell, cell.excess));
            if (std::exchange(cell.excess, excess) == 0) newly_broken_.push(node);
        }
        if (value != cell.value) change(node, value);
    }

    void refresh_level(Index number) {
        Level& level = levels_[number];
        for (const Index node : std::span(level.begin, level.end)) {
            Sum& sum = sums_[node];
            sum.is_due = 0;
            old_ranges_.push({node, sum.quiet});
            assign(node, compute(node));
        }
        waiting_ -= static_cast<Index>(std::exchange(level.end, level.begin) - level.begin);
    }

    void list_if_broken(Index node) {
        Index& place = place_in_broken_[node];
        if (is_broken(node) == (place != kNone)) return;
        if (place == kNone) {
            place = length(broken_);
            return broken_.push_back(node);
        }
        place_in_broken_[broken_[place] = broken_.back()] = place;
        broken_.pop_back();
        place = kNone;
    }

    void charge_for_move() {
        watchdog_.spend(static_cast<std::int64_t>(24 + 2 * old_totals_.size() +
                                                  4 * (old_values_.size() + old_ranges_.size())));
    }

    void forget_move() {
        old_totals_.clear();
        old_values_.clear();
        old_excesses_.clear();
        old_ranges_.clear();
        transfers_.clear();
        newly_broken_.clear();
        collisions_.clear();
        added_penalty_ = 0;
    }

    const Network& network_;
    Watchdog& watchdog_;
    Wiring wiring_;
    std::vector<Cell> cells_;  // this and the next by node
    std::vector<Sum> sums_;
    std::vector<Slot> slots_;
    std::vector<Index> broken_;
    std::vector<Index> place_in_broken_;
    std::vector<Value> arguments_;

    Index last_level_of_tallies_ = 1;

    // Of one move.
    std::vector<Index> due_;
    std::vector<Level> levels_;
    Index waiting_ = 0;
    Stack<Saved> old_totals_;
    Stack<Saved> old_values_;
    Stack<Saved> old_excesses_;
    Stack<SavedRange> old_ranges_;
    Stack<Transfer> transfers_;
    Stack<Index> newly_broken_;
    std::vector<Collision> collisions_;
    double added_penalty_ = 0;
};

}  // namespace bimodal::detail
