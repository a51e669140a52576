// The rates of a case, beside those of the pinned one: figures, and tables with a log scale.

import { byId, element } from "./dom.js";
import { nameOf, rateText, text, weightsText } from "./texts.js";

const NETWORKS = ["primary", "secondary"];
const PARTS = [...NETWORKS, "total"];
const MOST_TICKS = 4;

/** With no `rates`, nothing is shown: old numbers must not stand beside new inputs. */
export function drawResults(model, rates, pinned) {
  byId("ticker").textContent = rates
    ? `${text("release")}: ${rateText(rates.total.release)} ${text("unit")}`
    : text("badCase");
  if (!rates) {
    byId("rates").replaceChildren();
    return;
  }
  const substance = nameOf(rates.substance, model.substances[rates.substance]);
  const scale = scaleFor([rates, pinned].filter(Boolean));
  const parts = [
    element("h3", {}, text("anyRelease", substance, text("unit"))),
    figures(rates, pinned),
    pinned && differences(model, rates, pinned),
    key(pinned),
    table(model, "release class", "classes", rates, pinned, scale),
    table(model, "scenario", "scenarios", rates, pinned, scale),
  ];
  byId("rates").replaceChildren(...parts.filter(Boolean));
}

function ratioText(rate, base) {
  if (!base) return "–";
  const ratio = rate / base;
  return ratio >= 999.5 || ratio < 0.001 ? rateText(ratio) : ratio.toPrecision(3);
}

function figures(rates, pinned) {
  const found = ["total", ...NETWORKS].map((part) => [part, part, rateText(rates[part].release)]);
  if (pinned) {
    found.push(["pinned", "pinned", rateText(pinned.total.release)]);
    found.push(["ratio", "ratioToPinned", ratioText(rates.total.release, pinned.total.release)]);
  }
  const figure = ([id, label, value]) =>
    element("div", {}, element("dt", {}, text(label)), element("dd", { id: `figure-${id}` }, value));
  return element("dl", { class: "figures" }, ...found.map(figure));
}

function differences(model, rates, pinned) {
  const lines = [];
  if (rates.substance !== pinned.substance) {
    const names = [pinned, rates].map((r) => nameOf(r.substance, model.substances[r.substance]));
    lines.push(`${text("substance")}: ${names.join(" → ")}`);
  }
  for (const [name, input] of Object.entries(model.inputs)) {
    if (input.states.some((state) => rates.inputs[name][state] !== pinned.inputs[name][state])) {
      const spell = (r) => (r.priors_used.includes(name) ? text("prior") : weightsText(input, r.inputs[name]));
      const [before, after] = [pinned, rates].map(spell);
      if (before !== after || before !== text("prior")) lines.push(`${nameOf(name, input)}: ${before} → ${after}`);
    }
  }
  if (!lines.length) return element("p", {}, text("noDifference"));
  const list = element("ul", { id: "differences" }, ...lines.map((line) => element("li", {}, line)));
  return element("div", {}, element("b", {}, text("differences")), list);
}

function key(pinned) {
  const entry = (look, label) => element("li", {}, element("i", { class: `mark ${look}` }), text(label));
  return element(
    "ul",
    { class: "key" },
    entry("primary", "primaryKey"),
    entry("secondary", "secondaryKey"),
    pinned && entry("primary pinned", "pinnedKey"),
    element("li", {}, text("logScale")),
  );
}

/** Whole decades around every rate above 0, the same for both tables. */
function scaleFor(cases) {
  const logs = cases
    .flatMap((rates) => NETWORKS.flatMap((network) => Object.values(rates[network])))
    .filter((rate) => rate > 0)
    .map(Math.log10);
  const low = logs.length ? Math.floor(Math.min(...logs)) : -12;
  const high = logs.length ? Math.floor(Math.max(...logs)) + 1 : -9;
  return { low, high, left: (log) => `${(100 * (log - low)) / (high - low)}%` };
}

function placed(made, left) {
  made.style.left = left;
  return made;
}

function axis({ low, high, left }) {
  const ticks = [];
  const step = Math.ceil((high - low) / MOST_TICKS);
  for (let decade = high; decade >= low; decade -= step) {
    ticks.push(placed(element("span", {}, `1e${decade}`), left(decade)));
  }
  return element("div", { class: "axis" }, ...ticks);
}

function plot(name, rates, pinned, scale) {
  const marks = [];
  for (const [found, look] of [[pinned, "pinned"], [rates, "current"]]) {
    for (const network of NETWORKS) {
      const rate = found?.[network][name];
      if (rate) {
        const mark = element("i", { class: `mark ${network} ${look}`, title: rateText(rate) });
        marks.push(placed(mark, scale.left(Math.log10(rate))));
      }
    }
  }
  return element("div", { class: "plot" }, ...marks);
}

// The roles are spelt out because the layout for phones makes a browser forget them.
function row(header, picture, numbers, isHead) {
  const [tag, role] = isHead ? ["th", "columnheader"] : ["td", "cell"];
  return element(
    "tr",
    { role: "row" },
    element("th", { role: isHead ? role : "rowheader" }, header),
    element("td", { class: "picture", "aria-hidden": true }, picture),
    ...numbers.map((number) => element(tag, { role, class: "number" }, number)),
  );
}

function table(model, kind, title, rates, pinned, scale) {
  const results = Object.entries(model.results).filter(([, result]) => result.kind === kind);
  const rows = results.map(([name, result]) => {
    const numbers = PARTS.map((part) => rateText(rates[part][name]));
    if (pinned) numbers.push(rateText(pinned.total[name]), ratioText(rates.total[name], pinned.total[name]));
    const unit = /_\d+_\d+$/.test(name) ? " m³" : "";
    const made = row(nameOf(name, result) + unit, plot(name, rates, pinned, scale), numbers);
    made.dataset.result = name;
    made.classList.toggle("zero", !rates.total[name] && !pinned?.total[name]);
    return made;
  });
  const columns = [...PARTS, ...(pinned ? ["pinned", "ratio"] : [])];
  const made = element(
    "table",
    { role: "table" },
    element("caption", {}, element("b", {}, `${text(title)}, ${text("unit")}. `), text(`${title}Note`)),
    element("thead", {}, row("", axis(scale), columns.map((column) => text(column)), true)),
    element("tbody", {}, ...rows),
  );
  made.style.setProperty("--decades", scale.high - scale.low);
  made.style.setProperty("--numbers", columns.length);
  return made;
}
