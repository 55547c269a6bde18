// The method that proposes packings. It asks the engine where each rectangle may lie if the cost is
// to fall, and what each way to place it costs, so the model's spelling does not matter. It then
// swaps entries of the skyline's list, and keeps what is no worse.

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/packing/packing.hpp"
#include "bimodal/methods/packing/skyline.hpp"
#include "bimodal/methods/proposal_search.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

class PackingSearch final : public ProposalSearch {
  public:
    explicit PackingSearch(Workspace& workspace)
        : ProposalSearch(workspace, Budget::kUnlimited),
          workspace_(workspace),
          store_(workspace.store),
          rectangles_(workspace.goal.structure->rectangles),
          skyline_(store_.watchdog()) {}

  private:
    static constexpr std::int64_t kWorkOfATurn = 1'000'000;
    static constexpr Size kMostSizes = 16;
    static constexpr Index kMostToPropagate = 400;
    static constexpr Index kStepsForABox = 200;  // in vain, before it starts afresh

    std::optional<std::vector<Atom>> propose(Workspace& workspace, Budget /*budget*/) override {
        if (std::exchange(known_limit_, workspace.progress.cost_limit) !=
                workspace.progress.cost_limit ||
            boxes_.empty()) {
            if (!read_boxes()) {
                give_up();
                return std::nullopt;
            }
            order_.empty() ? start() : skyline_.pack(boxes_, order_, up_, current_);
            is_proposed_ = false;
        }
        const Watchdog& watchdog = store_.watchdog();
        for (const std::int64_t end = watchdog.spent() + kWorkOfATurn;
             !is_worth_proposing() && watchdog.spent() < end;)
            step();
        if (!is_worth_proposing()) return std::nullopt;
        is_proposed_ = true;
        return atoms();
    }

    [[nodiscard]] bool is_worth_proposing() const {
        return !is_proposed_ && current_.price.first == 0 && current_.price.second <= room_;
    }

    [[nodiscard]] double least_cost() const {
        return workspace_.goal.cost ? static_cast<double>(store_.min(*workspace_.goal.cost)) : 0;
    }

    bool read_boxes() {
        Engine& engine = workspace_.engine;
        const std::optional<View>& cost = workspace_.goal.cost;
        engine.push_level();
        bool fits = !cost || (store_.set_max(*cost, known_limit_ - 1) && engine.propagate());
        base_cost_ = least_cost();
        room_ = cost ? static_cast<double>(store_.max(*cost)) - base_cost_ : 0;
        boxes_.clear();
        for (const Rectangle& own : rectangles_)
            fits = fits && read_box(own, boxes_.emplace_back());
        engine.pop_to(0);
        return fits;
    }

    bool read_box(const Rectangle& own, Box& box) {
        if (store_.size(own.size[0]) > kMostSizes || store_.size(own.size[1]) > kMostSizes)
            return false;
        try_out({{own.active, 0}}, [&](double regret) { box.regret_if_out = regret; });
        const ValueSet heights = store_.ranges(own.size[1]);
        for_each_in(store_.ranges(own.size[0]), [&](Value width) {
            for_each_in(heights, [&](Value height) {
                try_out(
                    {{own.active, 1}, {own.size[0], width}, {own.size[1], height}},
                    [&](double regret) {
                        const auto bounds = [&](Index axis) {
                            return Range{store_.min(own.corner[axis]),
                                         store_.max(own.corner[axis])};
                        };
                        if (width > 0 && height > 0)
                            box.modes.push_back({{width, height}, {bounds(0), bounds(1)}, regret});
                    });
            });
        });
        return !box.modes.empty() || box.regret_if_out;
    }

    template <class Note>
    void try_out(std::initializer_list<std::pair<View, Value>> values, Note note) {
        Engine& engine = workspace_.engine;
        store_.watchdog().spend(64);
        engine.push_level();
        const bool fits = std::ranges::all_of(
            values, [&](const auto& own) { return store_.assign(own.first, own.second); });
        if (fits && (length(rectangles_) > kMostToPropagate || engine.propagate()))
            note(least_cost() - base_cost_);
        engine.pop_level();
    }

    /// The best of a few sorted lists, in either direction.
    void start() {
        const std::array<double (*)(double, double, double), 4> rules{
            [](double /*width*/, double height, double /*regret*/) { return height; },
            [](double width, double /*height*/, double /*regret*/) { return width; },
            [](double width, double height, double /*regret*/) { return width * height; },
            [](double width, double height, double regret) { return regret / (width * height); }};
        std::vector<Index> order(boxes_.size());
        std::iota(order.begin(), order.end(), 0);
        current_ = {};
        for (const Index up : directions()) {
            for (const auto rule : rules) {
                std::ranges::stable_sort(order, std::greater{}, [&](Index k) {
                    const Box& box = boxes_[k];
                    return box.modes.empty() ? 0
                                             : rule(static_cast<double>(box.modes[0].size[1 - up]),
                                                    static_cast<double>(box.modes[0].size[up]),
                                                    box.regret_if_out.value_or(1));
                });
                skyline_.pack(boxes_, order, up, trial_);
                if (trial_.price >= current_.price) continue;
                std::swap(current_, trial_);
                order_ = order;
                up_ = up;
            }
        }
    }

    /// First the axis along which there is more room, as a strip is filled.
    [[nodiscard]] std::array<Index, 2> directions() const {
        const Rectangle& first = rectangles_[0];
        return store_.size(first.corner[0]) > store_.size(first.corner[1]) ? std::array{0, 1}
                                                                           : std::array{1, 0};
    }

    void step() {
        Random& random = workspace_.brancher.random();
        const bool starts_afresh = ++steps_in_vain_ > kStepsForABox * length(boxes_);
        if (starts_afresh) random.shuffle(order_);
        Index& a = order_[random.below(order_.size())];
        Index& b = order_[random.below(order_.size())];
        std::swap(a, b);
        skyline_.pack(boxes_, order_, up_, trial_);
        if (trial_.price > current_.price && !starts_afresh) return std::swap(a, b);
        if (trial_.price != current_.price || starts_afresh) {
            steps_in_vain_ = 0;
            is_proposed_ = false;
        }
        std::swap(current_, trial_);
    }

    [[nodiscard]] std::vector<Atom> atoms() const {
        std::vector<Atom> listed;
        const auto fix = [&](const View& term, Value value) {
            if (const auto own = term.solve(value)) listed.push_back({term.var, Atom::Equal, *own});
        };
        for (Index k = 0; k < length(boxes_); ++k) {
            const auto& [mode, corner] = current_.places[k];
            fix(rectangles_[k].active, mode == kNone ? 0 : 1);
            for (Index axis = 0; axis < 2 && mode != kNone; ++axis) {
                fix(rectangles_[k].corner[axis], corner[axis]);
                fix(rectangles_[k].size[axis], boxes_[k].modes[mode].size[axis]);
            }
        }
        return listed;
    }

    Workspace& workspace_;
    Store& store_;
    const std::vector<Rectangle>& rectangles_;
    Skyline skyline_;
    std::vector<Box> boxes_;  // under the known limit
    Value known_limit_ = kMaxValue + 1;
    double base_cost_ = 0;
    double room_ = 0;  // for regrets
    std::vector<Index> order_;
    Index up_ = 1;
    Packing current_;
    Packing trial_;
    Index steps_in_vain_ = 0;
    bool is_proposed_ = false;
};

BIMODAL_DEFINITION std::unique_ptr<Method> make_packing(Workspace& workspace,
                                                        const Context& /*context*/) {
    return std::make_unique<PackingSearch>(workspace);
}

}  // namespace bimodal::detail
