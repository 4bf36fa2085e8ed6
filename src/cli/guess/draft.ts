// The scenario as it is written, with a reason beside each guess.

import { Document } from 'yaml';
import type { Overrides } from '../../scenario/load.js';
import type { Guess } from './values.js';

export class Draft {
  /** Each guessed key, with its reason. */
  readonly guesses: string[] = [];
  private readonly document = new Document({});

  /** What the user `stated` overrides any guess. */
  constructor(private readonly stated: Overrides) {
    this.document.commentBefore =
      ' Check each line that says "guessed". The noise, the calibration and the motion are not set, so they are learned.';
  }

  set(key: string, value: unknown, comment?: string): void {
    if (value === undefined) return;
    const node = this.document.createNode(value, { flow: true });
    node.comment = comment;
    this.document.setIn(key.split('.'), node);
  }

  guess(key: string, guessed: Guess<unknown> | undefined): void {
    if (guessed?.value === undefined) return;
    const { value, why } = guessed;
    const stated = this.stated.findLast(([other]) => other === key);
    const addsNothing =
      stated && Object.keys(value instanceof Object ? value : {}).every((name) => name in Object(stated[1]));
    this.set(key, value, addsNothing ? undefined : ` guessed: ${why}`);
    if (!addsNothing)
      this.guesses.push(`${key}: ${typeof value === 'object' ? JSON.stringify(value) : value} (${why})`);
  }

  /** A section that was stated, such as `recording.units`, keeps the guesses for its other keys. */
  finish(): string {
    const state = (path: string[], value: unknown): void => {
      const isSection = value instanceof Object && !Array.isArray(value) && this.document.hasIn(path);
      if (isSection) for (const [name, inner] of Object.entries(value)) state([...path, name], inner);
      else this.document.setIn(path, this.document.createNode(value, { flow: true }));
    };
    for (const [key, value] of this.stated) state(key.split('.'), value);
    return this.document.toString({ lineWidth: 0 });
  }
}
