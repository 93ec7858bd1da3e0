"use strict";

const NARROW_CHART_PX = 560, PHONE_PX = 720, NAME_BESIDE_FIGURE = 32;
const CHART_SETTINGS = { displayModeBar: false, responsive: true };

// Where a chart is narrow, the name of each lying bar goes above it and leaves it the whole width.
function liftNames({ data, layout }) {
  if (!data.some((trace) => trace.orientation === "h") || !layout.yaxis.ticktext) return;
  const names = layout.yaxis.ticktext;
  const above = (text, y, xanchor) => ({
    text, y, xanchor, x: Number(xanchor === "right"), xref: "paper", yanchor: "bottom", yshift: 9,
    showarrow: false, borderpad: 0, bgcolor: "white", font: { size: 12 },
  });
  const figured = data.filter(({ textposition }) => textposition === "outside");
  const letters = (name) => name.match(/&\w+;|./gsu) ?? []; // A name is escaped.
  const most = figured.length || layout.yaxis2 ? NAME_BESIDE_FIGURE : Infinity;
  const cut = (name) => letters(name).length > most ? `${letters(name).slice(0, most - 1).join("")}…` : name;
  layout.annotations = names.map((name, y) => above(cut(name), y, "left"));
  // Beside its bar, a long figure would lose its first or last digits to the edge.
  for (const trace of figured) {
    trace.textposition = "none";
    layout.annotations.push(...trace.text.map((text, at) => above(`<b> ${text}</b>`, trace.y[at], "right")));
  }
  Object.assign(layout.yaxis, { showticklabels: false, automargin: false, range: [names.length - 0.6, -0.7] });
  if (layout.yaxis2) layout.yaxis2.range = layout.yaxis.range;
  Object.assign(layout, { bargap: 0.7, height: 90 + 22 * data.length + 44 * names.length });
}

// A narrow chart writes 400,000 as 400k, and shows its whole legend rather than scroll it.
function narrow(figure) {
  const { data, layout } = figure;
  liftNames(figure);
  layout.legend.maxheight = layout.height;
  for (const side of ["x", "y"]) {
    const axis = layout[`${side}axis`];
    if (axis?.tickformat !== ",.0f") continue;
    const most = data.flatMap((trace) => trace[side] ?? []).reduce((a, b) => Math.max(a, Math.abs(b) || 0), 0);
    if (most < 1e4 || most >= 1e9) continue;
    Object.assign(axis, { tickformat: "~s", hoverformat: axis.hoverformat ?? ",.0f" });
  }
}

const isNarrow = (chart) => (chart.clientWidth || innerWidth) < NARROW_CHART_PX;

function figureFor(chart) {
  const figure = JSON.parse(chart.nextElementSibling.textContent);
  if (chart.classList.toggle("is-narrow", isNarrow(chart))) narrow(figure);
  // On a resize, Plotly takes its height from the box, which would otherwise have none.
  chart.style.height = `${figure.layout.height}px`;
  return figure;
}

// Turning a phone may call for the other layout. The map has only one, and keeps its view.
function refitCharts() {
  for (const chart of document.querySelectorAll(".js-plotly-plot:not(.map *)")) {
    if (isNarrow(chart) === chart.matches(".is-narrow")) continue;
    const { data, layout } = figureFor(chart);
    Plotly.react(chart, data, layout, CHART_SETTINGS);
  }
}

// Draws each chart from the JSON beside it. A point whose `customdata` is a path opens that page.
function drawCharts() {
  for (const chart of document.querySelectorAll(".chart:not(.js-plotly-plot)")) {
    const { data, layout } = figureFor(chart);
    Plotly.newPlot(chart, data, layout, CHART_SETTINGS)
      .then(() => chart.dispatchEvent(new Event("chart-drawn", { bubbles: true })));
    chart.on("plotly_click", ({ points: [{ customdata }] }) => {
      if (typeof customdata === "string" && customdata.startsWith("/")) location.assign(customdata);
    });
  }
}

// Browsers may end a line between "−" and a currency's sign, and a loss would then read as a gain.
function keepSigns() {
  const loss = /(−\p{Sc}[\d,.]*)/u, found = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const text = texts.currentNode, skipped = ".nowrap, td.number, svg, script, select, textarea";
    if (loss.test(text.data) && !text.parentElement.closest(skipped)) found.push(text);
  }
  for (const text of found) {
    const whole = document.createElement("span");
    whole.append(...text.data.split(loss).map((part, index) => index % 2
      ? Object.assign(document.createElement("span"), { className: "nowrap", textContent: part })
      : part));
    text.replaceWith(whole);
  }
}

