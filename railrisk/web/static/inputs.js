// The controls for the substance and the inputs, grouped by subnet.

import { valueIn } from "./address.js";
import { byId, element, setError } from "./dom.js";
import { nameOf, stateName, text, weightsText } from "./texts.js";

const SUBNETS = ["derailment", "collision", "train", "release", "fire"];
const DISTRIBUTION = "=";
const NUMBER = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const idOf = (name) => (name === "substance" ? name : `input-${name}`);
const option = (value, label) => element("option", { value }, label);
const rounded = (number) => Number(number.toPrecision(12));
const weightBoxes = (name) => [...byId(`${idOf(name)}-weights`).querySelectorAll("input")];

/** Draw the controls for a case. `onChange(name, value)` gets "" for the prior. */
export function drawInputs(model, current, onChange) {
  const substance = byId("substance");
  substance.replaceChildren(
    ...Object.entries(model.substances).map(([name, entry]) => option(name, nameOf(name, entry))),
  );
  choose(substance, valueIn(current, "substance") ?? "");
  substance.onchange = () => onChange("substance", substance.value);

  const subnets = new Map(SUBNETS.map((subnet) => [subnet, []]));
  for (const [name, input] of Object.entries(model.inputs)) {
    if (!subnets.has(input.subnet)) subnets.set(input.subnet, []);
    subnets.get(input.subnet).push(field(model, name, valueIn(current, name) ?? "", onChange));
  }
  const groups = [...subnets].filter(([, fields]) => fields.length);
  byId("inputs").replaceChildren(
    ...groups.map(([subnet, fields]) => element("fieldset", {}, element("legend", {}, text(subnet)), ...fields)),
  );
}

/** A value that the list lacks, from an address, joins it, so that the control shows the truth. */
function choose(select, value) {
  if (![...select.options].some((known) => known.value === value)) select.append(option(value, value));
  select.value = value;
}

function field(model, name, value, onChange) {
  const input = model.inputs[name];
  const id = idOf(name);
  const select = element(
    "select",
    { id, "aria-describedby": `${id}-prior ${id}-error` },
    option("", text("prior")),
    ...input.states.map((state) => option(state, stateName(input, state))),
    option(DISTRIBUTION, text("distribution")),
  );
  const boxes = input.states.map((state) =>
    element("input", {
      inputmode: "decimal",
      autocomplete: "off",
      "aria-label": text("weightOf", nameOf(name, input), stateName(input, state)),
      "aria-describedby": `${id}-error`,
    }),
  );
  const editor = element(
    "div",
    { id: `${id}-weights`, class: "weights" },
    ...boxes.map((box, i) => element("label", {}, element("span", {}, stateName(input, input.states[i])), box, "%")),
  );
  const fill = (weights) => {
    boxes.forEach((box, i) => {
      const weight = weights[input.states[i]] ?? 0;
      box.value = NUMBER.test(weight) ? rounded(weight * 100) : weight;
    });
  };
  const typed = () => boxes.map((box, i) => `${input.states[i]}=${fraction(box.value)}`).join(";");

  const pairs = value.split(";").map((pair) => pair.split("="));
  const editable = pairs.every((pair) => pair.length === 2 && input.states.includes(pair[0]));
  if (editable) fill(Object.fromEntries(pairs));
  choose(select, editable ? DISTRIBUTION : value);
  editor.hidden = !editable;

  editor.oninput = () => onChange(name, typed());
  select.onchange = () => {
    editor.hidden = select.value !== DISTRIBUTION;
    if (!editor.hidden) fill(model.priors[byId("substance").value]?.[name] ?? {});
    onChange(name, editor.hidden ? select.value : typed());
  };
  return element(
    "div",
    { class: "field" },
    element("label", { for: id }, nameOf(name, input)),
    select,
    element("p", { id: `${id}-prior`, class: "prior" }),
    editor,
    element("p", { id: `${id}-error`, class: "error", role: "alert" }),
  );
}

/** The percentage in a box, with either decimal mark; NaN if it is none. */
function percent(typed) {
  const plain = typed.replace("%", "").replace(",", ".").trim() || "0";
  return NUMBER.test(plain) && Number(plain) <= 100 ? Number(plain) : NaN;
}

const fraction = (typed) => (Number.isNaN(percent(typed)) ? "?" : rounded(percent(typed) / 100));

export function showPriors(model, current) {
  const priors = model.priors[valueIn(current, "substance")];
  for (const [name, input] of Object.entries(model.inputs)) {
    byId(idOf(name)).classList.toggle("given", Boolean(valueIn(current, name)));
    const line = priors ? `${text("prior")}: ${weightsText(input, priors[name])}` : "";
    byId(`${idOf(name)}-prior`).textContent = line;
  }
}

/** Put each fault beside its control. Returns those that belong to none. */
export function showFaults(model, faults) {
  const names = ["substance", ...Object.keys(model.inputs)];
  for (const name of names) {
    const fault = faults.find((found) => found.field === name);
    setError(idOf(name), ...(fault ? complaint(model, name, fault) : []));
  }
  return faults.filter((fault) => !names.includes(fault.field));
}

function complaint(model, name, fault) {
  const input = model.inputs[name];
  if (input && byId(idOf(name)).value === DISTRIBUTION) {
    const typed = weightBoxes(name).map((box) => box.value);
    const wrong = typed.find((value) => Number.isNaN(percent(value)));
    if (wrong) return [text("badWeight", wrong)];
    const sum = rounded(typed.reduce((total, value) => total + percent(value), 0));
    if (sum !== 100) return [text("badSum", sum)];
  }
  if (!fault.problem.startsWith("found")) return [element("span", { lang: "en" }, fault.problem)];
  const spell = (value) => (input ? stateName(input, value) : nameOf(value, model.substances[value]));
  return [text("badValue", fault.allowed.map(spell).join(", "))];
}
