// Who reads each node of a network, in flat lists, and on which level each is computed.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/methods/network/network.hpp"
#include "bimodal/support/value_set.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class Wiring {
  public:
    struct Arc {
        Value scale;
        Index head;
    };

    /// Among the arguments of a tally or a long maximum.
    struct Place {
        Value scale;
        Index head;
        Index position;
    };

    /// Where those of one node are in the lists.
    struct Readers {
        Index first_arc = 0;
        Index end_arc = 0;
        Index first_place = 0;
        Index end_place = 0;
        Index first_match = kNone;  // for its least value

        [[nodiscard]] bool empty() const {
            return first_arc == end_arc && first_place == end_place && first_match == kNone;
        }
    };

    Wiring(const Network& network, Watchdog& watchdog)
        : readers(network.nodes.size()), levels(readers.size()) {
        std::vector<bool> is_match(readers.size());
        for (Index node = 0; node < length(readers); ++node) {
            const Network::Node& own = network.nodes[node];
            watchdog.spend(32 + std::int64_t{8} * length(own.args));
            is_match[node] = link_as_match(network, node);
            for (const View& arg : own.args) {
                levels[node] = std::max(levels[node], levels[arg.var] + 1);
                Readers& source = readers[arg.var];
                if (!is_match[node]) ++(knows_places(own) ? source.end_place : source.end_arc);
            }
        }
        list_arcs(network, is_match, watchdog);
    }

    /// Its total is a ceiling on its arguments, so one that reaches that ends the search.
    static bool is_long_maximum(const Network::Node& node) {
        return node.kind == Network::Kind::Max && node.args.size() > 8;
    }

    std::vector<Readers> readers;  // this and the next by node
    std::vector<Index> levels;     // above those of its arguments
    std::vector<Arc> arcs;
    std::vector<Place> places;
    std::vector<Index> matches;  // by value v of a node x: the Boolean `x == v`, or kNone

  private:
    static constexpr std::uint64_t kWidestIndexed = 4096;

    static bool knows_places(const Network::Node& node) {
        return node.kind == Network::Kind::Tally || is_long_maximum(node);
    }

    /// The Boolean `x == v` is found by the value, so that a change visits two of them and not all.
    bool link_as_match(const Network& network, Index node) {
        const Network::Node& own = network.nodes[node];
        if (own.kind != Network::Kind::IsZero || own.args.size() != 1) return false;
        Readers& source = readers[own.args[0].var];
        const Range allowed = network.nodes[own.args[0].var].allowed;
        const auto root = own.args[0].solve(-own.constant);
        if (!root || allowed.size() > kWidestIndexed || !holds({&allowed, 1}, *root)) return false;
        if (source.first_match == kNone) {
            source.first_match = length(matches);
            matches.resize(matches.size() + allowed.size(), kNone);
        }
        Index& match = matches[source.first_match + (*root - allowed.low)];
        return match == kNone && (match = node, true);
    }

    /// The ends of the readers' arcs and places hold their counts.
    void list_arcs(const Network& network, const std::vector<bool>& is_match, Watchdog& watchdog) {
        Index arc_count = 0;
        Index place_count = 0;
        for (Readers& own : readers) {
            arc_count += std::exchange(own.end_arc, own.first_arc = arc_count);
            place_count += std::exchange(own.end_place, own.first_place = place_count);
        }
        arcs.resize(arc_count);
        places.resize(place_count);
        for (Index node = 0; node < length(readers); ++node) {
            const Network::Node& own = network.nodes[node];
            watchdog.spend(length(own.args));
            for (Index k = 0; k < length(own.args) && !is_match[node]; ++k) {
                Readers& source = readers[own.args[k].var];
                const Value scale = Network::adds_up(own.kind) ? own.args[k].scale : 0;
                if (knows_places(own)) places[source.end_place++] = {scale, node, k};
                if (!knows_places(own)) arcs[source.end_arc++] = {scale, node};
            }
        }
    }
};

}  // namespace bimodal::detail
