// What expressions and constraints there are, and what the functions among them compute.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/model/limits.hpp"
#include "bimodal/support/value_set.hpp"

namespace bimodal::detail {

/// Constants that go with an operation. They never change, so copies of a model share them.
using Constants = std::shared_ptr<const std::vector<Value>>;

inline Constants share(std::vector<Value> values) {
    return std::make_shared<const std::vector<Value>>(std::move(values));
}

/// Stored models hold these numbers: never renumber them.
enum class Op : std::uint8_t {
    // Functions. A Boolean is 0 or 1.
    Sum = 0,
    IsZero = 1,      // the sum of the arguments is 0
    AtMostZero = 2,  // the sum of the arguments is at most 0
    Or = 3,
    Times = 4,
    FloorDiv = 5,
    FloorMod = 6,
    TruncDiv = 7,
    TruncMod = 8,
    Power = 9,
    Abs = 10,
    Max = 11,
    Element = 12,  // an index from 0, then the entries as arguments or as constants
    Offset = 13,   // (i, j) to i * columns + j; the constants are rows and columns
    Member = 14,   // the constants are the ends of ranges
    CountDistinct = 15,
    Load = 16,  // a bin, then the bin of each item; the constants are the items' sizes
    // These three are in no model.
    OddHallSets = 29,  // always 1: it only strengthens an AllDifferent whose terms have shadows
    Shadow = 30,   // the argument if it lies between the first two constants, and else the third
    Verdict = 31,  // whether the global constraint that the option names holds
    // Constraints. All but the first are described in post/globals.
    Holds = 32,  // the argument is 1
    AllDifferent = 33,
    Cardinality = 34,
    Inverse = 35,
    Circuit = 36,
    Table = 37,
    LexLessEqual = 38,
    Cumulative = 39,
    NoOverlap = 40,
    NoOverlap2d = 41,
    Regular = 42,
    RunLengths = 43,
    Subcircuit = 44,
    ForbiddenRows = 45,
    NoOverlapWithSetups = 46,
};

/// As users know it.
constexpr const char* name_of(Op op) {
    switch (op) {
        case Op::Sum:
        case Op::IsZero:
        case Op::AtMostZero: return "linear";
        case Op::Or:
        case Op::Holds: return "clause";
        case Op::Times: return "product";
        case Op::FloorDiv:
        case Op::TruncDiv: return "quotient";
        case Op::FloorMod:
        case Op::TruncMod: return "remainder";
        case Op::Power: return "power";
        case Op::Abs: return "abs";
        case Op::Max: return "maximum";
        case Op::Element:
        case Op::Offset: return "element";
        case Op::Member: return "isin";
        case Op::CountDistinct: return "count_distinct";
        case Op::Load: return "bin_loads";
        case Op::OddHallSets:
        case Op::Shadow: return "channel";
        case Op::Verdict: return "reified";
        case Op::AllDifferent: return "all_different";
        case Op::Cardinality: return "global_cardinality";
        case Op::Inverse: return "inverse";
        case Op::Circuit: return "circuit";
        case Op::Table: return "table";
        case Op::LexLessEqual: return "lex_less_equal";
        case Op::Cumulative: return "cumulative";
        case Op::NoOverlap: return "no_overlap";
        case Op::NoOverlap2d: return "no_overlap_2d";
        case Op::Regular: return "regular";
        case Op::RunLengths: return "run_lengths";
        case Op::Subcircuit: return "subcircuit";
        case Op::ForbiddenRows: return "forbidden_rows";
        case Op::NoOverlapWithSetups: return "no_overlap_with_setups";
    }
    return "unknown";
}

constexpr bool is_function(Op op) { return op < Op::Holds; }
constexpr bool is_linear(Op op) { return op <= Op::AtMostZero; }
constexpr bool is_division(Op op) { return op >= Op::FloorDiv && op <= Op::TruncMod; }

/// Undefined for some arguments, which a model that uses it rules out.
constexpr bool is_partial(Op op) {
    return is_division(op) || op == Op::Power || op == Op::Element || op == Op::Offset;
}

/// How many entries an Element has, from the counts of its arguments and its constants.
constexpr Index entry_count(std::size_t arguments, std::size_t constants) {
    return static_cast<Index>(constants == 0 ? arguments - 1 : constants);
}

struct DivisionByZero : std::domain_error {
    DivisionByZero() : std::domain_error("the divisor is 0") {}
};

/// A negative exponent truncates, as in FlatZinc.
inline std::optional<Value> power(Value base, Value exponent) {
    if (magnitude(base) == 1) return exponent % 2 == 0 ? 1 : base;
    if (base == 0) return exponent < 0 ? std::nullopt : std::optional<Value>(exponent == 0 ? 1 : 0);
    if (exponent < 0) return 0;
    Wide result = 1;
    for (; exponent > 0; --exponent) {
        result *= base;
        if (!in_range(result)) return std::nullopt;
    }
    return static_cast<Value>(result);
}

template <Op Operation>
std::optional<Value> divide(Value x, Value y) {
    if (y == 0) return std::nullopt;
    if (Operation == Op::TruncDiv) return x / y;
    if (Operation == Op::FloorDiv) return floor_div(x, y);
    const bool wraps = Operation == Op::FloorMod && x % y != 0 && (x < 0) != (y < 0);
    return x % y + (wraps ? y : 0);
}

inline auto division(Op op) {
    if (op == Op::FloorDiv) return divide<Op::FloorDiv>;
    if (op == Op::FloorMod) return divide<Op::FloorMod>;
    return op == Op::TruncDiv ? divide<Op::TruncDiv> : divide<Op::TruncMod>;
}

inline Value checked_index(Value index, std::size_t size) {
    if (index >= 0 && std::cmp_less(index, size)) return index;
    throw std::out_of_range("index " + std::to_string(index) + " is outside an array of " +
                            std::to_string(size) + " entries");
}

inline Value load_of(Value bin, std::span<const Value> bins, std::span<const Value> sizes) {
    Wide load = 0;
    for (Index item = 0; item < length(sizes); ++item) load += bins[item] == bin ? sizes[item] : 0;
    return checked(load, "a load");
}

/// Throws where the function is undefined.
inline Value compute(Op op, std::span<const Value> args, std::span<const Value> constants) {
    Wide sum = 0;
    for (const Value arg : args) sum += arg;
    switch (op) {
        case Op::Sum: return checked(sum, "a sum");
        case Op::IsZero: return sum == 0 ? 1 : 0;
        case Op::AtMostZero: return sum <= 0 ? 1 : 0;
        case Op::Or: return sum > 0 ? 1 : 0;
        case Op::Times: return checked(Wide{args[0]} * args[1], "a product");
        case Op::Abs: return magnitude(args[0]);
        case Op::Max: return std::ranges::max(args);
        case Op::Member: return holds(ranges_in(constants), args[0]) ? 1 : 0;
        case Op::Shadow:
            return constants[0] <= args[0] && args[0] <= constants[1] ? args[0] : constants[2];
        case Op::OddHallSets: return 1;
        case Op::CountDistinct: return static_cast<Value>(size_of(set_of(args)));
        case Op::Load: return load_of(args[0], args.subspan(1), constants);
        case Op::Element: {
            const auto entries = constants.empty() ? args.subspan(1) : constants;
            return entries[checked_index(args[0], entries.size())];
        }
        case Op::Offset:
            return checked_index(args[0], constants[0]) * constants[1] +
                   checked_index(args[1], constants[1]);
        default: break;
    }
    if (!is_division(op)) throw std::logic_error("this operation cannot be an expression");
    if (const auto result = division(op)(args[0], args[1])) return *result;
    throw DivisionByZero();
}

}  // namespace bimodal::detail
