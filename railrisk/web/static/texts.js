// The page's own words, in English and German. The model's names come from the workbooks.

const TEXTS = {
  skip: ["Skip to the results", "Zu den Ergebnissen springen"],
  point: ["Rates at a point", "Raten an einem Punkt"],
  network: ["Screen a network", "Screening eines Netzes"],
  substance: ["Substance", "Leitstoff"],
  reset: ["All to prior", "Alles a priori"],
  prior: ["Prior", "A priori"],
  priorNote: [
    "An input that you leave alone takes its prior. Local is the zone around the point; upstream is the zone behind the train.",
    "Ohne Angabe gilt die A-priori-Verteilung. ESZ ist die Eskalationszone um den Punkt, VZ die Vorzone, aus welcher der Zug kommt.",
  ],
  distribution: ["Distribution…", "Verteilung…"],
  weightOf: ["{0}: weight of {1} in percent", "{0}: Gewicht von {1} in Prozent"],
  badWeight: ["'{0}' is not a number from 0 to 100.", "«{0}» ist keine Zahl von 0 bis 100."],
  badSum: ["The weights sum to {0} %; they must sum to 100 %.", "Die Gewichte ergeben {0} %; es müssen 100 % sein."],
  badValue: ["Not a valid value. Allowed: {0}.", "Kein gültiger Wert. Erlaubt sind: {0}."],
  badCase: ["There is no result until the marked input is mended.", "Es gibt kein Ergebnis, bis die markierte Eingabe korrigiert ist."],
  badAddress: ["The address holds something that cannot be used: ", "Die Adresse enthält etwas Unbrauchbares: "],
  badPinned: ["The pinned case has no result: ", "Der gemerkte Fall hat kein Ergebnis: "],
  unreachable: ["The service does not answer. Is railrisk serve still running?", "Der Dienst antwortet nicht. Läuft railrisk serve noch?"],
  otherModel: [
    "This case was made with model {0}. The service now has model {1}, so the numbers may differ.",
    "Dieser Fall entstand mit Modell {0}. Der Dienst hat jetzt Modell {1}; die Zahlen können abweichen.",
  ],
  derailment: ["Derailment", "Entgleisung"],
  collision: ["Collision", "Zusammenstoss"],
  train: ["Train", "Zug"],
  release: ["Release", "Freisetzung"],
  fire: ["Fire", "Brand"],
  pin: ["Pin this case", "Fall merken"],
  pinAgain: ["Pin this one instead", "Stattdessen diesen merken"],
  swap: ["Swap", "Tauschen"],
  unpin: ["Unpin", "Nicht mehr merken"],
  pinned: ["Pinned", "Gemerkt"],
  ratio: ["Ratio", "Verhältnis"],
  ratioToPinned: ["Total ÷ pinned", "Total ÷ gemerkt"],
  differences: ["Pinned → this case", "Gemerkt → dieser Fall"],
  noDifference: ["Change an input to compare it with the pinned case.", "Ändern Sie eine Eingabe, um mit dem gemerkten Fall zu vergleichen."],
  downloadExcel: ["Download Excel", "Excel herunterladen"],
  downloadJson: ["Download JSON", "JSON herunterladen"],
  unit: ["per train and 100 m", "pro Zug und 100 m"],
  anyRelease: ["Any release of {0}, {1}, in one direction", "Freisetzung von {0}, {1}, in einer Richtung"],
  primary: ["Primary", "Primär"],
  secondary: ["Secondary", "Sekundär"],
  total: ["Total", "Total"],
  primaryKey: ["primary: derailment or collision", "primär: Entgleisung oder Zusammenstoss"],
  secondaryKey: ["secondary: after a fire", "sekundär: nach einem Brand"],
  pinnedKey: ["hollow: pinned", "hohl: gemerkt"],
  logScale: ["log scale; 0 has no mark", "logarithmisch; 0 ohne Marke"],
  classes: ["Release classes", "Freisetzungsklassen"],
  classesNote: ["They add up to the release rate.", "Ihre Summe ist die Freisetzungsrate."],
  scenarios: ["Scenarios", "Szenarien"],
  scenariosNote: ["They overlap, so never add them up.", "Sie überschneiden sich und dürfen nicht addiert werden."],
  model: ["Model {0}", "Modell {0}"],
  provisional: [
    "An independent implementation of the BAV's Bayesian network (2021), whose parameters are provisional until they are calibrated to a real network.",
    "Eine unabhängige Umsetzung des Bayes'schen Netzes des BAV (2021). Dessen Parameter sind vorläufig, bis sie an einem wirklichen Netz kalibriert sind.",
  ],
  networkNote: [
    "Drop or choose three tables, as CSV, Excel or Parquet. The report gives events a year for every 100 m.",
    "Ziehen Sie drei Tabellen hierher oder wählen Sie sie aus (CSV, Excel, Parquet). Der Bericht, auf Englisch, nennt Ereignisse pro Jahr für je 100 m.",
  ],
  speeds: ["Speeds", "Geschwindigkeiten"],
  switches: ["Switches", "Weichen"],
  traffic: ["Traffic", "Verkehr"],
  sample: ["Example file", "Beispieldatei"],
  screen: ["Screen", "Berechnen"],
  example: ["Take the made-up example", "Erfundenes Beispiel nehmen"],
  decimal: ["Decimal mark", "Dezimalzeichen"],
  decimalAuto: ["as the files show", "wie in den Dateien"],
  decimalPoint: ["point", "Punkt"],
  decimalComma: ["comma", "Komma"],
  noFile: ["Choose a file.", "Wählen Sie eine Datei."],
  whichTable: ["The name {0} does not tell which table it is. Drop it on its own box.", "Der Name {0} verrät nicht, welche Tabelle es ist. Ziehen Sie die Datei auf ihr Feld."],
  changedFile: ["The file has changed since it was chosen. Choose it again.", "Die Datei hat sich seit der Auswahl geändert. Wählen Sie sie nochmals."],
  tooLarge: ["The files are larger than {0} MB together. Use the command railrisk screen.", "Die Dateien sind zusammen grösser als {0} MB. Nehmen Sie den Befehl railrisk screen."],
  badTable: ["This table cannot be used:", "Diese Tabelle ist nicht verwendbar:"],
  working: ["Working…", "Wird berechnet…"],
  done: ["The report is below.", "Der Bericht steht unten."],
  report: ["Screening report", "Screening-Bericht"],
  downloadReport: ["Download the report", "Bericht herunterladen"],
  downloadRows: ["Download the rows for Excel", "Zeilen für Excel herunterladen"],
};

