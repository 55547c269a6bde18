// The moves of local search. Each keeps the inputs within their domains at the root.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/methods/network/evaluation.hpp"
#include "bimodal/search/relatives.hpp"

namespace bimodal::detail {

enum class Move : std::uint8_t {
    Change,
    Chain,      // a change, and then those that make room for it
    Relocate,   // the same, of a variable and its companion
    Swap,       // with a relative
    SwapShort,  // a run of neighbours with another run
    SwapLong,
    Fill,       // a run takes one value
    Slide,      // a run moves along by one
    Rectangle,  // two swaps between two lines that cancel along each
};

inline constexpr Index kMoveCount = 9;

class Mover {
  public:
    using Input = Network::Input;

    Mover(const Network& network, Evaluation& evaluation, const Store& store,
          const Relatives& relatives, Random& random)
        : network_(network),
          evaluation_(evaluation),
          store_(store),
          relatives_(relatives),
          random_(random),
          input_of_node_(network.nodes.size()),
          input_of_var_(store.count()) {
        for (const Input& input : network.inputs) {
            input_of_node_[input.node] = input_of_var_[input.var] = &input;
            if (input.place >= length(input_at_)) input_at_.resize(input.place + 1);
            input_at_[input.place] = &input;
        }
    }

    /// The inputs that the last move has changed.
    [[nodiscard]] std::span<const Input* const> moved() const { return moved_; }

    /// With the chance `focus`, one that has a say in a broken node. Otherwise it sweeps through
    /// them: the nodes of neighbours are still in the cache, which halves the time of a move.
    const Input& any_input(double focus) {
        const auto broken = evaluation_.broken();
        if (!broken.empty() && random_.chance(focus)) {
            if (const Input* input = input_under(broken[random_.below(broken.size())]))
                return *input;
        }
        if (random_.chance(kChanceOfAJump)) cursor_ = random_.below(length(network_.inputs));
        if (random_.chance(kChanceOfAStep) && ++cursor_ == length(network_.inputs)) cursor_ = 0;
        return network_.inputs[cursor_];
    }

    /// The evaluation is left to be settled.
    void make(Move move, const Input& x) {
        moved_.clear();
        switch (move) {
            case Move::Change: change(x); break;
            case Move::Chain: chain(x); break;
            case Move::Relocate:
                if (const Input* other = companion(x)) change(*other);
                if (!moved_.empty()) chain(x);
                break;
            case Move::Swap: swap_runs(x, relative(x), 1); break;
            case Move::SwapShort: swap_runs(x, relative(x), 2 + random_.below(3)); break;
            case Move::SwapLong: swap_runs(x, relative(x), 5 + random_.below(10)); break;
            case Move::Fill: fill(x); break;
            case Move::Slide: slide(x); break;
            case Move::Rectangle: swap_twice(x); break;
        }
    }

  private:
    static constexpr Index kLongestChain = 12;
    static constexpr Index kLongestSlide = 32;
    static constexpr Index kDraws = 6;
    static constexpr double kChanceOfAStep = 0.3;
    static constexpr double kChanceOfAJump = 0.01;

    [[nodiscard]] Value value(const Input& x) const { return evaluation_.value(x.node); }
    [[nodiscard]] bool allows(const Input& x, Value own) const {
        return store_.contains(x.var, own);
    }
    [[nodiscard]] bool has_moved(const Input& x) const {
        return std::ranges::find(moved_, &x) != moved_.end();
    }

    [[nodiscard]] const Input* shifted(const Input& x, Index steps) const {
        const Index place = x.place + steps;
        return place >= 0 && place < length(input_at_) ? input_at_[place] : nullptr;
    }

    [[nodiscard]] const Input* companion(const Input& x) const {
        const VarId other = relatives_.companion(x.var);
        return other == kNone ? nullptr : input_of_var_[other];
    }

    const Input* input_under(Index node) {
        while (!network_.nodes[node].args.empty()) {
            const Views& args = network_.nodes[node].args;
            node = args[random_.below(args.size())].var;
        }
        return input_of_node_[node];
    }

    /// One with another value if it can, and more often from a line than from any constraint.
    const Input& relative(const Input& x) {
        const Index directions = length(relatives_.lines());
        const Index direction = random_.below(directions + 1);
        const auto group = direction < directions ? relatives_.line_through(x.var, direction)
                                                  : relatives_.any_group_of(x.var, random_);
        for (Index draw = 0; draw < kDraws && !group.empty(); ++draw) {
            const Input& y = *input_of_var_[group[random_.below(group.size())]];
            if (value(y) != value(x)) return y;
        }
        return *input_of_var_[x.var];
    }

