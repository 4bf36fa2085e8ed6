import { dwm1001, dwm1001Steps } from '../../scenario/devices/dwm1001.js';
import { LIMITS } from '../../scenario/limits.js';
import { deviceRows } from '../formats/lines.js';

export interface KnownAnchors {
  /** Lines that name them all. */
  listing: string;
  /** In the order in which they joined, so that each keeps its number when another does. */
  ids: string[];
}

/** The ids in these lines. */
function anchorsIn(text: string): string[] {
  const ids = new Set<string>();
  deviceRows(dwm1001, text, 1).forEach((cells) => {
    if (cells) ids.add(cells[dwm1001.columns.indexOf('sensor')]);
  });
  return [...ids];
}

/** A DWM1001's lines, which list the anchors as the tag comes upon them. They seem to end just before one joins. */
export class AnchorLog implements AsyncIterator<string> {
  anchors: KnownAnchors = { listing: '', ids: [] };
  /** The lines have ended only so that the network can be laid out anew. */
  hasGrown = false;
  private unread = '';
  private isOver = false;
  private readonly known = new Set<string>();

  /** `obstacleTo` says why the anchors of some lines make no network. `onNew` is told once of each that comes later. */
  constructor(
    private readonly texts: AsyncIterator<string>,
    private readonly obstacleTo: (listing: string) => string | undefined,
    private readonly onNew: (id: string, obstacle: string | undefined) => void,
  ) {}

  /** Lists the anchors of at least so many first lines, and those of an `earlier` run in the same place. The lines are still to be read. */
  async open(lines: number, signal: AbortSignal, earlier?: KnownAnchors): Promise<void> {
    while (!this.isOver && !signal.aborted && dwm1001Steps(this.anchors.listing) < lines) {
      await this.readOn();
      this.anchors = { listing: this.wholeLines, ids: anchorsIn(this.wholeLines).sort() };
    }
    const { listing, ids } = this.anchors;
    if (earlier && ids.some((id) => earlier.ids.includes(id)) && !this.obstacleTo(earlier.listing + listing)) {
      const news = ids.filter((id) => !earlier.ids.includes(id));
      this.anchors = news.length > 0 ? { listing: earlier.listing + listing, ids: [...earlier.ids, ...news] } : earlier;
    }
    for (const id of this.anchors.ids) this.known.add(id);
  }

  async next(): Promise<IteratorResult<string>> {
    this.hasGrown = false;
    while (!this.isOver && this.wholeLines === '') await this.readOn();
    let value = '';
    for (const line of this.wholeLines.split(/(?<=\n)/)) {
      const ids = anchorsIn(line).filter((id) => !this.known.has(id));
      if (ids.length > 0 && value !== '') break;
      const listing = this.anchors.listing + line;
      const obstacle = ids.length > 0 ? this.obstacleTo(listing) : undefined;
      for (const id of ids) {
        this.known.add(id);
        this.onNew(id, obstacle);
      }
      this.hasGrown = ids.length > 0 && !obstacle;
      if (this.hasGrown) {
        this.anchors = { listing, ids: [...this.anchors.ids, ...ids] };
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
