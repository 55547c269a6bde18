// The LU factors of a simplex basis, with sparse solves and Forrest and Tomlin's update.
#pragma once

#include <cstdint>
#include <vector>

#include "bimodal/lp/markowitz.hpp"
#include "bimodal/lp/sparse_vector.hpp"

namespace bimodal::detail {

/// The columns of the basis are called positions. Inside, all is numbered by rank, the order of the
/// pivots. An update retires one rank and appends another. It deletes nothing: a retired rank has
/// an inverse pivot of 0, which silences whatever reaches it.
class BasisFactor {
  public:
    explicit BasisFactor(std::int64_t& work) : work_(work) {}

    /// Factors the matrix that `elimination` has been given. False if it is singular.
    bool factor(Markowitz& elimination) {
        const std::int64_t start = work_;
        if (!elimination.eliminate(work_)) return false;
        size_ = length(elimination.pivots);
        rank_of_row_.resize(size_);
        rank_of_position_.resize(size_);
        ranks_.clear();
        for (const auto& [row, position, value] : elimination.pivots) {
            rank_of_row_[row] = rank_of_position_[position] = length(ranks_);
            ranks_.push_back({row, position, 1 / value});
        }
        store(elimination.lower, lower_);
        store(elimination.upper, upper_);
        first_.resize(size_ + kMostUpdates);
        second_.resize(size_ + kMostUpdates);
        etas_.resize(kMostUpdates);
        work_ += 16 * size_;
        allowance_ = work_ - start;
        growth_ = 0;
        return true;
    }

    [[nodiscard]] Index updates() const { return length(ranks_) - size_; }

    /// Whether the updates have by now slowed the solves by as much as new factors would cost.
    [[nodiscard]] bool is_worn() const { return allowance_ < 0 || updates() == kMostUpdates; }

    /// Turns a vector by row into its solution, by position. `update` needs that of the column
    /// that is `entering`.
    void solve(SparseVector& vector, bool entering = false) {
        std::int64_t work = size_ / 16;
        vector.drain([&](Index row, double value) { first_.add(rank_of_row_[row], value); });
        first_.drain([&](Index rank, double value) {
            first_.add(lower_.columns[rank], -value);
            second_.add(rank, value);
            work += kWorkOfRank + length(lower_.columns[rank]);
        });
        for (Index k = 0; k < updates(); ++k) {
            double sum = 0;
            for (const auto& [rank, value] : etas_[k]) sum += value * second_[rank];
            if (sum != 0) second_.add(size_ + k, sum);
            work += 2 + length(etas_[k]) / 2;
        }
        if (entering) keep(second_, spike_);
        second_.drain_backwards([&](Index rank, double value) {
            value *= ranks_[rank].inverse_pivot;
            if (value == 0) return;
            second_.add(upper_.columns[rank], -value);
            vector.add(ranks_[rank].position, value);
            work += kWorkOfRank + length(upper_.columns[rank]);
        });
        work_ += work;
    }

    /// From a vector by position to one by row. `update` needs that of the unit vector of the
    /// position that is `leaving`.
    void solve_transposed(SparseVector& vector, bool leaving = false) {
        std::int64_t work = size_ / 16 + updates();
        vector.drain(
            [&](Index place, double value) { first_.add(rank_of_position_[place], value); });
        first_.drain([&](Index rank, double value) {
            value *= ranks_[rank].inverse_pivot;
            if (value == 0) return;
            first_.add(upper_.rows[rank], -value);
            second_.add(rank, value);
            work += kWorkOfRank + length(upper_.rows[rank]);
        });
        if (leaving) keep(second_, inverse_row_);
        for (Index k = updates() - 1; k >= 0; --k) {
            const double value = second_.take(size_ + k);
            if (std::abs(value) <= SparseVector::kNegligible) continue;
            second_.add(etas_[k], value);
            work += length(etas_[k]);
        }
        second_.drain_backwards([&](Index rank, double value) {
            second_.add(lower_.rows[rank], -value);
            vector.add(ranks_[rank].row, value);
            work += kWorkOfRank + length(lower_.rows[rank]);
        });
        work_ += work;
    }

    /// Puts the entering column at `position`, where its solution is `pivot`.
    void update(Index position, double pivot) {
        const Index fresh = length(ranks_);
        const Index retired = std::exchange(rank_of_position_[position], fresh);
        const double inverse = std::exchange(ranks_[retired].inverse_pivot, 0.0);
        Nonzeros& eta = etas_[updates()];
        eta.clear();
        for (const auto& [rank, value] : inverse_row_) eta.push_back({rank, value / inverse});
        for (const auto& [rank, value] : spike_)
            if (rank != retired) upper_.add(rank, fresh, value);
        ranks_.push_back({kNone, position, inverse / pivot});
        work_ += length(eta) + 6 * length(spike_);
        growth_ += 2 + length(eta) + length(spike_) / 2;
        allowance_ -= kSolvesOfPivot * growth_;
    }

  private:
    static constexpr Index kMostUpdates = 200;
    static constexpr Index kSolvesOfPivot = 3;
    static constexpr Index kWorkOfRank = 8;

    struct Rank {
        Index row;
        Index position;
        double inverse_pivot;
    };

    /// Without its diagonal.
    struct Triangle {
        std::vector<Nonzeros> rows, columns;

        void add(Index row, Index column, double value) {
            rows[row].push_back({column, value});
            columns[column].push_back({row, value});
        }
    };

    void store(const std::vector<Markowitz::Cell>& cells, Triangle& triangle) {
        reset_lists(triangle.rows, size_ + kMostUpdates);
        reset_lists(triangle.columns, size_ + kMostUpdates);
        for (const auto& [row, position, value] : cells)
            triangle.add(rank_of_row_[row], rank_of_position_[position], value);
        work_ += 10 * std::ssize(cells);
    }

    void keep(const SparseVector& vector, Nonzeros& kept) const {
        kept.clear();
        vector.for_each([&](Index rank, double value) {
            if (ranks_[rank].inverse_pivot != 0) kept.push_back({rank, value});
        });
    }

    std::int64_t& work_;
    Index size_ = 0;
    std::vector<Rank> ranks_;
    std::vector<Index> rank_of_row_, rank_of_position_;
    Triangle lower_, upper_;
    std::vector<Nonzeros> etas_;  // each appended row, as a combination of earlier ones
    Nonzeros spike_;              // the entering column, solved by all but U
    Nonzeros inverse_row_;        // the leaving row of the inverse of U
    SparseVector first_, second_;
    std::int64_t growth_ = 0;  // what the updates add to the work of a solve
    std::int64_t allowance_ = 0;
};

}  // namespace bimodal::detail
