// Literals of a flat model, and which of them say that a variable has a value.
#pragma once

#include <array>
#include <vector>

#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

/// That a variable with two neighbouring values has the higher, 2x, or the lower, 2x + 1.
using Lit = Index;

constexpr Lit opposite(Lit lit) { return lit ^ 1; }
constexpr VarId variable_of(Lit lit) { return lit / 2; }

/// The literal at which the term is greater.
constexpr Lit lit_of(VarId x, Value scale) { return 2 * x + (scale < 0 ? 1 : 0); }
constexpr Lit lit_of(const View& boolean) { return lit_of(boolean.var, boolean.scale); }

inline bool is_boolean(const FlatModel& flat, VarId x) { return flat.hull(x).size() == 2; }

inline View boolean_of(const FlatModel& flat, Lit lit) {
    const View is_high{variable_of(lit), 1, -flat.hull(variable_of(lit)).low};
    return lit % 2 == 0 ? is_high : is_high.complement();
}

/// States that two literals are alike. Simplifying then makes one a view of the other.
inline void equate(FlatModel& flat, Lit a, Lit b) {
    if (a != b)
        flat.add_linear(std::array{boolean_of(flat, a), boolean_of(flat, b).negated()}, true);
}

class Indicators {
  public:
    /// `var == value`
    struct Meaning {
        VarId var = kNone;
        Value value = 0;
    };

    explicit Indicators(const FlatModel& flat) : flat_(flat) {
        for (const FlatLinear& linear : flat.linears) {
            if (!linear.equality || linear.summands.size() != 1 || is_constant(linear.boolean) ||
                !in_range(linear.constant))
                continue;
            const auto [x, sign] = linear.summands[0];
            const Value value = -sign * static_cast<Value>(linear.constant);
            note(lit_of(linear.boolean), {x, value});
            const Range hull = flat.hull(x);
            if (size_of(flat.domain(x)) == 2 && (value == hull.low || value == hull.high))
                note(opposite(lit_of(linear.boolean)),
                     {x, value == hull.low ? hull.high : hull.low});
        }
    }

    [[nodiscard]] bool empty() const { return meanings_.empty(); }
    [[nodiscard]] bool knows(Lit lit) const {
        return lit < length(meanings_) && meanings_[lit].var != kNone;
    }

    /// Any other literal is about its own variable.
    [[nodiscard]] Meaning operator[](Lit lit) const {
        if (knows(lit)) return meanings_[lit];
        const Range hull = flat_.hull(variable_of(lit));
        return {variable_of(lit), lit % 2 == 0 ? hull.high : hull.low};
    }

  private:
    void note(Lit lit, Meaning meaning) {
        meanings_.resize(std::size_t{2} * flat_.variable_count());
        if (meanings_[lit].var == kNone) meanings_[lit] = meaning;
    }

    const FlatModel& flat_;
    std::vector<Meaning> meanings_;  // by literal
};

}  // namespace bimodal::detail
