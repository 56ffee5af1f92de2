// The controls hold the settings, and the address repeats them with the program.

import type { Settings } from "./protocol.js";

export const DEFAULTS: Settings = {
  read: "lam",
  prelude: false,
  view: "result",
  strategy: "need",
  goal: "value",
  beside: "",
  order: "normal",
  eta: false,
  io: "bytes",
};

/** Many programs that carry a link refuse a longer one. */
const LONGEST_ADDRESS = 200_000;

const NAMES = Object.keys(DEFAULTS) as (keyof Settings)[];

function controls(name: string): (HTMLInputElement | HTMLSelectElement)[] {
  return [...document.querySelectorAll<HTMLInputElement | HTMLSelectElement>(`[name="${name}"]`)];
}

export function settings(): Settings {
  const valueOf = (name: string): string | boolean | undefined => {
    const all = controls(name);
    if (all[0] instanceof HTMLSelectElement) return all[0].value;
    const checked = all.find((control) => control instanceof HTMLInputElement && control.checked);
    return all[0].type === "checkbox" ? checked !== undefined : checked?.value;
  };
  return Object.fromEntries(NAMES.map((name) => [name, valueOf(name)])) as Settings;
}

/** Sets the controls, and tells nobody. */
export function set(changes: Partial<Settings>): void {
  for (const [name, value] of Object.entries(changes)) {
    for (const control of controls(name)) {
      if (control instanceof HTMLSelectElement) control.value = String(value);
      else control.checked = value === true || value === control.value;
    }
  }
}

/** Sets the controls, as if the user had. */
export function change(changes: Partial<Settings>): void {
  set(changes);
  controls(Object.keys(changes)[0])[0].dispatchEvent(new Event("change", { bubbles: true }));
}

/** The part of the address from `#` on, which a browser sends to no server; or null if it is too long. */
export function address(program: string): string | null {
  const now = settings();
  // The view comes last, so that a link never ends in a dot that a mail program would drop.
  const changed = NAMES.filter((name) => name !== "view" && now[name] !== DEFAULTS[name]);
  const fields = [...changed, "view" as const].map((name) => [name, String(now[name])]);
  const text = `#${new URLSearchParams([["program", program], ...fields])}`;
  return text.length > LONGEST_ADDRESS ? null : text;
}

/** The program and the settings in an address, and each field of it that means nothing. */
export function read(hash: string): { program: string | null; changes: Settings; unknown: string[] } {
  const fields = new URLSearchParams(hash.slice(1));
  const [changes, unknown] = [{ ...DEFAULTS }, [] as string[]];
  for (const [name, value] of fields) {
    const known = NAMES.find((it) => it === name);
    const choices = (known ? controls(known) : []).flatMap((control) => {
      if (control instanceof HTMLSelectElement) return [...control.options].map((option) => option.value);
      return control.type === "checkbox" ? ["true", "false"] : [control.value];
    });
    if (known && choices.includes(value)) {
      Object.assign(changes, { [known]: typeof DEFAULTS[known] === "boolean" ? value === "true" : value });
    } else if (name !== "program") unknown.push(`${name}=${value}`);
  }
  return { program: fields.get("program"), changes, unknown };
}
