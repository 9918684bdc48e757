#include <string>
#include <vector>

#include "gitamer/errors.hpp"
#include "gitamer/settings.hpp"
#include "simd/kernels.hpp"

namespace gitamer {
namespace detail {

namespace baseline {
extern const Kernels kKernels;
}
#ifdef GITAMER_X86
namespace avx2 {
extern const Kernels kKernels;
}
namespace avx512 {
extern const Kernels kKernels;
}
#endif

namespace {

const std::vector<const Kernels*>& runnable() {
  static const auto found = [] {
    std::vector<const Kernels*> sets{&baseline::kKernels};
#ifdef GITAMER_X86
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return sets;
    sets.push_back(&avx2::kKernels);
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq"))
      sets.push_back(&avx512::kKernels);
#endif
    return sets;
  }();
  return found;
}

}  // namespace

const Kernels& select_kernels(std::string_view name) {
  if (name.empty()) return *runnable().back();
  std::string names;
  for (const Kernels* kernels : runnable()) {
    if (name == kernels->name) return *kernels;
    names += std::string(names.empty() ? "" : ", ") + kernels->name;
  }
  throw InputError("instruction_set must be one that this machine has (" + names + "), got '" + std::string(name) +
                   "'");
}

}  // namespace detail

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const auto* kernels : detail::runnable()) names.emplace_back(kernels->name);
  return names;
}

}  // namespace gitamer
