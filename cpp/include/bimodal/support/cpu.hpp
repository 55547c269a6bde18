// What this processor can do. One binary runs on any x86-64, so the choice is made at run time.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

#ifdef __x86_64__
#define BIMODAL_X86 1
#define BIMODAL_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define BIMODAL_AVX512 __attribute__((target("avx512f,avx512dq,avx512bw,avx512vl,bmi,bmi2,popcnt")))
#endif

namespace bimodal::detail {

enum class InstructionSet : std::uint8_t { Portable, Avx2, Avx512 };

inline InstructionSet best_instruction_set() noexcept {
#ifdef BIMODAL_X86
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
        const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                          __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
        return wide ? InstructionSet::Avx512 : InstructionSet::Avx2;
    }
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
