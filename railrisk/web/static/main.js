// The state of the page: the case, the pinned case and the model that answers them.

import { caseOf, parametersOf, readAddress, valueIn, writeAddress } from "./address.js";
import { byId, element, save, setError } from "./dom.js";
import { drawInputs, showFaults, showPriors } from "./inputs.js";
import { drawResults } from "./results.js";
import { startScreening } from "./screening.js";
import { ask, askJson, Refusal } from "./service.js";
import { language, setLanguage, text } from "./texts.js";

const address = readAddress();
let { current, pinned, model: firstModel } = address;
let model;
// What is on the page, or null while that is out of date.
let shown = null;
let asked = 0;

const ratesOf = (pairs) =>
  askJson(`query?${parametersOf(pairs)}`).then((rates) => ({ rates }), (refusal) => ({ refusal }));

function change(name, value) {
  // What has no control, such as a misspelt name from the address, goes with the first edit.
  const names = ["substance", ...Object.keys(model.inputs)];
  const pairs = names.map((key) => [key, key === name ? value : valueIn(current, key)]);
  current = pairs.filter(([, given]) => given);
  update();
}

/** Ask for both cases and draw them. `redraw` also makes the controls anew. */
async function update(redraw = false) {
  const ticket = ++asked;
  shown = null;
  byId("rates").setAttribute("aria-busy", true);
  const [now, before] = await Promise.all([ratesOf(current), pinned ? ratesOf(pinned) : {}]);
  if (ticket !== asked) return;
  if ([now, before].some(({ rates }) => rates && rates.model !== model.model)) {
    model = await askJson("model").catch(() => model);
    return update(true);
  }
  if (redraw) {
    if (now.rates) current = caseOf(now.rates);
    drawInputs(model, current, change);
  }
  shown = now.rates ? { case: now.rates, pinned: before.rates } : null;
  showPriors(model, current);
  showRefusals(now.refusal, before.refusal);
  drawResults(model, now.rates, before.rates);
  drawFrame(Boolean(before.refusal));
  byId("rates").setAttribute("aria-busy", false);
  writeAddress(current, pinned, language, model.model);
}

function showRefusals(own, ofPinned) {
  const english = (message) => element("span", { lang: "en" }, message);
  const others = showFaults(model, own?.faults ?? []).map((fault) => `${fault.place}: ${fault.problem}`);
  if (!own) setError("case");
  else if (others.length) setError("case", text("badAddress"), english(others.join("; ")));
  else setError("case", own.faults?.length ? text("badCase") : own.message);
  setError("pinned", ...(ofPinned?.faults?.length ? [text("badPinned"), english(ofPinned.message)] : []));
}

function drawFrame(pinnedFailed) {
  byId("pin").textContent = text(pinned ? "pinAgain" : "pin");
  byId("swap").hidden = byId("unpin").hidden = !pinned;
  byId("pin").disabled = !shown;
  byId("download-xlsx").disabled = byId("download-json").disabled = !shown || pinnedFailed;
  byId("model").textContent = [text("model", model.model), ...model.overlays].join(" · ");
  firstModel ??= model.model;
  byId("other-model").hidden = firstModel === model.model;
  byId("other-model").textContent = text("otherModel", firstModel, model.model);
}

function setCases(newCurrent, newPinned, redraw) {
  [current, pinned] = [newCurrent, newPinned];
  update(redraw);
}

function speak(wanted) {
  setLanguage(wanted);
  for (const button of byId("languages").children) button.setAttribute("aria-pressed", button.lang === language);
}

function connectButtons() {
  const firstSubstance = () => Object.keys(model.substances)[0];
  for (const button of byId("languages").children) {
    button.onclick = () => {
      speak(button.lang);
      update(true);
    };
  }
  byId("reset").onclick = () => {
    const substance = valueIn(current, "substance");
    setCases([["substance", Object.hasOwn(model.substances, substance) ? substance : firstSubstance()]], pinned, true);
  };
  byId("pin").onclick = () => setCases(current, current);
  byId("swap").onclick = () => setCases(pinned, current, true);
  byId("unpin").onclick = () => {
    byId("pin").focus();
    setCases(current, null);
  };
  byId("download-json").onclick = () => {
    if (!shown) return;
    const content = JSON.stringify(shown.pinned ? shown : shown.case, null, 2);
    save(new Blob([content], { type: "application/json" }), "rates.json");
  };
  byId("download-xlsx").onclick = () =>
    ask(`page/rates.xlsx?${parametersOf(current, pinned)}`)
      .then((response) => response.blob())
      .then((blob) => save(blob, "rates.xlsx"), (refusal) => setError("case", refusal.message));
}

speak(address.language ?? navigator.language);
try {
  model = await askJson("model");
  if (!current.length) current = [["substance", Object.keys(model.substances)[0]]];
  connectButtons();
  startScreening(model.limits.body_bytes);
  await update(true);
} catch (error) {
  if (!(error instanceof Refusal)) throw error;
  setError("case", error.message);
}
