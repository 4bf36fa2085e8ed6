import { shown } from '../../text/wording.js';
import { plainName } from '../table/header.js';
import type { Row, Table } from '../table/table.js';

const TAG_COLUMN = /^(tag|target|device|beacon|asset|badge|mac)(id|name|mac|address)?$/;
const NAMED_TAGS = 5;

/** Notices a column that gives one sensor's readings to several tags. */
export class TagWatch {
  private readonly columns: Array<{ index: number; tags: Set<string>; firstOf: Map<number, string> }>;

  constructor(
    private readonly table: Table,
    sensorColumn: number | undefined,
  ) {
    this.columns = table.header.names.flatMap((name, index) =>
      index !== sensorColumn && TAG_COLUMN.test(plainName(name))
        ? [{ index, tags: new Set(), firstOf: new Map() }]
        : [],
    );
  }

  see({ cells }: Row, sensor: number): void {
    for (const { index, tags, firstOf } of this.columns) {
      const tag = cells[index];
      if (!tag) continue;
      const first = firstOf.get(sensor) ?? tag;
      firstOf.set(sensor, first);
      if (tag !== first && tags.size < NAMED_TAGS) tags.add(first).add(tag);
    }
  }

  /** A way to keep one of them, if the file has several. */
  get choice(): { column: string; tags: string[] } | undefined {
    const found = this.columns.find(({ tags }) => tags.size > 0);
    return found && { column: this.table.header.titles[found.index], tags: [...found.tags] };
  }

  get advice(): string | undefined {
    const { choice } = this;
    if (!choice) return undefined;
    const [title, tags] = [choice.column, choice.tags.map(shown)];
    return (
      `${this.table.path} has readings of several tags in ${shown(title)}, such as ${tags.join(', ')}. ` +
      `Track them all with recording.columns.target: ${shown(title)}, or keep one with recording.where: {column: ${shown(title)}, equals: ${tags[0]}}`
    );
  }
}
