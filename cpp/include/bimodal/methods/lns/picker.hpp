// Picks the variables that a neighbourhood frees.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/search/relatives.hpp"
#include "bimodal/search/workspace.hpp"

namespace bimodal::detail {

enum class Pattern : std::uint8_t {
    Scattered,
    Adjacent,    // in the model's order
    Window,      // near in value, as in time
    SameValues,  // all that have one of a few values
    Related,     // through the constraints
    Costly,      // related to a part of the cost that is not at its least
    Disputed,    // where the relaxation has another value
    Strings,     // pieces of a tour that lie close together
    AnyLines,    // whole rows, or whole columns
    NextLines,   // neighbouring ones
    Block,       // the same part of several
};

struct Cutout {
    Pattern pattern;
    Index direction = 0;  // of lines
};

/// Its work follows the pool that it is given, and not the model.
class Picker {
  public:
    Picker(Workspace& workspace, const Relatives& relatives)
        : workspace_(workspace),
          goal_(workspace.goal),
          current_(workspace.incumbent.solution),
          relatives_(relatives),
          random_(workspace.brancher.random()),
          states_(goal_.variable_count),
          next_(goal_.variable_count),
          previous_(goal_.variable_count, kNone) {
        for (VarId x = 0; x < goal_.variable_count; ++x)
            roots_.push_back(workspace.store.bounds(x));
        for (const Views& tour : goal_.structure->tours) {
            for (const View& successor : tour) next_[successor.var] = {&successor, &tour};
        }
    }

    /// Those that suit the model.
    [[nodiscard]] std::vector<Cutout> cutouts() const {
        std::vector<Cutout> all{{Pattern::Window},
                                {Pattern::Related},
                                {Pattern::Scattered},
                                {Pattern::Adjacent},
                                {Pattern::SameValues}};
        if (!goal_.structure->tours.empty()) all.insert(all.begin(), {Pattern::Strings});
        if (!goal_.cost_terms.empty())
            all.insert(all.end(), {{Pattern::Costly}, {Pattern::Disputed}});
        for (Index direction = 0; direction < length(relatives_.lines()); ++direction) {
            for (const Pattern pattern : {Pattern::AnyLines, Pattern::NextLines, Pattern::Block})
                all.push_back({pattern, direction});
        }
        return all;
    }

    /// Moves about `count` of the pool, which rises, to `freed`, and the others to `kept`.
    void split(Cutout cutout, std::span<const VarId> pool, Index count, std::vector<VarId>& freed,
               std::vector<VarId>& kept) {
        pool_ = pool;
        count_ = std::min(count, length(pool));
        with_companions_ = random_.chance(0.75);
        picked_.clear();
        for (const VarId x : pool) states_[x] = State::Offered;
        workspace_.store.watchdog().spend(std::int64_t{4} * length(pool));
        for (Index round = 0; round < 4 * count_ && !is_full(); ++round) extend(cutout);
        freed.clear();
        kept.clear();
        for (const VarId x : pool)
            (std::exchange(states_[x], State::Out) == State::Picked ? freed : kept).push_back(x);
    }

  private:
    enum class State : std::uint8_t { Out, Offered, Picked };

    struct Successor {
        const View* view = nullptr;
        const Views* tour = nullptr;
    };

    static constexpr Index kDraws = 64;

    [[nodiscard]] bool is_full() const { return length(picked_) >= count_; }
    [[nodiscard]] bool is_offered(VarId x) const {
        return x != kNone && states_[x] == State::Offered;
    }
    VarId any_of(std::span<const VarId> some) { return some[random_.below(some.size())]; }

    void take(VarId x) {
        if (!is_offered(x)) return;
        states_[picked_.emplace_back(x)] = State::Picked;
        if (with_companions_) take(relatives_.companion(x));
    }

    /// Up to `most` in a row, from any place and round the end.
    void take_run(std::span<const VarId> some, Index most) {
        for (Index k = 0, first = random_.below(std::max(1, length(some)));
             k < std::min(most, length(some)) && !is_full(); ++k)
            take(some[(first + k) % length(some)]);
    }

    void extend(Cutout cutout) {
        switch (cutout.pattern) {
            case Pattern::Scattered: return take(any_of(pool_));
            case Pattern::Adjacent: return take_run(pool_, 1 + count_ / (1 + random_.below(3)));
            case Pattern::Window: return take_window();
            case Pattern::SameValues: return take_same_value();
            case Pattern::Related: return take_related();
            case Pattern::Costly:
                return picked_.empty() || random_.chance(0.1) ? take_costly() : take_related();
            case Pattern::Disputed: return take_disputed();
            case Pattern::Strings: return take_strings();
            default: return take_lines(cutout);
        }
    }

    /// Whether their values are likely to mean the same.
    [[nodiscard]] bool are_alike(VarId x, VarId y) const {
        return roots_[x].size() / 4 <= roots_[y].size() && roots_[y].size() / 4 <= roots_[x].size();
    }

