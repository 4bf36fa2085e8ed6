// The view lives in the page's address, so that Back, a reload and a shared link all show the same.

import { byId } from './dom.js';

/** The ids of the controls that the address holds. */
const CONTROLS = ['target', 'sensor', 'level', 'earlier', 'unit'];

type Control = HTMLInputElement | HTMLSelectElement;

const usualOf = (control: Control): string =>
  control instanceof HTMLSelectElement ? (control.options[0]?.value ?? '') : '';
const choiceOf = (control: Control): string =>
  control instanceof HTMLSelectElement ? control.value : control.checked ? 'yes' : '';

export function inAddress(key: string): string | null {
  return new URLSearchParams(location.hash.slice(1)).get(key);
}

/** Sets the controls, and gives the step. With none, the view is of the newest. */
export function readAddress(): number | undefined {
  for (const id of CONTROLS) {
    const control = byId<Control>(id);
    if (control instanceof HTMLInputElement) control.checked = inAddress(id) !== null;
    else {
      control.value = inAddress(id) ?? usualOf(control);
      if (control.selectedIndex < 0) control.selectedIndex = 0;
    }
  }
  return /^\d+$/.test(inAddress('step') ?? '') ? Number(inAddress('step')) : undefined;
}

/** A choice `isNew` if Back should undo it. Each move of the slider would bury the rest. */
export function writeAddress(step: number | undefined, isNew: boolean): void {
  const keys = new URLSearchParams(step === undefined ? {} : { step: String(step) });
  for (const id of CONTROLS) {
    const control = byId<Control>(id);
    // Targets come and go on a live page, so the first of the list is named too.
    if (choiceOf(control) !== (id === 'target' ? '' : usualOf(control))) keys.set(id, choiceOf(control));
  }
  if (String(keys) === location.hash.slice(1)) return;
  history[isNew ? 'pushState' : 'replaceState'](null, '', keys.size > 0 ? `#${keys}` : location.href.split('#')[0]);
}

export function onControl(listener: (id: string) => void): void {
  for (const id of CONTROLS) byId(id).addEventListener('change', () => listener(id));
}
