#include "arrays.hpp"
#include "gitamer/gauss_transform.hpp"
#include "gitamer/settings.hpp"
#include "register.hpp"

namespace gitamer::bindings {

void register_gauss(py::module_& module) {
  module.def("gauss_transform", [](const Doubles& sources, const Doubles& weights, const Doubles& targets, double delta,
                                   int order, double tol, std::string instruction_set) {
    Doubles sums = shaped_like(targets);
    const std::span<double> out = writable(sums);
    {
      const py::gil_scoped_release unlocked;  // safe: the arguments keep the arrays alive
      gauss_transform(view(sources), view(weights), view(targets), delta, out,
                      {tol, order, std::move(instruction_set)});
    }
    return sums;
  });
}

}  // namespace gitamer::bindings
