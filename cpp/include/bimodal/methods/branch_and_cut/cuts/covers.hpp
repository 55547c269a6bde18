// Lifted cover cuts, after Gu, Nemhauser and Savelsbergh: of some items of a knapsack not all fit,
// and each other item then gets the greatest coefficient that keeps the cut true.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/point.hpp"

namespace bimodal::detail {

class CoverCut {
  public:
    /// Of `sign` times the row. Columns with more than two values count as their least.
    CoverCut(Point point, const Relaxation::Row& row, Value sign)
        : point_(point), capacity_(sign > 0 ? row.sides.high : -row.sides.low) {
        for (const auto [column, coefficient] : row.entries) {
            const Range bounds = point.bounds[column];
            const bool rises = sign * coefficient > 0;
            capacity_ -= Wide{sign * coefficient} * (rises ? bounds.low : bounds.high);
            if (bounds.size() == 2)
                items_.push_back({column, rises, magnitude(coefficient),
                                  rises ? point.height(column) : 1 - point.height(column)});
        }
        std::ranges::stable_sort(items_, [](const Item& a, const Item& b) {
            return std::pair(a.share, a.weight) > std::pair(b.share, b.weight);
        });
    }

    std::optional<Cut> find() {
        if (capacity_ < 0 || !choose_cover()) return std::nullopt;
        // Those of the cover that are taken whole stay so at first, which leaves less room.
        room_ = capacity_;
        for (const Item& item : items_)
            room_ -= item.is_in_cover && item.is_whole() ? item.weight : 0;
        if (room_ < 0) return std::nullopt;
        for (Item& item : items_) {
            if (item.is_in_cover && !item.is_whole()) take(item, 1);
        }
        most_ = best_profit(room_);
        for (Item& item : items_) {
            if (!item.is_in_cover && item.share > kWhole && item.weight <= room_) lift_up(item);
        }
        for (Item& item : items_) {
            if (item.is_in_cover && item.is_whole()) lift_down(item);
            if (most_ > kMostProfit) return std::nullopt;
        }
        for (Item& item : items_) {
            if (!item.is_lifted && item.weight <= room_) lift_up(item);
        }
        return cut();
    }

  private:
    static constexpr Value kMostProfit = 400;

    struct Item {
        Index column;
        bool rises;  // it is taken at its column's higher value
        Value weight;
        double share;
        bool is_in_cover = false;
        bool is_lifted = false;
        Value profit = 0;

        [[nodiscard]] bool is_whole() const { return share > 1 - kWhole; }
    };

    /// A minimal one, of the items that are taken most.
    bool choose_cover() {
        Wide weight = 0;
        Index count = 0;
        for (; count < length(items_) && weight <= capacity_; ++count) {
            items_[count].is_in_cover = true;
            weight += items_[count].weight;
        }
        if (weight <= capacity_ || count > kMostProfit || items_[count - 1].is_whole() ||
            items_[count - 1].share < kWhole)
            return false;
        while (count-- > 0) {
            if (weight - items_[count].weight <= capacity_) continue;
            items_[count].is_in_cover = false;
            weight -= items_[count].weight;
        }
        return true;
    }

    [[nodiscard]] Value best_profit(Wide room) const {
        return std::ranges::upper_bound(least_weights_, room) - least_weights_.begin() - 1;
    }

    void take(Item& item, Value profit) {
        item.is_lifted = true;
        item.profit = profit;
        if (profit == 0) return;
        least_weights_.resize(least_weights_.size() + profit, capacity_ + 1);
        for (Value p = length(least_weights_) - 1; p > 0; --p)
            least_weights_[p] = std::min(
                least_weights_[p], least_weights_[std::max<Value>(0, p - profit)] + item.weight);
        while (least_weights_.back() > capacity_) least_weights_.pop_back();
    }

    void lift_up(Item& item) { take(item, most_ - best_profit(room_ - item.weight)); }

    void lift_down(Item& item) {
        room_ += item.weight;
        const Value gain = best_profit(room_) - most_;
        most_ += gain;
        take(item, gain);
    }

    [[nodiscard]] Cut cut() const {
        Cut own{{}, most_};
        for (const Item& item : items_) {
            if (item.profit == 0) continue;
            const Range bounds = point_.bounds[item.column];
            own.entries.push_back({item.column, item.rises ? item.profit : -item.profit});
            own.most += own.entries.back().coefficient * (item.rises ? bounds.low : bounds.high);
        }
        return own;
    }

    Point point_;
    Wide capacity_;
    Wide room_ = 0;
    Value most_ = 0;
    std::vector<Item> items_;
    std::vector<Wide> least_weights_{0};  // by profit: what lifted items must weigh to reach it
};

}  // namespace bimodal::detail
