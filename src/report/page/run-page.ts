import { htmlDocument, pageAsset, scriptJson } from './html.js';
import type { RunData } from './page-format.js';

/** A run's page. Without data it is the live one, which asks its server. */
export function runPage(data?: RunData): string {
  return htmlDocument(
    data ? `${data.summary.filter}, seed ${data.summary.seed}` : 'Live run',
    `${pageAsset('run.html')}
<script id="data" type="application/json">${scriptJson(data ?? null)}</script>
<script>${pageAsset('run.js')}</script>`,
  );
}
