// Reading past domains from the log, and the explanations that many constraints share.

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/explanation.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION Explanation::Explanation(const Store& store, std::vector<Atom>& atoms,
                                            Index event, const Atom& conclusion)
    : store_(store),
      log_(*store.log()),
      atoms_(atoms),
      time_(event),
      subject_(conclusion.var),
      assumed_(log_[log_[event].previous]) {
    switch (conclusion.kind) {
        case Atom::Equal: excluded_ = conclusion.value; break;
        case Atom::NotEqual: within_ = {conclusion.value, conclusion.value}; break;
        case Atom::AtMost: within_.low = conclusion.value + 1; break;
        case Atom::AtLeast: within_.high = conclusion.value - 1; break;
        case Atom::Outside: within_ = log_.hole(log_[event]); break;
    }
    assumed_.min = std::max(assumed_.min + (excluded_ == assumed_.min ? 1 : 0), within_.low);
    assumed_.max = std::min(assumed_.max - (excluded_ == assumed_.max ? 1 : 0), within_.high);
    if (!store.one_word(subject_)) {
        assumed_.bits = std::min(assumed_.bits, distance(assumed_.min, assumed_.max) + 1);
        return;
    }
    const auto bit = [&](Value value) {
        return static_cast<Index>(value - store.variable(subject_).base);
    };
    assumed_.bits &= bits_from(bit(assumed_.min)) & bits_up_to(bit(assumed_.max));
    if (excluded_) assumed_.bits &= ~bit_of(bit(*excluded_));
}

BIMODAL_DEFINITION bool Explanation::is_assumed(Atom& atom) const {
    switch (atom.kind) {
        case Atom::NotEqual:
            return atom.value == excluded_ || atom.value < within_.low || atom.value > within_.high;
        case Atom::AtLeast:
            if (atom.value - 1 == excluded_) --atom.value;
            return atom.value <= within_.low;
        case Atom::AtMost:
            if (atom.value + 1 == excluded_) ++atom.value;
            return atom.value >= within_.high;
        default: return false;
    }
}

BIMODAL_DEFINITION bool Explanation::contains(const View& view, Value value) const {
    const VarId x = view.var;
    const auto own = view.solve(value);
    const Change& past = state(x);
    if (!own || *own < past.min || *own > past.max) return false;
    if (store_.one_word(x))
        return (past.bits & bit_of(static_cast<Index>(*own - store_.variable(x).base))) != 0;
    if (x == subject_ && own == excluded_) return false;
    if (store_.contains(x, *own)) return true;
    if (!holds(log_.root_values(x), *own)) return false;
    const Index removal = log_.removal(x, *own);
    return removal == kNone || removal >= time_;
}

BIMODAL_DEFINITION std::vector<Value> Explanation::values(const View& view) const {
    const VarId x = view.var;
    const Change& past = state(x);
    std::vector<Value> found;
    found.reserve(size(view));
    if (store_.one_word(x)) {
        for (const Index bit : Bits(past.bits))
            found.push_back(view.at(store_.variable(x).base + bit));
        return found;
    }
    const Range bounds{past.min, past.max};
    std::vector<Atom> atoms;
    log_.add_holes(x, bounds, time_, atoms);
    ValueSet holes;
    for (const Atom& atom : atoms)
        holes.push_back(atom.kind == Atom::Outside ? log_.hole(log_[static_cast<Index>(atom.value)])
                                                   : Range{atom.value, atom.value});
    if (x == subject_ && excluded_) holes.push_back({*excluded_, *excluded_});
    const ValueSet left = intersection_of(intersection_of({&bounds, 1}, log_.root_values(x)),
                                          complement_of(union_of(std::move(holes))));
    for_each_in(left, [&](Value value) { found.push_back(view.at(value)); });
    store_.watchdog().spend(length(atoms) + length(found));
    return found;
}

BIMODAL_DEFINITION std::vector<Value> Explanation::root_values(const View& view) const {
    std::vector<Value> found;
    found.reserve(root_size(view));
    if (store_.one_word(view.var)) {
        for (const Index bit : Bits(root(view.var).bits))
            found.push_back(view.at(store_.variable(view.var).base + bit));
    } else {
        for_each_in(log_.root_values(view.var),
                    [&](Value value) { found.push_back(view.at(value)); });
    }
    store_.watchdog().spend(length(found));
    return found;
}

BIMODAL_DEFINITION bool Explanation::need_absent(const View& view, std::span<const Value> values) {
    constexpr Index kWorthMerging = 3;
    const VarId x = view.var;
    const Change& past = log_.before(x, time_);
    const auto first = std::ssize(atoms_);
    Range gap{-kMaxValue, kMaxValue};  // between the values below the domain and those above it
    Index below = 0;
    Index above = 0;
    for (const Value value : values) {
        const auto own = view.solve(value);
        if (!own || *own < root(x).min || *own > root(x).max) continue;
        Atom atom{x, Atom::NotEqual, *own};
        if (x == subject_ && is_assumed(atom)) continue;
        atoms_.push_back(atom);
        below += *own < past.min ? 1 : 0;
        above += *own > past.max ? 1 : 0;
        if (*own < past.min) gap.low = std::max(gap.low, *own + 1);
        if (*own > past.max) gap.high = std::min(gap.high, *own - 1);
    }
    if (past.min == past.max && below > 0 && above > 0 && below + above >= kWorthMerging) {
        atoms_.resize(first);
        return need({x, Atom::Equal, past.min});
    }
    atoms_.erase(std::remove_if(atoms_.begin() + first, atoms_.end(),
                                [&](const Atom& atom) {
                                    return atom.value < past.min
                                               ? below >= kWorthMerging
                                               : atom.value > past.max && above >= kWorthMerging;
                                }),
                 atoms_.end());
    if (below >= kWorthMerging) need({x, Atom::AtLeast, gap.low});
    if (above >= kWorthMerging) need({x, Atom::AtMost, gap.high});
    return true;
}

