#include "gitamer/gauss_transform.hpp"

#include <cmath>

#include "gauss/fgt.hpp"
#include "gitamer/errors.hpp"
#include "math/numbers.hpp"
#include "model/messages.hpp"

namespace gitamer {

void gauss_transform(std::span<const double> sources, std::span<const double> weights, std::span<const double> targets,
                     double delta, std::span<double> sums, const GaussSettings& settings) {
  using namespace detail;
  constexpr double kTightest = 1e-16;  // rounding
  if (weights.size() != sources.size())
    throw InputError("weights must match sources, got " + std::to_string(weights.size()) + " weights for " +
                     std::to_string(sources.size()) + " sources");
  if (sums.size() != targets.size()) throw InputError("sums must have one entry for each target");
  if (!(delta > 0 && delta < kInfinity)) throw InputError(complaint("delta", "finite and positive", delta));
  if (!(settings.tol >= kTightest && settings.tol < 1))
    throw InputError(complaint("tol", "at least 1e-16 and below 1", settings.tol));
  if (settings.order < 0 || settings.order > kMaxHermiteOrder)
    throw InputError(complaint("order", "from 1 to 40", settings.order));
  for (const auto& [field, values] : {std::pair{"sources", sources}, {"weights", weights}, {"targets", targets}})
    for (std::size_t i = 0; i < values.size(); ++i)
      if (!std::isfinite(values[i])) throw InputError(complaint(field, "finite", values[i], i));

  const GaussPlan plan{settings.tol, settings.order ? settings.order : hermite_order(settings.tol / 2),
                       settings.order != 0};
  GaussTransform().run(select_kernels(settings.instruction_set), sources, weights, targets, delta, plan, {sums.data()});
}

}  // namespace gitamer