export let language = "en";

export function setLanguage(wanted) {
  language = wanted.toLowerCase().startsWith("de") ? "de" : "en";
  document.documentElement.lang = language;
  for (const holder of document.querySelectorAll("[data-text]")) {
    holder.textContent = text(holder.dataset.text);
  }
}

/** A key with no text, such as a subnet that a user added, stands for itself. */
export function text(key, ...values) {
  const found = Object.hasOwn(TEXTS, key) ? TEXTS[key][language === "de" ? 1 : 0] : key;
  return found.replace(/\{(\d)\}/g, (_, index) => values[index]);
}

/** `entry` describes a substance, an input or a result, as GET /model does. */
export function nameOf(name, entry) {
  const german = language === "de" && entry.german;
  const english = name.replace(/_(\d+)_(\d+)$/, " $1-$2").replace(/^(vce|bleve)/, (short) => short.toUpperCase());
  return (german || english).replaceAll("_", " ");
}

export function stateName(input, state) {
  const german = language === "de" && input.german_states[input.states.indexOf(state)];
  const unit = input.unit && input.unit !== "count" ? ` ${input.unit}` : "";
  return german || state.replaceAll("_", " ") + unit;
}

export function weightsText(input, weights) {
  const states = input.states.filter((state) => weights[state] > 0);
  if (states.length === 1) return stateName(input, states[0]);
  const entry = (state) => `${stateName(input, state)} (${Number((weights[state] * 100).toPrecision(3))} %)`;
  // Lines may break between the entries only.
  return states.map((state) => entry(state).replaceAll(" ", "\u00a0").replaceAll("-", "\u2011")).join(", ");
}

export const rateText = (rate) => (rate ? rate.toExponential(2) : "0");