// On a phone, a table that is too wide becomes a list, each figure under its column's heading.
function stack(table) {
  const labels = [...table.tHead.rows[0].cells].map((cell) => cell.querySelector(".visually-hidden")
    ? "" : [...cell.childNodes].map((part) => part.textContent.trim()).filter(Boolean).join(", "));
  for (const row of table.querySelectorAll(":scope > :not(thead) > tr")) {
    let column = 0;
    for (const cell of row.cells) {
      const isLong = !cell.matches(".number") && cell.textContent.trim().length > 36;
      if (cell.colSpan === 1 && labels[column]) cell.dataset.label = labels[column];
      cell.classList.toggle("whole-row", isLong || !!cell.querySelector("select, details, textarea"));
      column += cell.colSpan;
    }
  }
  table.classList.add("stacked");
  if (table.matches(".rows")) return;
  const [subject, ...others] = labels, longest = Math.max(...others.map((label) => label.length));
  const areShort = [...table.querySelectorAll("td")].every((cell) => cell.textContent.trim().length < 13);
  // A long first heading says what the whole table is about.
  if (subject.length > 30) table.createCaption().textContent = subject;
  table.classList.toggle("long-labels", longest > 28);
  table.classList.toggle("three-abreast", others.length === 3 && longest <= 22 && areShort);
}

const isSqueezed = (cell) => !cell.matches(".number") && cell.clientWidth > 0
  && cell.textContent.trim().length > cell.clientWidth / 4;

// One that stays too wide, such as a ledger, can be scrolled from the keyboard.
function fitTables() {
  for (const box of document.querySelectorAll(".scroll")) {
    const table = box.querySelector(":scope > table:not(.dense, .periods, .stacked)");
    const isTooWide = () => box.scrollWidth > box.clientWidth;
    const canStack = innerWidth <= PHONE_PX && table?.tHead?.rows.length === 1;
    const isCramped = () => !table.matches(".rows") && [...table.querySelectorAll("td")].some(isSqueezed);
    if (canStack && (isTooWide() || isCramped())) stack(table);
    if (isTooWide()) box.tabIndex = 0;
  }
}

for (const event of ["DOMContentLoaded", "htmx:afterSettle"]) {
  for (const step of [keepSigns, fitTables, drawCharts]) document.addEventListener(event, step);
}
for (const step of [fitTables, refitCharts]) addEventListener("resize", step);
document.addEventListener("toggle", fitTables, true);

// A link to a fold opens it.
document.addEventListener("click", ({ target }) => {
  const fold = target.matches('a[href^="#"]') && document.getElementById(target.hash.slice(1));
  if (fold instanceof HTMLDetailsElement) fold.open = true;
});

// A menu closes on a click outside it, and on Escape.
document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(target);
});
document.addEventListener("keydown", ({ key }) => {
  const menu = document.querySelector(".menu[open]");
  if (key !== "Escape" || !menu) return;
  menu.open = false;
  menu.firstElementChild.focus();
});

// A chart inside a closed fold was drawn with no width.
document.addEventListener("toggle", ({ target }) => {
  for (const chart of target.querySelectorAll(".js-plotly-plot")) Plotly.Plots.resize(chart);
}, true);

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-add-row]")) return;
  const body = target.previousElementSibling.querySelector("tbody");
  const row = body.lastElementChild.cloneNode(true);
  for (const input of row.querySelectorAll("input, select, textarea")) input.value = "";
  body.append(row);
  row.querySelector("input, select, textarea").focus();
});

document.addEventListener("DOMContentLoaded", () => {
  for (const add of document.querySelectorAll("[data-add-row]")) {
    for (const row of add.previousElementSibling.querySelectorAll("tbody tr")) {
      const button = Object.assign(document.createElement("button"), {
        type: "button", className: "link small nowrap", textContent: "Remove",
      });
      button.dataset.removeRow = "";
      row.insertCell().append(button);
    }
  }
  fitTables();
});

// A table's only row is emptied instead, as new rows are copied from it.
document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-remove-row]")) return;
  const row = target.closest("tr");
  const neighbour = row.nextElementSibling ?? row.previousElementSibling;
  for (const input of row.querySelectorAll("input, select, textarea")) input.value = "";
  (neighbour ?? row).querySelector("input, select, textarea").focus();
  if (neighbour) row.remove();
});
