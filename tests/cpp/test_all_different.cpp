// Every algorithm, on every representation and layout, against an oracle that shares no code with
// it.
#include <map>
#include <numeric>
#include <optional>

#include "bimodal/constraints/all_different/density.hpp"
#include "harness.hpp"

namespace bimodal::testing {
namespace {

/// By the definition: a pair stays if the other terms can all be matched once it is chosen.
class MatchingOracle {
  public:
    MatchingOracle(Views terms, std::vector<Value> exceptions)
        : terms_(std::move(terms)), exceptions_(std::move(exceptions)) {}

    Sets operator()(const Sets& domains) {
        number_values(domains);
        Sets supported(domains.size());
        for (Index t = 0; t < length(rows_); ++t) {
            seen_.assign(owner_.size(), false);
            if (!place(t)) return supported;
        }
        const std::vector<Index> solution = owner_;
        for (Index t = 0; t < length(rows_); ++t) {
            for (Index k = 0; k < length(rows_[t]); ++k) {
                owner_ = solution;
                *std::ranges::find(owner_, t) = kNone;
                const Index displaced = std::exchange(owner_[rows_[t][k]], t);
                seen_.assign(owner_.size(), false);
                seen_[rows_[t][k]] = true;
                if (displaced == kNone || place(displaced)) supported[t].push_back(domains[t][k]);
            }
        }
        return supported;
    }

  private:
    /// Each term has its own copy of an excepted value.
    void number_values(const Sets& domains) {
        std::map<std::pair<Value, Index>, Index> numbers;
        rows_.assign(domains.size(), {});
        for (Index t = 0; t < length(domains); ++t) {
            for (const Value x : domains[t]) {
                const Value value = terms_[t].at(x);
                const Index copy = std::ranges::count(exceptions_, value) > 0 ? t : kNone;
                rows_[t].push_back(
                    numbers.try_emplace({value, copy}, length(numbers)).first->second);
            }
        }
        owner_.assign(numbers.size(), kNone);
    }

    bool place(Index t) {
        const auto free =
            std::ranges::find_if(rows_[t], [&](Index value) { return owner_[value] == kNone; });
        if (free != rows_[t].end()) {
            owner_[*free] = t;
            return true;
        }
        return std::ranges::any_of(rows_[t], [&](Index value) {
            if (seen_[value]) return false;
            seen_[value] = true;
            if (!place(owner_[value])) return false;
            owner_[value] = t;
            return true;
        });
    }

