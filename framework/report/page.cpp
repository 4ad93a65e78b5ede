#include "framework/report/page.hpp"

#include "framework/report/drawing/markup.hpp"

#include <fmt/core.h>

#include <utility>

namespace polyvem::report {
namespace {

constexpr std::string_view page_head = R"(<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<style>
body { max-width: 980px; margin: 44px auto 80px; padding: 0 20px; background: #fff; color: #1a1a1a;
       font: 15px/1.45 Charter, Cambria, "Times New Roman", "Liberation Serif", serif; }
header { text-align: center; overflow-wrap: anywhere; }
header p { margin: 4px 0 10px; color: #555; }
h1 { margin: 0; font-size: 30px; font-weight: normal; }
h2 { margin: 40px 0 14px; padding-bottom: 4px; border-bottom: 1px solid #ddd; font-size: 19px; break-after: avoid; }
nav a { display: inline-block; margin: 0 9px; color: #0072b2; text-decoration: none; }
figure { margin: 22px 0; text-align: center; break-inside: avoid; }
figcaption { margin: 6px 0; font-size: 14px; overflow-wrap: anywhere; }
svg, img { max-width: 100%; height: auto; }
.row { display: flex; flex-wrap: wrap; justify-content: center; gap: 0 16px; }
.row figure { display: grid; align-content: start; max-width: 100%; margin: 12px 0; }
.row figcaption { width: 0; min-width: 92%; margin: 6px auto; }
.picture { flex: 0 1 310px; margin-bottom: 10px; font-size: 14px; overflow-wrap: anywhere; align-self: end; }
.picture:first-child:nth-last-child(-n+2), .picture:nth-child(2):last-child { flex-basis: 440px; }
.picture:first-child:nth-last-child(4), .picture:first-child:nth-last-child(4) ~ * { flex-basis: 230px; }
.picture img, .picture svg { display: block; margin: 0 auto 6px; max-height: 480px; }
.scroll { overflow-x: auto; }
.scroll + .scroll { margin-top: 14px; }
table { margin: 0 auto; border-collapse: collapse; border-block: 1.5px solid #222; font-size: 13.5px;
        font-variant-numeric: tabular-nums lining-nums; }
th, td { padding: 2px 7px; text-align: right; white-space: nowrap; }
th { padding-block: 5px; border-bottom: 1px solid #222; font-weight: normal; }
.text { text-align: left; }
.long { min-width: 24em; white-space: normal; overflow-wrap: anywhere; }
sup { font-size: 72%; line-height: 0; }
tr.group:not(:first-child) { border-top: 1px solid #bbb; }
tr.summary { font-style: italic; }
tbody tr:hover { background: #f2f6fa; }
.note { margin: 6px 0; font-size: 14px; color: #a33c00; overflow-wrap: anywhere; }
.meaning { color: inherit; text-align: center; }
details { margin: 6px 0; }
summary { cursor: pointer; color: #0072b2; overflow-wrap: anywhere; }
pre { padding: 10px 14px; overflow-x: auto; background: #f7f7f5; font-size: 12.5px; }
</style>
)";

std::string numbered_caption(std::string_view kind, int number, const std::string& caption) {
    return element("figcaption", fmt::format("<b>{} {}.</b> {}", kind, number, xml_escaped(caption)));
}

} // namespace

void Page::append(const std::string& markup) {
    if (!pending_heading_.empty()) {
        heading_ = std::exchange(pending_heading_, "");
        const std::string heading = xml_escaped(heading_);
        ++sections_;
        contents_ += element("a", heading, fmt::format(R"(href="#section-{}")", sections_));
        body_ += element("h2", heading, fmt::format(R"(id="section-{}")", sections_)) + '\n';
    }
    body_ += markup + '\n';
}

std::string Page::figure(const std::string& markup, const std::string& caption) {
    return element("figure", markup + numbered_caption("Figure", ++figures_, caption));
}

void Page::add(const Table& table) {
    if (!table.rows.empty()) {
        append(element("figure", numbered_caption("Table", ++tables_, table.title + '.') + table.html()));
    }
}

void Page::add_folded(const Table& table) {
    if (!table.rows.empty()) {
        append(element("details", element("summary", xml_escaped(table.title)) + table.html()));
    }
}

void Page::add(const std::vector<Plot>& plots) {
    std::string row;
    for (const Plot& plot : plots) {
        row += figure(plot.svg, plot.caption);
    }
    if (!row.empty()) {
        append(element("div", row, R"(class="row")"));
    }
}

void Page::add_figure(const std::string& markup, const std::string& caption) {
    append(figure(markup, caption));
}

void Page::add_folded_text(const std::string& summary, const std::string& text) {
    append(element("details", element("summary", xml_escaped(summary)) + element("pre", xml_escaped(text))));
}

std::string Page::html() const {
    const std::string title = xml_escaped(title_);
    const std::string header =
        element("header", element("h1", title) + element("p", xml_escaped(subtitle_)) + element("nav", contents_));
    const std::string head = element("head", std::string(page_head) + element("title", title + " · polyvem"));
    return "<!DOCTYPE html>\n" + element("html", head + element("body", header + '\n' + body_), R"(lang="en")") + '\n';
}

} // namespace polyvem::report
