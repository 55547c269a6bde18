// The vectors of the simplex method, whose cost follows their nonzeros.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

struct Nonzero {
    Index index;
    double value;
};
using Nonzeros = std::vector<Nonzero>;

/// Dense values, with a bit for each that may be nonzero. The bits give the nonzeros in order,
/// which is all that a sparse triangular solve needs. Once much has been added, the bits are given
/// up.
class SparseVector {
  public:
    /// Smaller numbers are taken for rounding errors.
    static constexpr double kNegligible = 1e-14;

    /// Only while it is empty.
    void resize(Index size) {
        sparse_limit_ = size / 2;
        values_.resize(size);
        marks_.resize((size + 63) / 64);
    }

    [[nodiscard]] double operator[](Index index) const { return values_[index]; }

    void add(Index index, double value) {
        values_[index] += value;
        marks_[index >> 6] |= std::uint64_t{1} << (index & 63);
    }

    template <class Entries>
    [[gnu::always_inline]] void add(const Entries& entries, double factor) {
        added_ += std::ssize(entries);
        if (is_dense()) {
            for (const auto& entry : entries) values_[entry.index] += entry.value * factor;
        } else {
            for (const auto& entry : entries) add(entry.index, entry.value * factor);
        }
    }

    double take(Index index) { return std::exchange(values_[index], 0.0); }

    template <class Visit>
    void for_each(Visit visit) const {
        const auto at = [&](Index index) {
            if (std::abs(values_[index]) > kNegligible) visit(index, values_[index]);
        };
        if (is_dense()) {
            for (Index index = 0, end = length(values_); index < end; ++index) at(index);
            return;
        }
        for (Index word = 0; word < length(marks_); ++word) {
            for (std::uint64_t rest = marks_[word]; rest != 0; rest &= rest - 1)
                at(word * 64 + std::countr_zero(rest));
        }
    }

    /// Takes out the nonzeros from first to last; `visit` may add to later ones.
    template <class Visit>
    void drain(Visit visit) {
        Index index = -1;
        for (Index word = 0, end = length(marks_); word < end; ++word) {
            while (marks_[word] != 0 && !is_dense()) {
                index = word * 64 + std::countr_zero(marks_[word]);
                marks_[word] &= marks_[word] - 1;
                hand_over(index, visit);
            }
        }
        if (is_dense()) {
            for (const Index end = length(values_); ++index < end;) hand_over(index, visit);
        }
        forget_marks();
    }

    /// From last to first; `visit` may add to earlier ones.
    template <class Visit>
    void drain_backwards(Visit visit) {
        Index index = length(values_);
        for (Index word = length(marks_) - 1; word >= 0; --word) {
            while (marks_[word] != 0 && !is_dense()) {
                index = word * 64 + 63 - std::countl_zero(marks_[word]);
                marks_[word] ^= std::uint64_t{1} << (index & 63);
                hand_over(index, visit);
            }
        }
        if (is_dense()) {
            while (--index >= 0) hand_over(index, visit);
        }
        forget_marks();
    }

    void clear() {
        drain([](Index, double) {});
    }

  private:
    [[nodiscard]] bool is_dense() const { return added_ > sparse_limit_; }

    template <class Visit>
    void hand_over(Index index, Visit& visit) {
        if (const double value = take(index); std::abs(value) > kNegligible) visit(index, value);
    }

    void forget_marks() {
        if (is_dense()) std::fill(marks_.begin(), marks_.end(), 0);
        added_ = 0;
    }

    std::vector<double> values_;
    std::vector<std::uint64_t> marks_;
    std::int64_t added_ = 0;
    std::int64_t sparse_limit_ = 0;
};

/// Makes `count` empty lists, which keep their memory.
template <class List>
void reset_lists(std::vector<List>& lists, Index count) {
    lists.resize(count);
    for (List& list : lists) list.clear();
}

}  // namespace bimodal::detail
