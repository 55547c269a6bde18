// A model as a list of integers, which does not depend on how this build lays out its structs.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/model/model_data.hpp"

namespace bimodal::detail {

/// Users keep these lists. A change to `transfer`, or to the meaning of a number, takes a new
/// version, and `read_model` must go on reading every earlier one.
inline constexpr Value kStorageVersion = 1;

/// The format: every field in this order, and each list as its length and then its items.
template <class Archive, class Model>
void transfer(Archive& archive, Model& model) {
    const auto view = [&](auto& term) { archive(term.var, term.scale, term.offset); };
    const auto relation = [&](auto& r) {
        archive(r.op, r.option, r.constants, r.first_argument, r.argument_count);
    };
    archive.list(model.nodes, [&](auto& node) {
        archive(node.bounds.low, node.bounds.high, node.kind, node.partial, node.slot,
                node.first_range, node.range_count);
    });
    archive.list(model.ranges, [&](auto& range) { archive(range.low, range.high); });
    archive.list(model.arguments, view);
    archive.list(model.constants, [&](auto& constants) { archive.constants(constants); });
    archive.list(model.definitions, relation);
    archive.list(model.constraints, [&](auto& constraint) {
        relation(constraint.relation);
        view(constraint.result);
    });
    archive.optional(model.objective, [&](auto& objective) {
        view(objective.term);
        archive(objective.maximise);
    });
    archive(model.slot_count);
}

struct ModelWriter {
    std::vector<Value> numbers{kStorageVersion};

    template <class... Fields>
    void operator()(const Fields&... fields) {
        (numbers.push_back(static_cast<Value>(fields)), ...);
    }

    template <class Items, class Each>
    void list(const Items& items, Each each) {
        (*this)(items.size());
        for (const auto& item : items) each(item);
    }

    template <class Item, class Each>
    void optional(const std::optional<Item>& item, Each each) {
        (*this)(item.has_value());
        if (item) each(*item);
    }

    void constants(const Constants& values) { list(*values, std::ref(*this)); }
};

struct ModelReader {
    std::span<const Value> numbers;

    [[noreturn]] static void refuse() {
        throw std::invalid_argument("the stored model is damaged");
    }

    Value take() {
        if (numbers.empty()) refuse();
        return std::exchange(numbers, numbers.subspan(1)).front();
    }

    template <class... Fields>
    void operator()(Fields&... fields) {
        ((fields = static_cast<Fields>(take())), ...);
    }

    template <class Items, class Each>
    void list(Items& items, Each each) {
        const Value count = take();
        if (count < 0 || count > std::ssize(numbers)) refuse();
        items.resize(count);
        for (auto& item : items) each(item);
    }

    template <class Item, class Each>
    void optional(std::optional<Item>& item, Each each) {
        if (take() != 0) each(item.emplace());
    }

    void constants(Constants& values) {
        auto read = std::make_shared<std::vector<Value>>();
        list(*read, std::ref(*this));
        values = std::move(read);
    }
};

inline Value checksum(std::span<const Value> numbers) {
    std::uint64_t sum = 0;
    for (const Value number : numbers)
        sum = sum * 0x100000001b3 + static_cast<std::uint64_t>(number);
    return static_cast<Value>(sum);
}

/// The version, the model, and a checksum of both.
inline std::vector<Value> write_model(const ModelData& model) {
    ModelWriter writer;
    transfer(writer, model);
    writer(checksum(writer.numbers));
    return std::move(writer.numbers);
}

inline ModelData read_model(std::span<const Value> numbers) {
    ModelReader reader{numbers};
    const Value version = reader.take();
    if (version > kStorageVersion) {
        throw std::invalid_argument("the model was stored in format " + std::to_string(version) +
                                    " by a newer Bimodal; this one reads up to " +
                                    std::to_string(kStorageVersion));
    }
    if (numbers.back() != checksum(numbers.first(numbers.size() - 1))) ModelReader::refuse();
    ModelData model;
    transfer(reader, model);
    return model;
}

}  // namespace bimodal::detail
