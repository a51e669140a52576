// Building elements. Text only ever goes in as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.filter((child) => child));
  return made;
}

/** Show an error beside a control, or clear it. A screen reader hears it only when it changes. */
export function setError(id, ...parts) {
  const place = byId(`${id}-error`);
  const wanted = element("span", {}, ...parts);
  if (place.textContent !== wanted.textContent) place.replaceChildren(...wanted.childNodes);
  for (const control of document.querySelectorAll(`[aria-describedby~="${place.id}"]`)) {
    control.setAttribute("aria-invalid", Boolean(place.textContent));
  }
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
