import { dwm1001Anchors, dwm1001Steps } from '../readers/formats/dwm1001.js';
import { LIMITS } from '../scenario/limits.js';

/** A DWM1001's lines, which list the anchors as the tag comes upon them. They seem to end just before one joins. */
export class AnchorLog implements AsyncIterator<string> {
  /** Lines that name all anchors so far. */
  listing = '';
  /** The lines have ended only so that the network can be laid out anew. */
  hasGrown = false;
  private unread = '';
  private isOver = false;
  private readonly known = new Set<string>();

  /** `admits` is asked once about new anchors, with the listing that they would make. */
  constructor(
    private readonly texts: AsyncIterator<string>,
    private readonly admits: (ids: string[], listing: string) => boolean,
  ) {}

  /** Lists the anchors of at least so many first lines. Those lines are still to be read afterwards. */
  async open(lines: number, signal: AbortSignal): Promise<void> {
    while (!this.isOver && !signal.aborted && dwm1001Steps(this.listing) < lines) {
      await this.readOn();
      this.listing = this.wholeLines;
    }
    for (const id of dwm1001Anchors(this.listing)) this.known.add(id);
  }

  async next(): Promise<IteratorResult<string>> {
    this.hasGrown = false;
    while (!this.isOver && this.wholeLines === '') await this.readOn();
    let value = '';
    for (const line of this.wholeLines.split(/(?<=\n)/)) {
      const ids = dwm1001Anchors(line).filter((id) => !this.known.has(id));
      if (ids.length > 0 && value !== '') break;
      for (const id of ids) this.known.add(id);
      this.hasGrown = ids.length > 0 && this.admits(ids, this.listing + line);
      if (this.hasGrown) {
        this.listing += line;
        break;
      }
      value += line;
    }
    this.unread = this.unread.slice(value.length);
    return value === '' ? { done: true, value: undefined } : { value };
  }

  private get wholeLines(): string {
    const isAll = this.isOver || this.unread.length > LIMITS.rowBytes;
    return isAll ? this.unread : this.unread.slice(0, this.unread.lastIndexOf('\n') + 1);
  }

  private async readOn(): Promise<void> {
    const { done, value } = await this.texts.next();
    if (done) this.isOver = true;
    else this.unread += value;
  }
}
