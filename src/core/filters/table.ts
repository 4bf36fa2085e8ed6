import { bootstrap } from './bootstrap.js';
import { cpf } from './cpf.js';
import { dpf1 } from './dpf-1.js';
import { dpf2 } from './dpf-2.js';
import type { FilterKind } from './filter.js';
import { flooding } from './flooding.js';
import { lcDpf } from './lc-dpf.js';
import { lcDpfNa } from './lc-dpf-na.js';
import { lean } from './lean.js';

export const FILTERS: Readonly<Record<string, FilterKind>> = {
  'lc-dpf': lcDpf,
  'lc-dpf-na': lcDpfNa,
  cpf,
  'dpf-1': dpf1,
  'dpf-2': dpf2,
  flooding,
  lean,
  bootstrap,
};
