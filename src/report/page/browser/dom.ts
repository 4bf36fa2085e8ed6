// Everything that comes from a run enters the page as a text node or an attribute's value, never as markup.

type Attributes = Record<string, string | number>;
type Child = Node | string;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element as T;
}

function fill<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function html(tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** Writes the sentences that apply. Text that has not changed is left alone, so that it stays selected. */
export function say(id: string, ...sentences: Array<string | false>): void {
  const text = sentences.filter(Boolean).join(' ');
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function sayInstead(id: string, why: string): void {
  byId(id).replaceChildren(html('p', { class: 'empty' }, why));
}

/** A table whose rows start with their names. */
export function table(head: readonly string[], rows: ReadonlyArray<readonly Child[]>): HTMLElement {
  const row = ([name, ...cells]: readonly Child[]): HTMLElement =>
    html('tr', {}, html('th', { scope: 'row' }, name), ...cells.map((cell) => html('td', {}, cell)));
  const names = html('tr', {}, ...head.map((name) => html('th', { scope: 'col' }, name)));
  return html('table', {}, html('thead', {}, names), html('tbody', {}, ...rows.map(row)));
}

/** Does what a viewer who picked it from the list would. */
export function choose(list: HTMLSelectElement, value: string): void {
  list.value = value;
  list.dispatchEvent(new Event('change'));
}
