// The values of a network's nodes, kept up to date at a cost that follows each change.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/network/network.hpp"
#include "bimodal/support/stack.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// A move is some calls of `set` and `settle`, and then `commit` or `undo`.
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
          cells_(network.nodes.size()),
          place_in_broken_(cells_.size(), kNone) {
        link();
        for (Index k = 0; k < length(inputs); ++k) cells_[network.inputs[k].node].value = inputs[k];
        for (Index node = 0; node < length(cells_); ++node) start(node);
    }

    [[nodiscard]] Value value(Index node) const { return cells_[node].value; }
    [[nodiscard]] Value cost() const {
        return network_.cost.var == kNone ? 0 : network_.cost.at(value(network_.cost.var));
    }
    [[nodiscard]] bool is_broken(Index node) const { return cells_[node].excess != 0; }

    /// As of the last commit.
    [[nodiscard]] std::span<const Index> broken() const { return broken_; }

    /// What it counts for to break the node by one unit.
    float& weight(Index node) { return cells_[node].weight; }

    // Of the present move.
    [[nodiscard]] double added_penalty() const { return added_penalty_; }
    [[nodiscard]] const std::vector<Index>& newly_broken() const { return newly_broken_; }
    [[nodiscard]] const std::vector<Collision>& collisions() const { return collisions_; }

    /// The other argument that has the value, if there is just one and room for no more.
    [[nodiscard]] Index rival(const Collision& collision) const {
        const Slot& slot = slots_[collision.slot];
        const Views& args = network_.nodes[collision.node].args;
        const View& own = args[collision.position];
        if (slot.count != 2 || slot.high != 1 ||
            slot_of(collision.node, own.at(value(own.var))) != collision.slot)
            return kNone;
        return args[slot.holders ^ collision.position].var;
    }

    void set(Index input, Value value) {
        Cell& cell = cells_[input];
        if (cell.value == value) return;
        saved_.push({input, cell.sum, cell.value, 0});
        spread(cell, std::exchange(cell.value, value));
    }

    void settle() {
        for (std::size_t level = 1; waiting_ > 0; ++level) {
            for (const Index node : due_[level]) refresh(node);
            waiting_ -= length(due_[level]);
            due_[level].clear();
        }
    }

    void commit() {
        for (const Saved& saved : saved_) list_if_broken(saved.node);
        forget_move();
    }

    void undo() {
        for (const Saved* saved = saved_.end(); saved != saved_.begin();) {
            --saved;
            Cell& cell = cells_[saved->node];
            cell.sum = saved->sum;
            cell.value = saved->value;
            cell.excess = saved->excess;
        }
        for (const Transfer& transfer : transfers_) {
            count(transfer.to, transfer.position, -1);
            count(transfer.from, transfer.position, 1);
        }
        forget_move();
    }

  private:
    using Kind = Network::Kind;

    static constexpr std::uint64_t kWidestIndexed = 4096;

    struct Cell {
        Value sum = 0;
        Value value = 0;
        Value excess = 0;
        Range allowed{0, 0};
        const Value* table = nullptr;
        Index first_arc = 0;
        Index end_arc = 0;
        Index first_match = kNone;  // in `matches_`, for its least value
        Index first_slot = 0;       // of a tally; of a long maximum, where it was last found
        Index level = 0;
        float weight = 1;
        float per_unit = 1;
        Kind kind = Kind::Input;
        bool is_due = false;
    };

    struct Arc {
        Value scale;
        Index head;
        Index position;  // among the arguments of a tally or a long maximum, or kNone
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
        Value sum;
        Value value;
        Value excess;
    };

    struct Transfer {
        Index from;
        Index to;
        Index position;
    };

    /// The Boolean `x == v` is found by the value, so that a change visits two of them and not all.
    bool link_as_match(Index node) {
        const Network::Node& own = network_.nodes[node];
        if (own.kind != Kind::IsZero || own.args.size() != 1) return false;
        Cell& source = cells_[own.args[0].var];
        const auto root = own.args[0].solve(-own.constant);
        if (!root || source.allowed.size() > kWidestIndexed || !holds({&source.allowed, 1}, *root))
            return false;
        if (source.first_match == kNone) {
            source.first_match = length(matches_);
            matches_.resize(matches_.size() + source.allowed.size(), kNone);
        }
        Index& match = matches_[source.first_match + (*root - source.allowed.low)];
        return match == kNone && (match = node, true);
    }

    void link() {
        std::vector<std::vector<Arc>> arcs(cells_.size());
        for (Index node = 0; node < length(cells_); ++node) {
            const Network::Node& own = network_.nodes[node];
            watchdog_.spend(32 + std::int64_t{8} * length(own.args));
            Cell& cell = cells_[node];
            cell.kind = own.kind;
            cell.allowed = own.allowed;
            cell.per_unit = 1 / static_cast<float>(own.unit);
            if (own.kind == Kind::LookUp) cell.table = network_.tables[own.payload].data();
            const bool is_match = link_as_match(node);
            for (Index k = 0; k < length(own.args); ++k) {
                cell.level = std::max(cell.level, cells_[own.args[k].var].level + 1);
                if (!is_match)
                    arcs[own.args[k].var].push_back(
                        {Network::adds_up(own.kind) ? own.args[k].scale : 0, node,
                         own.kind == Kind::Tally || is_long_maximum(own) ? k : kNone});
            }
            if (cell.level >= length(due_)) due_.resize(cell.level + 1);
        }
        for (Index node = 0; node < length(cells_); ++node) {
            cells_[node].first_arc = length(arcs_);
            arcs_.insert(arcs_.end(), arcs[node].begin(), arcs[node].end());
            cells_[node].end_arc = length(arcs_);
        }
    }

    void start(Index node) {
        const Network::Node& own = network_.nodes[node];
        Cell& cell = cells_[node];
        watchdog_.spend(16 + length(own.args));
        if (own.kind == Kind::Input) return;
        cell.sum = is_long_maximum(own) ? Network::kLargest : own.constant;
        if (own.kind == Kind::Tally) {
            cell.first_slot = length(slots_);
            for (const auto [low, high] : network_.tallies[own.payload].times)
                cell.sum +=
                    slots_
                        .emplace_back(Slot{0, 0, static_cast<Index>(low), static_cast<Index>(high)})
                        .excess();
        }
        for (Index k = 0; k < length(own.args) && Network::adds_up(own.kind); ++k) {
            const Value term = own.args[k].at(value(own.args[k].var));
            cell.sum += own.kind == Kind::Tally ? count(slot_of(node, term), k, 1) : term;
        }
        const Value raw = compute(node);
        cell.value = std::clamp(raw, cell.allowed.low, cell.allowed.high);
        cell.excess = magnitude(raw - cell.value);
        list_if_broken(node);
    }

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

    Value compute(Index node) {
        const Cell& cell = cells_[node];
        switch (cell.kind) {
            case Kind::AtMostZero: return cell.sum <= 0 ? 1 : 0;
            case Kind::IsZero: return cell.sum == 0 ? 1 : 0;
            case Kind::LookUp: return cell.table[cell.sum];
            case Kind::Max: return greatest(node);
            case Kind::Function: return call(network_.nodes[node]);
            default: return cell.sum;
        }
    }

    /// Its cell's sum is a ceiling on its arguments, so one that reaches that ends the search.
    static bool is_long_maximum(const Network::Node& node) {
        return node.kind == Kind::Max && node.args.size() > 8;
    }

    Value greatest(Index node) {
        const Views& args = network_.nodes[node].args;
        Value most = -Network::kLargest;
        if (!is_long_maximum(network_.nodes[node])) {
            for (const View& arg : args) most = std::max(most, arg.at(value(arg.var)));
            return most;
        }
        Cell& cell = cells_[node];
        Index looked = 0;
        for (Index k = cell.first_slot; looked < length(args) && most < cell.sum; ++looked) {
            if (const Value own = args[k].at(value(args[k].var)); own > most) {
                most = own;
                cell.first_slot = k;
            }
            k = k + 1 < length(args) ? k + 1 : 0;
        }
        watchdog_.spend(looked);
        return cell.sum = most;
    }

    Value call(const Network::Node& function) {
        arguments_.clear();
        for (const View& arg : function.args) arguments_.push_back(arg.at(value(arg.var)));
        watchdog_.spend(8 + length(arguments_));
        return network_.functions[function.payload](arguments_);
    }

    [[gnu::always_inline]] Cell& touch(Index node) {
        Cell& cell = cells_[node];
        if (cell.is_due) return cell;
        cell.is_due = true;
        saved_.push({node, cell.sum, cell.value, cell.excess});
        due_[cell.level].push_back(node);
        ++waiting_;
        return cell;
    }

    void spread(const Cell& source, Value old) {
        if (source.first_match != kNone) {
            const Index* matches = &matches_[source.first_match];
            if (const Index lost = matches[old - source.allowed.low]; lost != kNone)
                touch(lost).sum = 1;
            if (const Index won = matches[source.value - source.allowed.low]; won != kNone)
                touch(won).sum = 0;
        }
        for (const Arc& arc :
             std::span(arcs_).subspan(source.first_arc, source.end_arc - source.first_arc)) {
            Cell& head = touch(arc.head);
            if (arc.position == kNone) {
                head.sum += arc.scale * (source.value - old);
            } else if (head.kind == Kind::Tally) {
                head.sum += transfer(arc, old, source.value);
            } else {
                head.sum = std::max(head.sum,
                                    network_.nodes[arc.head].args[arc.position].at(source.value));
            }
        }
    }

    Index transfer(const Arc& arc, Value old, Value value) {
        const Index to = slot_of(arc.head, network_.nodes[arc.head].args[arc.position].at(value));
        const auto from = static_cast<Index>(to - arc.scale * (value - old));
        transfers_.push({from, to, arc.position});
        if (slots_[to].count >= slots_[to].high)
            collisions_.push_back({arc.head, to, arc.position});
        return count(from, arc.position, -1) + count(to, arc.position, 1);
    }

    /// Any breach counts for a whole unit at least.
    static double degree(const Cell& cell, Value excess) {
        return excess == 0 ? 0 : 1 + static_cast<double>(excess - 1) * cell.per_unit;
    }

    void refresh(Index node) {
        Cell& cell = cells_[node];
        cell.is_due = false;
        const Value raw = compute(node);
        const Value value = std::clamp(raw, cell.allowed.low, cell.allowed.high);
        if (const Value excess = magnitude(raw - value); excess != cell.excess) {
            added_penalty_ += cell.weight * (degree(cell, excess) - degree(cell, cell.excess));
            if (std::exchange(cell.excess, excess) == 0) newly_broken_.push_back(node);
        }
        if (value != cell.value) spread(cell, std::exchange(cell.value, value));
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

    void forget_move() {
        const auto work = static_cast<std::int64_t>(24 + 7 * saved_.size());
        saved_.clear();
        transfers_.clear();
        newly_broken_.clear();
        collisions_.clear();
        added_penalty_ = 0;
        watchdog_.spend(work);
    }

    const Network& network_;
    Watchdog& watchdog_;
    std::vector<Cell> cells_;
    std::vector<Arc> arcs_;
    std::vector<Index> matches_;
    std::vector<Slot> slots_;
    std::vector<Index> broken_;
    std::vector<Index> place_in_broken_;
    std::vector<Value> arguments_;

    // Of one move.
    std::vector<std::vector<Index>> due_;  // by level
    Index waiting_ = 0;
    Stack<Saved> saved_;
    Stack<Transfer> transfers_;
    std::vector<Index> newly_broken_;
    std::vector<Collision> collisions_;
    double added_penalty_ = 0;
};

}  // namespace bimodal::detail
