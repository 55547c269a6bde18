// What this processor can do. One binary runs on any x86-64, so the choice is made at run time.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "bimodal/support/compiler.hpp"

namespace bimodal::detail {

enum class InstructionSet : std::uint8_t { Portable, Avx2, Avx512 };

inline InstructionSet best_instruction_set() noexcept {
#ifdef BIMODAL_X86
    if (const X86Features features = x86_features(); features.avx2)
        return features.avx512 ? InstructionSet::Avx512 : InstructionSet::Avx2;
#endif
    return InstructionSet::Portable;
}

/// The best set, unless the environment variable BIMODAL_KERNELS asks for a lesser one.
inline InstructionSet default_instruction_set() noexcept {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): read once, as the program starts
    const char* setting = std::getenv("BIMODAL_KERNELS");
    const std::string_view wanted = setting == nullptr ? "" : setting;
    const InstructionSet best = best_instruction_set();
    if (wanted == "portable") return InstructionSet::Portable;
    if (wanted == "avx2" && best == InstructionSet::Avx512) return InstructionSet::Avx2;
    return best;
}

/// The set that kernels use. Only tests change it, and never while a solver runs.
inline InstructionSet active_instruction_set = default_instruction_set();

}  // namespace bimodal::detail
