#include <algorithm>
#include <vector>

#include "register.hpp"
#include "results.hpp"

namespace gitamer::bindings {
namespace {

// Texts as each row's index among the distinct ones.
py::tuple text_column(const std::vector<Diagnostics>& reports, const char* (*text)(const Diagnostics&)) {
  std::vector<const char*> distinct;
  py::list texts;
  py::array_t<int> codes(reports.size());
  for (std::size_t row = 0; row < reports.size(); ++row) {
    const auto code = std::ranges::find(distinct, text(reports[row])) - distinct.begin();
    if (code == std::ssize(distinct)) texts.append(distinct.emplace_back(text(reports[row])));
    codes.mutable_data()[row] = static_cast<int>(code);
  }
  return py::make_tuple(texts, codes);
}

// Flat columns: the route, panels, iterations, retries and the reason.
py::tuple diagnostic_columns(const std::vector<Diagnostics>& reports) {
  const auto counts = [&](int Diagnostics::* field) {
    py::array_t<std::int64_t> column(reports.size());
    for (std::size_t row = 0; row < reports.size(); ++row) column.mutable_data()[row] = reports[row].*field;
    return column;
  };
  return py::make_tuple(text_column(reports, [](const Diagnostics& report) { return name(report.route); }),
                        counts(&Diagnostics::panels), counts(&Diagnostics::iterations), counts(&Diagnostics::retries),
                        text_column(reports, [](const Diagnostics& report) { return report.reason; }));
}

// The result's columns, and the diagnostics' after them if asked for.
py::tuple price_table(const py::tuple& shape, const py::tuple& columns, py::handle overrides, double tol, int threads,
                      bool nan_on_error, bool greeks, bool error, bool diagnostics) {
  const Table table(shape, columns);
  const Settings settings = complete(overrides, tol, threads, nan_on_error);
  const Extras extras{greeks, error, diagnostics};
  Outputs outputs = result_outputs(table.shape(), extras);
  std::vector<Diagnostics> reports(diagnostics ? table.batch().size : 0);
  {
    const py::gil_scoped_release unlocked;  // safe: see Table; each row of the outputs is written once
    detail::price_batch(table.batch(), settings, extras, [&](std::size_t row, const Result& result) {
      write_result(outputs, row, result);
      if (diagnostics) reports[row] = result.diagnostics;
    });
  }
  if (!diagnostics) return outputs.release();
  return outputs.release() + py::make_tuple(diagnostic_columns(reports));
}

}  // namespace

void register_pricing(py::module_& module) { module.def("price", &price_table); }

}  // namespace gitamer::bindings
