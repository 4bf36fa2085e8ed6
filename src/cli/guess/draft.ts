// The scenario as it is written, with a reason beside each guess.

import { Document } from 'yaml';
import type { Guess } from './values.js';

export class Draft {
  /** Each guessed key, with its reason. */
  readonly guesses: string[] = [];
  private readonly document = new Document({});

  constructor() {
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
    this.set(key, value, ` guessed: ${why}`);
    this.guesses.push(`${key}: ${typeof value === 'object' ? JSON.stringify(value) : value} (${why})`);
  }

  finish(): string {
    return this.document.toString({ lineWidth: 0 });
  }
}