    Views terms_;
    std::vector<Value> exceptions_;
    std::vector<std::vector<Index>> rows_;
    std::vector<Index> owner_;
    std::vector<bool> seen_;
};

struct Instance {
    Sets domains;
    std::vector<DistinctTerms> constraints;
};

struct Recipe {
    Range terms;
    Value gap = 1;  // between neighbouring values
    bool scales = false;
    bool exceptions = false;
    bool wide_terms = false;
};

/// Mostly feasible and nearly tight, with blocks, so that Hall sets come and go.
Instance make_instance(Random& random, const Recipe& recipe) {
    const auto count = static_cast<Index>(between(random, recipe.terms.low, recipe.terms.high));
    const Value width = count + std::array{0, 0, 0, 1, 2, count / 2}[random.below(6)];
    const double density = std::min(
        0.9, std::array{1.5, 2.5, 4.0, 0.4 * count}[random.below(4)] / static_cast<double>(width));
    const Value start = between(random, -70, 70);
    const Value block = random.chance(0.3) ? between(random, 1, width) : width;
    std::vector<Value> planted(width);
    std::iota(planted.begin(), planted.end(), 0);
    random.shuffle(planted);
    const Index style = random.below(4);
    Instance instance{{}, {DistinctTerms{}}};
    for (Index t = 0; t < count; ++t) {
        const Value own = random.chance(0.99) ? planted[t] : 0;
        std::vector<Value> values =
            random_values(random, 0, std::min(width, (own / block + 1) * block) - 1, density);
        values.push_back(own);
        if (recipe.wide_terms && random.chance(0.3))
            values = random_values(random, -20, Value{4} * count + 100, 0.9);
        const Value offset = style == 0 ? t : style == 1 ? between(random, -3, 3) : 0;
        const View term{t, recipe.scales && random.chance(0.3) ? -1 : 1, offset};
        for (Value& value : values) value = ((value + start) * recipe.gap - offset) * term.scale;
        auto& domain = instance.domains.emplace_back();
        for_each_in(set_of(values), [&](Value value) { domain.push_back(value); });
        instance.constraints[0].views.push_back(term);
    }
    for (Value k = 0; recipe.exceptions && k <= random.below(2); ++k) {
        instance.constraints[0].exceptions.push_back((start + 2 * k) * recipe.gap);
    }
    return instance;
}

/// The fixpoint of several constraints, each filtered by the oracle.
Oracle fixpoint_oracle(const Instance& instance) {
    return [&instance](Sets domains) {
        for (Index k = 0, quiet = 0; quiet < length(instance.constraints) && !domains[0].empty();
             ++k) {
            const DistinctTerms& terms = instance.constraints[k % length(instance.constraints)];
            Sets own;
            for (const View& term : terms.views) own.push_back(domains[term.var]);
            const Sets next = MatchingOracle(terms.views, terms.exceptions)(own);
            if (next[0].empty()) return Sets(domains.size());
            quiet = next == own ? quiet + 1 : 1;
            for (Index t = 0; t < length(next); ++t) domains[terms.views[t].var] = next[t];
        }
        return domains;
    };
}

void walk(const Instance& instance, Algorithm algorithm, Representation representation,
          Random& random, int steps, std::optional<Layout> layout = {}) {
    CAPTURE(algorithm);
    CAPTURE(representation);
    std::vector<ValueSet> sets;
    std::vector<DomainSpec> specs;
    Views variables;
    const bool in_bulk = layout == Layout::Bitset && random.chance(0.5);
    for (const auto& values : instance.domains) {
        variables.push_back({length(sets)});
        specs.push_back({sets.emplace_back(set_of(values)), representation, in_bulk});
    }
    Watchdog watchdog;
    Engine engine(specs, watchdog);
    std::optional<ExplanationCheck> check;
    if (random.chance(0.25))
        check.emplace(engine, engine.start_log<ClauseStore>(), variables,
                      fixpoint_oracle(instance));
    BitsetFamilies families;
    bool repeats = false;
    for (const DistinctTerms& terms : instance.constraints) {
        Shape shape = shape_of(engine.store(), terms);
        repeats = repeats || shape.repeats_variable;
        shape.layout = layout.value_or(shape.layout);
        post_all_different(engine, terms, algorithm, families, shape);
    }
    const bool plain =
        instance.constraints.size() == 1 && instance.constraints[0].exceptions.empty();
    const Strength weak =
        algorithm == Algorithm::Bounds && plain ? Strength::Bounds : Strength::Sound;
    Walk(engine, variables, fixpoint_oracle(instance),
         algorithm < Algorithm::Bounds ? Strength::Domain : weak, random)
        .run(instance.domains, steps, check ? &*check : nullptr);
    if (check) require_sound(*check, repeats);
}

void check_all_algorithms(int count, const Recipe& recipe, int steps) {
    for (int seed = 0; seed < seeds(count); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const Instance instance = make_instance(random, recipe);
        for (const Representation representation : kRepresentations) {
            if (representation == Representation::Bitset && recipe.gap > 1000) continue;
            for (int k = 0; k <= static_cast<int>(Algorithm::Forward); ++k) {
                const auto algorithm = static_cast<Algorithm>(k);
                if (algorithm != Algorithm::Bounds || recipe.gap < 10)
                    walk(instance, algorithm, representation, random, steps);
            }
        }
    }
}

void check_layout(Layout layout, int count, const Recipe& recipe, int steps) {
    for (int seed = 0; seed < seeds(count); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const Representation representation =
            layout == Layout::Sparse ? kRepresentations[seed % 3] : Representation::Bitset;
        walk(make_instance(random, recipe), Algorithm::Auto, representation, random, steps, layout);
    }
}

TEST_CASE("the matching oracle agrees with brute force") {
    for (int seed = 0; seed < seeds(300); ++seed) {
        Random random(seed);
        const Instance instance =
            make_instance(random, {.terms = {1, 6}, .scales = true, .exceptions = seed % 2 == 0});
        const DistinctTerms& terms = instance.constraints[0];
        const auto distinct = [&](const Tuple& tuple) {
            std::set<Value> taken;
            return std::ranges::all_of(terms.views, [&](const View& term) {
                return terms.excepted(term.at(tuple[term.var])) ||
                       taken.insert(term.at(tuple[term.var])).second;
            });
        };
        CHECK(fixpoint_oracle(instance)(instance.domains) ==
              brute_force(distinct)(instance.domains));
    }
}

TEST_CASE("all algorithms: small cases") { check_all_algorithms(1000, {.terms = {2, 8}}, 10); }
TEST_CASE("all algorithms: negated terms") {
    check_all_algorithms(100, {.terms = {2, 10}, .scales = true}, 15);
}
TEST_CASE("all algorithms: excepted values") {
    check_all_algorithms(200, {.terms = {2, 10}, .exceptions = true}, 15);
}
TEST_CASE("all algorithms: more than 64 values") {
    check_all_algorithms(60, {.terms = {8, 14}, .gap = 9}, 15);
    check_all_algorithms(4, {.terms = {62, 70}}, 12);
}
TEST_CASE("all algorithms: scattered values") {
    check_all_algorithms(60, {.terms = {2, 10}, .gap = 1'000'000'007}, 15);
}
TEST_CASE("all algorithms: wide terms") {
    check_all_algorithms(30, {.terms = {2, 7}, .wide_terms = true}, 20);
    check_layout(Layout::General, 150, {.terms = {4, 9}, .wide_terms = true}, 40);
    check_all_algorithms(10, {.terms = {2, 7}, .exceptions = true, .wide_terms = true}, 20);
}

TEST_CASE("auto on one word, with each set of kernels") {
    const InstructionSet chosen = active_instruction_set;
    for (int seed = 0; seed < seeds(2000); ++seed) {
        CAPTURE(seed);
        active_instruction_set =
            std::min(best_instruction_set(), static_cast<InstructionSet>(seed % 3));
        Random random(seed);
        const Recipe recipe{.terms = {3, seed % 20 == 0 ? 60 : 16}, .exceptions = seed % 7 == 0};
        walk(make_instance(random, recipe), Algorithm::Auto, Representation::Bitset, random, 30);
    }
    active_instruction_set = chosen;
}

TEST_CASE("auto on bitsets") {
    check_layout(Layout::Bitset, 1000, {.terms = {3, 14}}, 40);
    check_layout(Layout::Bitset, 500, {.terms = {8, 24}, .gap = 11}, 40);
    check_layout(Layout::Bitset, 400, {.terms = {3, 20}, .exceptions = true}, 40);
    check_layout(Layout::Bitset, 20, {.terms = {64, 135}}, 40);
}

TEST_CASE("auto on sparse graphs") {
    check_layout(Layout::Sparse, 1500, {.terms = {3, 20}, .scales = true}, 40);
    check_layout(Layout::Sparse, 400, {.terms = {3, 20}, .exceptions = true}, 40);
    check_layout(Layout::Sparse, 20, {.terms = {40, 90}}, 40);
}

TEST_CASE("auto on constraints that share their variables, with each set of kernels") {
    const InstructionSet chosen = active_instruction_set;
    for (int seed = 0; seed < seeds(90); ++seed) {
        CAPTURE(seed);
        active_instruction_set =
            std::min(best_instruction_set(), static_cast<InstructionSet>(seed % 3));
        Random random(seed);
        const Index count = seed % 10 == 0 ? 70 : 6 + random.below(16);
        const Value gap = 70 / count + (count < 70 ? 2 : 0);
        Instance instance{{}, std::vector<DistinctTerms>(3)};
        for (Index t = 0; t < count; ++t) {
            // The ends make each domain span several words, so that passes go unannounced.
            std::vector<Value> values =
                random_values(random, 1, count - 2, count < 70 ? 0.7 : 0.12);
            values.insert(values.begin(), 0);
            values.push_back(count - 1);
            for (Value& value : values) value *= gap;
            instance.domains.push_back(values);
            const Value step = seed % 2 == 0 ? t : t * gap;
            for (Index k = 0; k < 3; ++k)
                instance.constraints[k].views.push_back({t, 1, (k - 1) * step});
        }
        walk(instance, Algorithm::Auto, Representation::Bitset, random, 50, Layout::Bitset);
    }
    active_instruction_set = chosen;
}

TEST_CASE("auto on the lines of a grid in which nearly all pairs are left") {
    for (int seed = 0; seed < seeds(300); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const Index side = 3 + random.below(3);
        Instance instance{{}, std::vector<DistinctTerms>(2 * side)};
        Tuple values(side + random.below(2));
        // Values that lie words apart keep the bounds lazy, so that removals are passed on in bulk.
        for (Index k = 0; k < length(values); ++k) values[k] = Value{40} * k;
        for (Index t = 0; t < side * side; ++t) {
            instance.domains.push_back(values);
            instance.constraints[t / side].views.push_back({t});
            instance.constraints[side + t % side].views.push_back({t});
        }
        walk(instance, Algorithm::Auto, Representation::Bitset, random, 60, Layout::Bitset);
    }
}

TEST_CASE("auto on one dense constraint that loses its pairs one by one") {
    for (int seed = 0; seed < seeds(400); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const Index count = 3 + random.below(9);
        const Index value_count = count + random.below(2);
        // The pairs of one block go, in any order: the last of them leaves a Hall set.
        const Index hall_size = 1 + random.below(count - 1);
        const Range all{0, value_count - 1};
        const std::vector<DomainSpec> specs(count, {{&all, 1}, Representation::Bitset});
        Watchdog watchdog;
        Engine engine(specs, watchdog);
        Instance instance{{}, {{}}};
        std::vector<std::pair<VarId, Value>> block;
        for (Index t = 0; t < count; ++t) {
            instance.constraints[0].views.push_back({t});
            for (Value v = hall_size; t < hall_size && v < value_count; ++v)
                block.emplace_back(t, v);
        }
        const Views& terms = instance.constraints[0].views;
        BitsetFamilies families;
        post_all_different(engine, instance.constraints[0], Algorithm::Auto, families,
                           Shape{Layout::Bitset});
        REQUIRE(engine.start());
        random.shuffle(block);
        for (const auto& [x, value] : block) {
            REQUIRE(engine.store().remove(x, value));
            const Sets supported = fixpoint_oracle(instance)(values_in(engine.store(), terms));
            REQUIRE(engine.propagate());
            REQUIRE(values_in(engine.store(), terms) == supported);
        }
    }
}

TEST_CASE("the least column count is that of counting bit by bit") {
    Random random(0);
    for (Index count = 0; count < 200; ++count) {
        std::vector<Word> words(count);
        for (Word& word : words) word = random.next() | random.next();
        const Word positions = (random.next() & random.next()) | 1U;
        Index least = count;
        for (const Index at : Bits(positions)) {
            const auto has = [&](Word word) { return (word & bit_of(at)) != 0; };
            least = std::min(least, static_cast<Index>(std::ranges::count_if(words, has)));
        }
        CHECK(least_column_count(words, positions) == least);
    }
}

TEST_CASE("one variable under several views is filtered soundly") {
    check_cases(300, [](Random& random) {
        Case test{Sets(3), {}, {}};
        for (auto& values : test.domains) values = random_values(random, -3, 3, 0.6);
        Views terms(between(random, 2, 5));
        for (View& term : terms)
            term = {random.below(3), random.chance(0.5) ? 1 : -between(random, 1, 2),
                    between(random, -1, 1)};
        const auto algorithm = static_cast<Algorithm>(random.below(9));
        const std::vector<Value> exceptions(random.below(2), 0);
        test.post = [=](Builder& builder, const Views& x) {
            Views own;
            for (const View& term : terms)
                own.push_back(builder.affine(x[term.var], term.scale, term.offset));
            post(builder, all_different_of(own, algorithm, exceptions));
        };
        test.is_solution = [=](const Tuple& x) {
            std::set<Value> taken;
            return std::ranges::all_of(terms, [&](const View& term) {
                return (!exceptions.empty() && term.at(x[term.var]) == 0) ||
                       taken.insert(term.at(x[term.var])).second;
            });
        };
        return test;
    });
}

}  // namespace
}  // namespace bimodal::testing
