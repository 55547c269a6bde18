// Chooses the propagators for each AllDifferent from the shape of its domains.

#include <algorithm>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/algorithm.hpp"
#include "bimodal/constraints/all_different/bitset/gac.hpp"
#include "bimodal/constraints/all_different/bounds.hpp"
#include "bimodal/constraints/all_different/forward.hpp"
#include "bimodal/constraints/all_different/odd_hall_sets.hpp"
#include "bimodal/constraints/all_different/paper/general_gac.hpp"
#include "bimodal/constraints/all_different/post.hpp"
#include "bimodal/constraints/all_different/sparse/gac.hpp"
#include "bimodal/constraints/all_different/taken_values.hpp"
#include "bimodal/constraints/all_different/word/gac.hpp"
#include "bimodal/constraints/shared_values.hpp"
#include "bimodal/engine/native.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION Shape shape_of(const Store& store, const DistinctTerms& terms) {
    Wide low = kMaxValue;
    Wide high = -kMaxValue;
    Wide pairs = 0;
    bool bitsets = true;
    bool one_word = true;
    bool any_wide = false;
    for (Index t = 0; t < terms.count(); ++t) {
        const View& view = terms.views[t];
        const Representation representation = store.variable(view.var).representation;
        low = std::min<Wide>(low, store.min(view));
        high = std::max<Wide>(high, store.max(view));
        pairs += store.size(view);
        bitsets = bitsets && view.scale == 1 && representation <= Representation::Bitset;
        one_word = one_word && representation == Representation::OneWord;
        any_wide = any_wide || terms.is_wide(store, t);
    }
    Shape shape{Layout::General, static_cast<Value>(low), repeats_variable(store, terms.views)};

    const Wide count = terms.count();
    const Wide span = high - low + 1;
    // A row of bits may reach some way past the values, and must not leave the integers.
    bitsets = bitsets && in_range(2 * low) && in_range(2 * high);
    const bool is_large = is_large_and_dense(count, pairs, span) && !shape.repeats_variable;
    if (bitsets && one_word && span <= kWordBits && count <= kWordBits && !is_large) {
        shape.layout = Layout::OneWord;
    } else if (shape.repeats_variable) {
        shape.layout = Layout::General;
    } else if (!any_wide && count >= 128 && pairs * 40 < count * count) {
        shape.layout = Layout::Sparse;
    } else if (bitsets && span <= 64 * count + 4096) {
        shape.layout = Layout::Bitset;
    }
    return shape;
}

inline BitsetFamily& family_of(BitsetFamilies& families, const Views& terms) {
    std::vector<VarId> vars;
    vars.reserve(terms.size());
    for (const View& view : terms) vars.push_back(view.var);
    return families[std::move(vars)];
}

BIMODAL_DEFINITION void keep_passes_from(PropagatorId id, const Store& store, Views terms,
                                         BitsetFamilies& families) {
    std::erase_if(terms, [&](const View& term) { return store.fixed(term); });
    for (BitsetForward* speaker : family_of(families, terms).speakers) {
        if (speaker->terms() == terms) speaker->keep_passes_from(id);
    }
}

class AllDifferentPoster {
  public:
    AllDifferentPoster(Engine& engine, BitsetFamilies& families)
        : engine_(engine), store_(engine.store()), families_(families) {}

    void post(const DistinctTerms& terms, Algorithm algorithm, Shape shape) {
        const bool automatic = algorithm == Algorithm::Auto;
        if (shape.layout == Layout::OneWord) {
            const auto& forward = post_native<WordForward>(engine_, store_, terms, shape.lowest);
            if (automatic) post_native<WordGac>(engine_, forward);
        } else if (shape.layout == Layout::Bitset) {
            post_bitset(terms, automatic);
        } else {
            std::shared_ptr<SparseEdges> edges;
            if (shape.layout == Layout::Sparse)
                edges = std::make_shared<SparseEdges>(store_, terms);
            engine_.post<ForwardChecking>(terms, edges);
            if (automatic && edges) {
                guide_ = &engine_.post<SparseGac>(terms, edges);
            } else if (automatic) {
                post_general<BimodalFinder>(terms, Strategy::Tuned, !shape.repeats_variable);
            }
        }
        post_named(terms, algorithm);
    }

    [[nodiscard]] Guide* guide() const { return guide_; }

  private:
    void post_named(const DistinctTerms& terms, Algorithm algorithm) {
        switch (algorithm) {
            case Algorithm::Classic: return post_general<BimodalFinder>(terms, Strategy::Classic);
            case Algorithm::Comp: return post_general<BimodalFinder>(terms, Strategy::Comp);
            case Algorithm::Partial: return post_general<BimodalFinder>(terms, Strategy::Partial);
            case Algorithm::Tuned: return post_general<BimodalFinder>(terms, Strategy::Tuned);
            case Algorithm::Regin: return post_general<ReginFinder>(terms, Strategy::Classic);
            case Algorithm::Zhang: return post_general<ZhangFinder>(terms, Strategy::Classic);
            case Algorithm::Bounds: engine_.post<BoundsAllDifferent>(terms); return;
            case Algorithm::Auto:
            case Algorithm::Forward: return;
        }
    }

    template <class Finder>
    void post_general(const DistinctTerms& terms, Strategy strategy, bool shortcuts = false) {
        engine_.post<GeneralGac<Finder>>(store_, terms, strategy, shortcuts);
    }

    void post_bitset(const DistinctTerms& terms, bool with_gac) {
        BitsetFamily& family = family_of(families_, terms.views);
        auto& forward = engine_.post<BitsetForward>(store_, terms);
        for (PassListener* listener : family.listeners) forward.add_listener(*listener);
        family.speakers.push_back(&forward);
        if (!with_gac) return;
        auto& filter = post_native<BitsetGac>(engine_, forward);
        guide_ = &filter;
        PassListener& listener = filter.listener();
        for (BitsetForward* speaker : family.speakers) speaker->add_listener(listener);
        family.listeners.push_back(&listener);
    }

    Engine& engine_;
    Store& store_;
    BitsetFamilies& families_;
    Guide* guide_ = nullptr;
};

/// Takes out the terms that are constants, which would spoil the layout of the others.
inline DistinctTerms without_constants(Engine& engine, DistinctTerms terms) {
    const Store& store = engine.store();
    std::vector<Value> taken;
    std::erase_if(terms.views, [&](const View& view) {
        if (store.fixed(view) && !terms.excepted(store.value(view)))
            taken.push_back(store.value(view));
        return store.fixed(view);
    });
    std::ranges::sort(taken);
    if (std::ranges::adjacent_find(taken) != taken.end()) engine.fail();
    if (!taken.empty()) engine.post<TakenValues>(terms.views, std::move(taken));
    return terms;
}

BIMODAL_DEFINITION void post_odd_hall_sets(Engine& engine, Views terms, Index odd_count) {
    engine.post<OddHallSets>(engine.store(), DistinctTerms{std::move(terms), {}}, odd_count);
}

BIMODAL_DEFINITION Guide* post_all_different(Engine& engine, const DistinctTerms& terms,
                                             Algorithm algorithm, BitsetFamilies& families,
                                             std::optional<Shape> shape) {
    const DistinctTerms open = shape ? terms : without_constants(engine, terms);
    if (open.count() < 2) return nullptr;
    AllDifferentPoster poster(engine, families);
    poster.post(open, algorithm, shape ? *shape : shape_of(engine.store(), open));
    return poster.guide();
}

}  // namespace bimodal::detail
