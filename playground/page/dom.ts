// Elements are made only here, and never from markup, so that all text stays text.

export function find<T extends HTMLElement>(selector: string, type: new () => T): T {
  const element = document.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

export function part(id: string): HTMLElement {
  return find(`#${id}`, HTMLElement);
}

export function make(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

export function button(label: string, action: () => void, className = ""): HTMLElement {
  const element = make("button", className, label);
  element.addEventListener("click", action);
  return element;
}

/** The text with a capital and a full stop. */
export function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

/** Calls `take` with each file that is chosen, even the same one again. */
export function onChoose(name: string, take: (file: File) => void): void {
  const input = find(`#${name}-file`, HTMLInputElement);
  part(name).addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files?.[0]) take(input.files[0]);
    input.value = "";
  });
}
