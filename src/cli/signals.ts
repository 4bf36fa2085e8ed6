import { isatty } from 'node:tty';

/** npm and sudo pass on a signal that we have had already, a moment later. */
const ECHO_MS = 500;

/** Aborts on Ctrl-C, SIGTERM or a closed terminal, so that the command can end in order. A second signal calls `force`. */
export function interruption(force = (): void => process.exit(1)): AbortSignal {
  const controller = new AbortController();
  // Node undoes what `nohup` sets. But a command that writes to no terminal has lost nothing when one closes.
  const detached = !isatty(1) && !isatty(2);
  let first = 0;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      if (name === 'SIGHUP' && detached) return;
      if (controller.signal.aborted && performance.now() - first > ECHO_MS) force();
      first ||= performance.now();
      controller.abort(name);
    });
  }
  return controller.signal;
}