BIMODAL_DEFINITION bool Explanation::need_among(const View& view, std::span<const Value> values) {
    if (distance(values.front(), values.back()) < values.size() && values.front() <= min(view) &&
        max(view) <= values.back())
        return need_min(view, values.front()) && need_max(view, values.back());
    if (root_size(view) > kExplainedByValue) return need_domain(view);
    std::vector<Value> others = root_values(view);
    std::erase_if(others, [&](Value value) { return std::ranges::binary_search(values, value); });
    return need_absent(view, others);
}

BIMODAL_DEFINITION bool Explanation::need_domain(const View& view) {
    const Change& past = state(view.var);
    if (past.min == past.max) return need_value(view);
    log_.add_holes(view.var, {past.min, past.max}, time_, atoms_);
    return need_bounds(view);
}

BIMODAL_DEFINITION bool explain_disjoint(Explanation& why, const View& a, const View& b) {
    const bool a_fixed = why.value(a).has_value();
    const bool by_value = (a_fixed || why.value(b)) &&
                          std::max(why.root_size(a), why.root_size(b)) <= Size{kWordBits} &&
                          std::min(why.root_size(a), why.root_size(b)) > 2 &&
                          (why.subject() == kNone || why.value({why.subject()}));
    for (const auto& [low, high] : {std::pair(a, b), std::pair(b, a)}) {
        if (by_value || why.max(low) >= why.min(high)) continue;
        // The cut goes where it asks the least of the side that is not known for free.
        const bool high_is_free = high.var == why.subject() || why.root_size(high) == 1;
        const Value cut = high_is_free ? why.min(high) - 1 : why.max(low);
        return why.need_max(low, cut) && why.need_min(high, cut + 1);
    }
    const bool a_leads =
        why.size(a) < why.size(b) || (why.size(a) == why.size(b) && b.var != why.subject());
    const View& leader = a_leads ? a : b;
    const View& other = a_leads ? b : a;
    if (why.size(leader) > kExplainedByValue) return false;
    if (const auto value = why.value(leader))
        return !why.contains(other, *value) && why.need_value(leader) &&
               why.need_absent(other, *value);
    const std::vector<Value> values = why.values(leader);
    return std::ranges::none_of(values, [&](Value value) { return why.contains(other, value); }) &&
           why.need_domain(leader) && why.need_absent(other, values);
}

BIMODAL_DEFINITION bool explain_function(Explanation& why, const View& x, const View& result,
                                         const std::function<std::optional<Value>(Value)>& image) {
    // First what the values that are left ask of the result. Then only those of the others whose
    // images this does not rule out need be gone.
    const Range bounds{why.min(result), why.max(result)};
    Range kept = result.var == why.subject() ? bounds : Range{-kMaxValue, kMaxValue};
    std::vector<Value> holes;
    for (const Value value : why.values(x)) {
        const auto own = image(value);
        if (!own) continue;
        if (why.contains(result, *own)) return false;
        if (*own < bounds.low) kept.low = std::max(kept.low, *own + 1);
        if (*own > bounds.high) kept.high = std::min(kept.high, *own - 1);
        if (bounds.low <= *own && *own <= bounds.high) holes.push_back(*own);
    }
    std::ranges::sort(holes);
    holes.erase(std::unique(holes.begin(), holes.end()), holes.end());
    why.need_min(result, kept.low);
    why.need_max(result, kept.high);
    why.need_absent(result, holes);
    if (why.root_size(x) > kExplainedByValue || (x.var == why.subject() && why.value(x)))
        return why.need_domain(x);
    std::vector<Value> gone = why.root_values(x);
    std::erase_if(gone, [&](Value value) {
        const auto own = image(value);
        return !own || *own < kept.low || *own > kept.high ||
               std::ranges::binary_search(holes, *own);
    });
    return why.need_absent(x, gone);
}

BIMODAL_DEFINITION bool explain_function(
    Explanation& why, const View& x, const View& y, const View& result,
    const std::function<std::optional<Value>(Value, Value)>& image) {
    if (std::max(why.size(x), why.size(y)) > 4 * kExplainedByValue) return false;
    if (const auto second = why.value(y))
        return why.need_value(y) &&
               explain_function(why, x, result, [&](Value first) { return image(first, *second); });
    if (const auto first = why.value(x))
        return why.need_value(x) && explain_function(why, y, result, [&](Value second) {
                   return image(*first, second);
               });
    std::vector<Value> images;
    const std::vector<Value> seconds = why.values(y);
    for (const Value first : why.values(x)) {
        why.now().watchdog().spend(std::int64_t{8} * length(seconds));
        for (const Value second : seconds) {
            if (const auto own = image(first, second)) images.push_back(*own);
        }
    }
    std::ranges::sort(images);
    images.erase(std::unique(images.begin(), images.end()), images.end());
    return std::ranges::none_of(images, [&](Value value) { return why.contains(result, value); }) &&
           why.need_domain(x) && why.need_domain(y) && why.need_absent(result, images);
}

}  // namespace bimodal::detail