    bool set(const Input& x, Value own) {
        if (own == value(x) || !allows(x, own)) return false;
        evaluation_.set(x.node, own);
        moved_.push_back(&x);
        return true;
    }

    void swap(const Input* x, const Input* y) {
        if (x == nullptr || y == nullptr) return;
        const Value first = value(*x);
        if (allows(*y, first) && set(*x, value(*y))) set(*y, first);
    }

    /// In a wide domain most steps are short.
    Value other_value(const Input& x) {
        const Size size = store_.size(x.var);
        if (size == 1) return value(x);
        if (size > kNarrow || (size > kWordBits && random_.chance(0.5))) {
            const auto step = static_cast<Value>(
                1 + random_.below(Size{1} << random_.below(std::bit_width(size))));
            return std::clamp(value(x) + (random_.chance(0.5) ? step : -step), store_.min(x.var),
                              store_.max(x.var));
        }
        const Value drawn = store_.nth(x.var, random_.below(size - 1));
        return drawn == value(x) ? store_.nth(x.var, size - 1) : drawn;
    }

    bool change(const Input& x) { return set(x, other_value(x)); }

    void swap_runs(const Input& x, const Input& y, Index size) {
        const Index first = -random_.below(size);
        for (Index k = first; k < first + size; ++k) swap(shifted(x, k), shifted(y, k));
    }

    void swap_twice(const Input& x) {
        const Input& y = relative(x);
        const Index size = 1 + random_.below(3);
        for (Index draw = 0; draw < kDraws; ++draw) {
            const Input& z = relative(x);
            const Input* fourth = shifted(z, y.place - x.place);
            if (fourth == nullptr || &z == &y || value(z) != value(y) || value(*fourth) != value(x))
                continue;
            swap_runs(x, y, size);
            swap_runs(z, *fourth, size);
            return;
        }
    }

    void fill(const Input& x) {
        const Value own = other_value(x);
        for (Index k = 1 + random_.below(4); k >= 0; --k) {
            if (const Input* y = shifted(x, k)) set(*y, own);
        }
    }

    void slide(const Input& x) {
        const Index step = random_.chance(0.5) ? 1 : -1;
        // Now and then it goes far, which in a permutation puts one entry anywhere else.
        const Index longest =
            random_.chance(0.3) ? std::clamp(length(input_at_), 8, kLongestSlide) : 8;
        for (Index k = 0, size = 2 + random_.below(longest); k < size; ++k)
            swap(shifted(x, k * step), shifted(x, (k + 1) * step));
    }

    /// Whoever is in the way takes the value that was given up, and so on: a Kempe chain. Two that
    /// are now in the wrong order then change places.
    void chain(const Input& x) {
        const Value old = value(x);
        if (!change(x)) return;
        const Value fresh = value(x);
        evaluation_.settle_tallies();
        for (Index k = 0; k < length(evaluation_.collisions()) && length(moved_) < kLongestChain;
             ++k) {
            const Index rival = evaluation_.rival(evaluation_.collisions()[k]);
            if (rival != kNone && !make_way(rival, old, fresh)) return;
        }
        for (Index k = 0;
             k < length(evaluation_.newly_broken()) && length(moved_) < 2 * kLongestChain; ++k) {
            const Index node = evaluation_.newly_broken()[k];
            const Views& args = network_.nodes[node].args;
            if (!evaluation_.is_broken(node) || args.size() != 2 || args[0].scale != -args[1].scale)
                continue;
            const Input* first = input_of_node_[args[0].var];
            const Input* second = input_of_node_[args[1].var];
            if (first == nullptr || second == nullptr) continue;
            swap(first, second);
            swap(companion(*first), companion(*second));
            evaluation_.settle_tallies();
        }
    }

    bool make_way(Index rival, Value old, Value fresh) {
        for (Index draw = 0; draw < kDraws; ++draw) {
            const Input* y = input_under(rival);
            if (y == nullptr || has_moved(*y) || (value(*y) != old && value(*y) != fresh)) continue;
            if (!set(*y, value(*y) == old ? fresh : old)) continue;
            evaluation_.settle_tallies();
            return true;
        }
        return false;
    }

    const Network& network_;
    Evaluation& evaluation_;
    const Store& store_;
    const Relatives& relatives_;
    Random& random_;
    std::vector<const Input*> input_of_node_;
    std::vector<const Input*> input_of_var_;
    std::vector<const Input*> input_at_;  // by place
    std::vector<const Input*> moved_;
    Index cursor_ = 0;  // of the sweep
};

}  // namespace bimodal::detail