    void take_window() {
        const VarId centre = any_of(pool_);
        std::vector<std::tuple<Wide, std::uint64_t, VarId>> ranked;
        for (const VarId x : pool_) {
            if (is_offered(x) && are_alike(x, centre))
                ranked.emplace_back(magnitude(Wide{current_[x]} - current_[centre]), random_.next(),
                                    x);
        }
        workspace_.store.watchdog().spend(std::int64_t{8} * length(pool_));
        std::ranges::sort(ranked);
        for (Index k = 0; k < length(ranked) && !is_full(); ++k) take(std::get<2>(ranked[k]));
    }

    void take_same_value() {
        const VarId sample = any_of(pool_);
        std::vector<VarId> same;
        for (const VarId x : pool_) {
            if (current_[x] == current_[sample] && are_alike(x, sample)) same.push_back(x);
        }
        workspace_.store.watchdog().spend(length(pool_));
        if (same.size() == 1) return take_window();
        take_run(same, 1 + count_ / 2);
    }

    void take_related() {
        const std::size_t before = picked_.size();
        if (before > 0) take_run(relatives_.any_group_of(any_of(picked_), random_), 1 + count_ / 3);
        if (picked_.size() == before && (before == 0 || random_.chance(0.2))) take(any_of(pool_));
    }

    void take_costly() {
        for (Index draw = 0; draw < kDraws; ++draw) {
            const auto [x, coefficient] = goal_.cost_terms[random_.below(goal_.cost_terms.size())];
            const Range root = roots_[x];
            if (current_[x] != (coefficient > 0 ? root.low : root.high) &&
                is_offered(relatives_.owner(x)))
                return take(relatives_.owner(x));
        }
        take(any_of(pool_));
    }

    void take_disputed() {
        const std::vector<Value>& relaxed = workspace_.progress.relaxed;
        if (relaxed.empty()) return take_related();
        const std::size_t before = picked_.size();
        const auto among = before == 0 ? pool_ : relatives_.any_group_of(any_of(picked_), random_);
        for (Index draw = 0; draw < std::min(kDraws, length(among)) && !is_full(); ++draw) {
            if (const VarId x = any_of(among); relaxed[x] != current_[x]) take(x);
        }
        if (picked_.size() == before && random_.chance(0.3)) take_related();
    }

    [[nodiscard]] VarId after(VarId x) const {
        return (*next_[x].tour)[next_[x].view->at(current_[x])].var;
    }

    void take_strings() {
        const VarId seed = any_of(pool_);
        if (next_[seed].view == nullptr) return take(seed);
        for (const VarId x : picked_.empty() ? pool_ : std::span<const VarId>()) {
            if (next_[x].view != nullptr) previous_[after(x)] = x;
        }
        const auto near = goal_.nearby.find(seed);
        const Index longest = std::max(2, count_ / (1 + random_.below(4)));
        const auto take_string = [&](VarId x) {
            const Index size = 1 + random_.below(longest);
            for (Index k = 1 + random_.below(size); k > 0 && previous_[x] != kNone; --k)
                x = previous_[x];
            for (Index k = 0; k <= size && !is_full(); ++k, x = after(x)) take(x);
        };
        take_string(seed);
        if (near == goal_.nearby.end()) return;
        for (const VarId x : near->second) {
            if (is_offered(x) && !is_full()) take_string(x);
        }
    }

    void take_lines(Cutout cutout) {
        const VarId seed = any_of(pool_);
        const auto line = relatives_.line_through(seed, cutout.direction);
        if (line.empty()) return take(seed);
        if (cutout.pattern == Pattern::AnyLines) return take_run(line, length(line));
        if (cutout.pattern == Pattern::Block) {
            if (picked_.empty())
                part_ = {random_.below(1000) / 1000.0, 0.25 + random_.below(250) / 1000.0};
            const auto first =
                static_cast<Index>(part_.first * (1 - part_.second) * (length(line) + 1));
            for (Index k = first; k < length(line) && k <= first + part_.second * length(line); ++k)
                take(line[k]);
            return;
        }
        const Relatives::Lines& lines = relatives_.lines()[cutout.direction];
        auto next = std::ranges::lower_bound(
            lines, line.data(), {}, [&](Index index) { return relatives_.group(index).data(); });
        for (; next != lines.end() && !is_full(); ++next)
            take_run(relatives_.group(*next), length(pool_));
    }

    Workspace& workspace_;
    const Goal& goal_;
    const std::vector<Value>& current_;
    const Relatives& relatives_;
    Random& random_;
    std::vector<Range> roots_;  // this and the next three by variable
    std::vector<State> states_;
    std::vector<Successor> next_;
    std::vector<VarId> previous_;

    // Of one pick.
    std::span<const VarId> pool_;
    std::vector<VarId> picked_;
    std::pair<double, double> part_;  // of a line: where it lies, and its share of the length
    Index count_ = 0;
    bool with_companions_ = false;
};

}  // namespace bimodal::detail
