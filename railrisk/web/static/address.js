// A case is the list of name and value pairs that GET /query takes. The address holds the case,
// the pinned case, the language and the model's fingerprint.

const PINNED = "pinned.";
const OWN = ["lang", "model"];

export function readAddress() {
  const found = new URLSearchParams(location.search);
  const pairs = [...found].filter(([name]) => !OWN.includes(name));
  const pinned = pairs.filter(([name]) => name.startsWith(PINNED));
  return {
    current: pairs.filter((pair) => !pinned.includes(pair)),
    pinned: pinned.length ? pinned.map(([name, value]) => [name.slice(PINNED.length), value]) : null,
    language: found.get("lang"),
    model: found.get("model"),
  };
}

export function parametersOf(current, pinned) {
  const others = (pinned ?? []).map(([name, value]) => [PINNED + name, value]);
  return new URLSearchParams([...current, ...others]);
}

export function writeAddress(current, pinned, language, model) {
  const parameters = parametersOf(current, pinned);
  parameters.set("lang", language);
  parameters.set("model", model);
  history.replaceState(null, "", `?${parameters}${location.hash}`);
}

export const valueIn = (pairs, name) => pairs.find(([key]) => key === name)?.[1];

/** The case of an answer in the service's own spelling, whatever spelling asked for it. */
export function caseOf(rates) {
  const given = Object.entries(rates.inputs).filter(([name]) => !rates.priors_used.includes(name));
  const spelt = given.map(([name, weights]) => {
    const pairs = Object.entries(weights);
    return [name, pairs.length === 1 ? pairs[0][0] : pairs.map((p) => p.join("=")).join(";")];
  });
  return [["substance", rates.substance], ...spelt];
}
