// The constraints that speak of one node's successor in a circuit, such as
// `time[next[i]] >= time[i] + travel[i, next[i]]`, in whatever logic they are wrapped.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "bimodal/methods/network/cones.hpp"
#include "bimodal/presolve/flat_model.hpp"

namespace bimodal::detail {

/// The look-ups of an array of variables by the successors of one circuit. A network that is to be
/// read arc by arc has their results as inputs.
class SuccessorLookUps {
  public:
    SuccessorLookUps(const FlatModel& flat, std::span<const View> successors) {
        std::map<View, Index> nodes;
        for (Index v = 0; v < length(successors); ++v) {
            if (!is_constant(successors[v])) nodes[successors[v]] = v;
        }
        for (const Primitive& own : flat.primitives) {
            if (own.op == Op::Element && !own.constants && own.args.size() > successors.size() &&
                nodes.contains(own.args[0]))
                all.push_back({nodes[own.args[0]], &own});
        }
    }

    struct LookUp {
        Index node;
        const Primitive* element;

        [[nodiscard]] std::span<const View> array() const {
            return std::span(element->args).subspan(1);
        }
    };

    std::vector<LookUp> all;
};

/// A view of a flat variable, over the network's nodes.
inline View term_in(const Network& network, const View& view) {
    const View& own = network.terms[view.var];
    return {own.var, view.scale * own.scale, view.at(own.offset)};
}

}  // namespace bimodal::detail
