import { expect, test } from 'vitest';
import { shortLabels } from '../../src/text/labels.js';

test.each([
  [
    ['a', 'kitchen-by-the-door'],
    ['a', 'kitchen-b…'],
  ],
  [
    ['000000000101', '000000000102'],
    ['…000000101', '…000000102'],
  ],
  [
    ['anchor-hall-1', 'anchor-hall-2', 'mirror-hall-1'],
    ['anch…all-1', 'anch…all-2', 'mirr…all-1'],
  ],
  [
    ['site/floor-1/anchor/range', 'site/floor-2/anchor/range'],
    ['…1/anchor…', '…2/anchor…'],
  ],
])('the labels of %j keep what differs', (ids, labels) => expect(shortLabels(ids, 10)).toEqual(labels));
