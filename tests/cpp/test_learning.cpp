// Learning changes no answer, and the checks of that notice a wrong explanation.
#include <cstdlib>
#include <string>

#include "harness.hpp"
#include "random_model.hpp"
#include "witness.hpp"

namespace bimodal::testing {
namespace {

struct Answer {
    std::optional<Value> optimum;
    std::uint64_t count = 0;
    bool operator==(const Answer&) const = default;
};

struct Solved {
    Answer answer;
    std::vector<Value> solution;
    Value cost = 0;
    std::uint64_t learned = 0;
    bool complete = false;
};

/// Every fourth model is counted too, below a node limit.
Solved solved(const ModelData& model, int seed, std::optional<bool> learn, Audit* audit = nullptr) {
    Settings settings;
    settings.learn = learn;
    settings.seed = seed;
    settings.audit = audit;
    settings.domains = std::array{DomainKind::Auto, kOnlyIntervals, DomainKind::Auto}[seed % 3];
    Watchdog watchdog;
    OwnSolver solver(model, settings, watchdog);
    Solved result;
    Outcome outcome = Outcome::Solution;
    Value bound = -kMaxValue;
    while ((outcome = solver.next({.failures = 20'000})) == Outcome::Solution) {
        result.answer.optimum = solver.found().objective;
        bound = std::max(bound, solver.bound());
    }
    result.solution = solver.solution();
    result.cost = solver.cost_limit();
    if (audit == nullptr) REQUIRE(bound <= result.cost);
    result.learned = solver.stats().learned;
    result.complete = outcome == Outcome::Exhausted;
    if (seed % 4 != 0) return result;
    settings.task = Task::Count;
    OwnSolver counter(model, settings, watchdog);
    while ((outcome = counter.next({.nodes = 2000})) == Outcome::Solution) ++result.answer.count;
    if (outcome != Outcome::Exhausted) result.answer.count = Budget::kUnlimited;
    result.learned += counter.stats().learned;
    return result;
}

bool agree(Solved a, const Solved& b) {
    if (std::max(a.answer.count, b.answer.count) == Budget::kUnlimited)
        a.answer.count = b.answer.count;
    return !a.complete || !b.complete || a.answer == b.answer;
}

TEST_CASE("random models agree with learning on and off") {
    const char* wanted = std::getenv("BIMODAL_RANDOM_MODELS");  // NOLINT(concurrency-mt-unsafe)
    const int count = wanted == nullptr ? seeds(3000) : std::stoi(wanted);
    std::int64_t learned = 0;
    int solvable = 0;
    int complete = 0;
    for (int seed = 0; seed < count; ++seed) {
        CAPTURE(seed);
        const auto model = RandomModel(seed).data();
        const Solved without = solved(*model, seed, false);
        const Solved with = solved(*model, seed, true);
        REQUIRE(agree(with, without));
        REQUIRE(without.learned == 0);
        learned += static_cast<std::int64_t>(with.learned);
        solvable += with.answer.optimum ? 1 : 0;
        complete += with.complete && without.complete ? 1 : 0;
    }
    MESSAGE(count, " models, ", complete, " finished both ways, ", solvable, " solvable, ", learned,
            " clauses");
    CHECK(complete > count - count / 50);
    CHECK(solvable > count / 4);
    CHECK(learned > count);
}

/// Leaves the last atom out of each explanation.
class Weakener final : public Witness {
  public:
    Weakener(std::vector<Value> solution, bool checks)
        : Witness(std::move(solution)), checks_(checks) {}
    void explained(std::vector<Atom>& atoms) override {
        atoms.resize(std::max<std::size_t>(atoms.size(), 1) - 1);
    }
    void learned(std::span<const Atom> nogood) override {
        if (checks_) Witness::learned(nogood);
    }

  private:
    bool checks_;
};

TEST_CASE("a known solution and the comparison both catch a weakened explanation") {
    int excluded = 0;
    int disagreed = 0;
    for (int seed = 0; seed < 600; seed += 3) {
        CAPTURE(seed);
        const auto model = RandomModel(seed).data();
        const Solved right = solved(*model, seed, false);
        if (right.solution.empty()) continue;
        Witness honest(right.solution);
        CHECK_NOTHROW(solve_before(honest, right.cost, *model, {}));
        Weakener watched(right.solution, true);
        try {
            solve_before(watched, right.cost, *model, {});
        } catch (const std::logic_error& error) {
            excluded += std::string(error.what()).starts_with("a learned clause") ? 1 : 0;
        }
        Weakener unwatched({}, false);
        disagreed += agree(solved(*model, seed, true, &unwatched), right) ? 0 : 1;
    }
    CHECK(excluded > 2);
    CHECK(disagreed > 2);
}

/// a < b, which forgets b when it explains.
class ForgetfulLess final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;
    void subscribe(Subscription& subscription) override { subscription.watch(View{1}, Event::Max); }
    bool propagate(Store& store) override { return store.set_max(0, store.max(1) - 1); }
    bool explain(Explanation& why) override { return why.need_min({0}); }
};

TEST_CASE("the harness catches a weakened explanation") {
    const Range values{0, 9};
    const std::vector<DomainSpec> specs(2, {{&values, 1}, Representation::Bitset});
    Watchdog watchdog;
    Engine engine(specs, watchdog);
    ExplanationCheck check(engine, engine.start_log<ClauseStore>(), {{0}, {1}},
                           brute_force([](const Tuple& x) { return x[0] < x[1]; }));
    engine.post<ForgetfulLess>();
    REQUIRE(engine.start());
    check.note_root();
    engine.push_level();
    check.note_start();
    Random random(0);
    check.check(engine.store().set_max(1, 5) && engine.propagate(), random);
    CHECK(check.tally().unsound > 0);
}

}  // namespace
}  // namespace bimodal::testing
