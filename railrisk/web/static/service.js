// Asking the service.

import { text } from "./texts.js";

export class Refusal extends Error {
  constructor(message, faults = []) {
    super(message);
    this.faults = faults;
  }
}

/** The response if all went well. Anything else throws a Refusal. */
export async function ask(path, options) {
  let response;
  try {
    response = await fetch(path, options);
  } catch {
    throw new Refusal(text("unreachable"));
  }
  if (response.ok) return response;
  const body = await response.json().catch(() => ({ error: `HTTP ${response.status}` }));
  throw new Refusal(body.error, body.faults);
}

export const askJson = async (path) => (await ask(path)).json();
