// Domains against std::set, and each vector kernel against its portable twin.
#include <numeric>

#include "bimodal/constraints/all_different/bitset/forward.hpp"
#include "bimodal/search/branching/block_scan.hpp"
#include "harness.hpp"

namespace bimodal::testing {
namespace {

void check_same_values(const Store& store, const View& view, const std::set<Value>& expected) {
    const std::vector<Value> listed(expected.begin(), expected.end());
    REQUIRE(values_in(store, {view})[0] == listed);
    REQUIRE(store.ranges(view) == set_of(listed));
    REQUIRE(store.fixed(view) == (listed.size() == 1));
    const Range hull = store.bounds(view.var);
    REQUIRE(std::set{view.at(hull.low), view.at(hull.high)} ==
            std::set{listed.front(), listed.back()});
    std::set<Value> by_rank;
    for (Size rank = 0; rank < listed.size(); ++rank)
        by_rank.insert(view.at(store.nth(view.var, rank)));
    REQUIRE(by_rank == expected);
}

/// Prunes both alike, and returns what the store said.
bool prune_both(Store& store, const View& view, std::set<Value>& values, Random& random) {
    const Value low = between(random, *values.begin() - 1, *values.rbegin());
    const Value high = std::min<Wide>(Wide{low} + random.below(40), kMaxValue);
    REQUIRE(store.contains(view, low) == values.contains(low));
    const Index kind = random.below(10);
    std::erase_if(values, [&](Value v) {
        return kind == 0   ? v != low
               : kind == 1 ? v < low
               : kind == 2 ? v > high
               : kind < 5  ? low <= v && v <= high
                           : v == low;
    });
    if (kind == 0) return store.assign(view, low);
    if (kind == 1) return store.set_min(view, low);
    if (kind == 2) return store.set_max(view, high);
    return kind < 5 ? store.remove_range(view, {low, high}) : store.remove(view, low);
}

TEST_CASE("every representation behaves as a set, under views and at the ends of the range") {
    for (int seed = 0; seed < 900; ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const Value width = std::array<Value, 8>{1, 20, 63, 64, 65, 127, 128, 200}[random.below(8)];
        const Value start =
            std::array<Value, 4>{0, -70, kMaxValue - width, -kMaxValue}[random.below(4)];
        const bool extreme = magnitude(start) > 100;
        const View view{0, (random.chance(0.5) ? 1 : -1) * (extreme ? 1 : between(random, 1, 3)),
                        extreme ? 0 : between(random, -5, 5)};
        const Tuple initial =
            random_values(random, start, start + width, random.chance(0.5) ? 1 : 0.6);
        const ValueSet set = set_of(initial);
        const DomainSpec spec{set, kRepresentations[seed % 3]};
        Watchdog watchdog;
        Engine engine({&spec, 1}, watchdog);
        REQUIRE(engine.start());
        std::vector<std::set<Value>> levels(1);
        for (const Value x : initial) levels[0].insert(view.at(x));
        for (int step = 0; step < 40; ++step) {
            if (levels.size() == 1 || random.chance(0.5)) {
                engine.push_level();
                levels.push_back(levels.back());
            }
            const bool consistent = prune_both(engine.store(), view, levels.back(), random);
            REQUIRE(consistent == !levels.back().empty());
            if (!consistent || random.chance(0.3)) {
                engine.pop_level();
                levels.pop_back();
            }
            check_same_values(engine.store(), view, levels.back());
        }
    }
}

TEST_CASE("vector kernels equal their portable twins") {
    for (const InstructionSet set : {InstructionSet::Avx2, InstructionSet::Avx512}) {
        const Kernels kernels = kernels_for(std::min(set, best_instruction_set()));
        for (int seed = 0; seed < 3000; ++seed) {
            Random random(seed);
            // Exactly as long as the lanes, so that a sanitizer sees any access past them.
            const Index count = 1 + random.below(kWordBits);
            std::vector<Word> words(count);
            std::vector<Size> sizes(count);
            std::vector<LowBits> numbers(count);
            for (Word& word : words) word = random.next() & random.next();
            for (Size& size : sizes) size = 1 + random.below(6);
            for (LowBits& number : numbers) number = random.below(12);
            const Word lanes =
                (random.next() | bit_of(random.below(count))) & bits_up_to(count - 1);
            const Word mask = bit_of(random.below(64)) | bit_of(random.below(64));
            REQUIRE(kernels.lanes_meeting(words.data(), lanes, mask) ==
                    portable::lanes_meeting(words.data(), lanes, mask));
            REQUIRE(kernels.least_key(sizes.data(), lanes) ==
                    portable::least_key(sizes.data(), lanes));
            REQUIRE(kernels.least_key(sizes.data(), bits_up_to(count - 1)) ==
                    portable::least_key(sizes.data(), bits_up_to(count - 1)));
            const Index from = random.below(count);
            REQUIRE(kernels.find_sum(numbers.data(), numbers.data(), from, count, 8) ==
                    portable::find_sum(numbers.data(), numbers.data(), from, count, 8));

            const Index step = random.below(3) - 1;
            const Index first = random.below(step == 0 ? kWordBits : kWordBits + 1 - count);
            const Diagonal bits{step < 0 ? 63 - first : first, step};
            auto twin_words = words;
            auto twin_sizes = sizes;
            const Cleared fast = kernels.clear_bits(words.data(), sizes.data(), lanes, bits);
            const Cleared plain =
                portable::clear_bits(twin_words.data(), twin_sizes.data(), lanes, bits);
            REQUIRE((fast.hit == plain.hit && fast.dwindled == plain.dwindled &&
                     words == twin_words && sizes == twin_sizes));
        }
    }
}

TEST_CASE("the block scan picks what a plain scan picks, through pruning and backtracks") {
    for (int seed = 0; seed < 12; ++seed) {
        Random random(seed);
        const Index count = seed < 2 ? 4500 : 300;
        const ValueSet values{{0, 69}};
        const std::vector<DomainSpec> specs(count, {values, Representation::Bitset});
        Watchdog watchdog;
        Engine engine(specs, watchdog);
        Store& store = engine.store();
        Views members;
        for (VarId x = 0; x < count; ++x) {
            if (seed % 2 == 0 || random.chance(0.7)) members.push_back({x});
        }
        engine.post<BitsetForward>(store,
                                   DistinctTerms{{members.begin(), members.begin() + 66}, {}});
        const BlockScan scan(store, members);
        Weights weights(engine);
        REQUIRE(engine.start());
        for (int step = 0; step < 400; ++step) {
            engine.push_level();
            const VarId x = random.below(random.chance(0.5) ? 100 : count);
            const Value value = store.nth(x, random.below(store.size(x)));
            const bool consistent =
                (random.chance(0.5) ? store.assign(x, value) : store.set_max(x, value)) &&
                engine.propagate();
            if (!consistent || random.chance(0.15))
                engine.pop_to(engine.depth() - 1 - random.below(std::min(engine.depth(), 4)));
            weights.blame(engine, random.below(count));
            const auto key = [&](const View& term) { return size_key(store.size(term)); };
            const auto ratio = [&](const View& term) {
                return store.fixed(term)
                           ? 1e9
                           : static_cast<double>(store.size(term)) / weights.of(term.var);
            };
            REQUIRE(scan.smallest_domain(store, 0) == std::ranges::min(members, {}, key).var);
            REQUIRE(scan.smallest_ratio(store, 0, weights) ==
                    std::ranges::min(members, {}, ratio).var);
        }
    }
}

}  // namespace
}  // namespace bimodal::testing
