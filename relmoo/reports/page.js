"use strict";
// The page is whole without this script. Users' text is only ever set as textContent.
const ROWS_TO_SORT = 4, ROWS_TO_FOLD = 25, ROWS_IN_VIEW = 15;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function numberIn(text) {
  const plain = text.replace(/[,%<>]/g, "").replace("∞", "Infinity");
  return plain.trim() === "" ? NaN : Number(plain);
}

// Figures come before words and gaps, whichever way the column is sorted.
function comparison(column, direction) {
  const collator = new Intl.Collator(undefined, {numeric: true});
  return (first, second) => {
    const texts = [first, second].map(row => row.cells[column]?.textContent ?? "");
    const [a, b] = texts.map(numberIn);
    if (isNaN(a) !== isNaN(b)) return isNaN(a) ? 1 : -1;
    return direction * (isNaN(a) ? collator.compare(...texts) : (a > b) - (a < b));
  };
}

// Lets a table sort, filter and fold. The view outlives the table when a design is picked.
function enhance(holder, view = {column: 0, direction: 0, filter: "", isFolded: true}) {
  const body = holder.querySelector("tbody"), rows = [...body.rows];
  const headers = [...holder.querySelectorAll("th")], isLong = rows.length > ROWS_TO_FOLD;
  const search = element("input", {type: "search", placeholder: "Filter", value: view.filter, ariaLabel: "Filter the rows"});
  const fold = element("button", {type: "button"}), count = element("span", {role: "status"});

  function refresh() {
    const ordered = view.direction ? [...rows].sort(comparison(view.column, view.direction)) : rows;
    const wanted = view.filter.trim().toLowerCase();
    const matches = ordered.filter(row => [...row.cells].some(cell => cell.textContent.toLowerCase().includes(wanted)));
    const inView = new Set(isLong && view.isFolded ? matches.slice(0, ROWS_IN_VIEW) : matches);
    for (const row of rows) row.classList.toggle("away", !inView.has(row));
    body.append(...ordered);
    headers.forEach((header, column) => {
      header.ariaSort = column === view.column && view.direction ? (view.direction > 0 ? "ascending" : "descending") : null;
    });
    count.textContent = `${inView.size} of ${rows.length} rows`;
    fold.textContent = view.isFolded ? "Show all" : "Show fewer";
    fold.hidden = matches.length <= ROWS_IN_VIEW;
  }

  function change(changes) {
    Object.assign(view, changes);
    refresh();
  }

  if (rows.length < ROWS_TO_SORT) return view;
  headers.forEach((header, column) => {
    // Up, down, and then back to the file's own order.
    const next = () => column === view.column && view.direction ? (view.direction > 0 ? -1 : 0) : 1;
    const onclick = () => change({direction: next(), column});
    const onkeydown = event => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      onclick();
    };
    // A real button would be blank in the header that each printed page repeats.
    const button = element("span", {role: "button", tabIndex: 0, title: "Sort", onclick, onkeydown}, header.textContent);
    if (header.textContent) header.replaceChildren(button);
  });
  if (isLong) {
    search.oninput = () => change({filter: search.value});
    fold.onclick = () => change({isFolded: !view.isFolded});
    holder.querySelector(".scroll").before(element("div", {className: "controls"}, search, fold, count));
  }
  refresh();
  return view;
}

// A design lacks the columns that it shares with the first.
function fill(holder, design, first) {
  const columns = design.columns.map((column, k) => column ?? first.columns[k]);
  const line = (tag, texts) => element("tr", {}, ...texts.map((text, k) => {
    const isShort = tag === "td" && design.flagged.includes(k) && text.startsWith("-");
    const className = k < design.labels ? (text.length > 40 ? "words long" : "words") : isShort ? "short" : "";
    return element(tag, {className}, text);
  }));
  holder.querySelector(".controls")?.remove();
  holder.querySelector(".caption").textContent = design.caption;
  holder.querySelector("thead").replaceChildren(line("th", design.header));
  holder.querySelector("tbody").replaceChildren(...columns[0].map((_, row) => line("td", columns.map(column => column[row]))));
  holder.querySelector("tfoot")?.replaceChildren(line("td", design.footer));
}

function explore(explorer) {
  const {designs, named, start} = JSON.parse(explorer.querySelector("script").textContent);
  const holder = explorer.querySelector(".table"), view = enhance(holder), last = designs.length - 1;
  const slider = element("input", {type: "range", min: 0, max: last, ariaLabel: "Design"});
  const buttons = named.map(([name, index]) => element("button", {type: "button", onclick: () => pick(index)}, name));
  const plots = [...explorer.querySelectorAll(".plot")].map(plot => {
    const places = JSON.parse(plot.dataset.places), ring = element("span", {className: "ring"});
    plot.append(ring);
    plot.classList.add("pickable");
    Object.assign(plot, {tabIndex: 0, role: "slider", ariaValueMin: 0, ariaValueMax: last});
    plot.onclick = event => {
      const frame = plot.getBoundingClientRect();
      const distances = places.map(([x, y]) => Math.hypot(
        frame.left + x * frame.width - event.clientX, frame.top + y * frame.height - event.clientY));
      pick(distances.indexOf(Math.min(...distances)));
    };
    plot.onkeydown = event => {
      const step = {ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10, Home: -last, End: last}[event.key];
      if (step === undefined) return;
      event.preventDefault();
      pick(Math.min(Math.max(slider.valueAsNumber + step, 0), last));
    };
    return {plot, places, ring};
  });

  function pick(index) {
    slider.value = index;
    slider.ariaValueText = designs[index].caption;
    buttons.forEach((button, k) => { button.ariaPressed = named[k][1] === index; });
    for (const {plot, places, ring} of plots) {
      Object.assign(plot, {ariaValueNow: index, ariaValueText: designs[index].caption});
      Object.assign(ring.style, {left: `${100 * places[index][0]}%`, top: `${100 * places[index][1]}%`});
    }
    fill(holder, designs[index], designs[0]);
    enhance(holder, view);
  }

  slider.oninput = () => pick(slider.valueAsNumber);
  const hint = element("span", {}, "Click a point, or use the arrow keys:");
  explorer.before(element("div", {className: "controls"}, hint, ...buttons, slider));
  pick(start);
}

for (const holder of document.querySelectorAll(".table")) if (!holder.closest(".explorer")) enhance(holder);
document.querySelectorAll(".explorer").forEach(explore);

// For browsers that neither open a fold for a link into it, nor let a style sheet open it for print.
addEventListener("hashchange", () => {
  const target = document.getElementById(location.hash.slice(1));
  for (let above = target; above; above = above.parentElement) if (above.tagName === "DETAILS") above.open = true;
  target?.scrollIntoView({block: "center"});
});
addEventListener("beforeprint", () => {
  const closed = document.querySelectorAll("details.section:not([open])");
  closed.forEach(fold => { fold.open = true; });
  addEventListener("afterprint", () => closed.forEach(fold => { fold.open = false; }), {once: true});
});
