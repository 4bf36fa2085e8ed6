/** Aborts on Ctrl-C, SIGTERM or a closed terminal, so that the command can end in order. A second Ctrl-C ends it at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let first = 0;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      // npm and sudo pass on a signal that we have had already, a moment later.
      if (controller.signal.aborted && performance.now() - first > 1000) process.exit(1);
      first ||= performance.now();
      controller.abort(name);
    });
  }
  return controller.signal;
}
