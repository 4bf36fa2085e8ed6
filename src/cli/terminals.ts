import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';

/** As it exits, Node restores the settings of its terminals, and aborts if one was unplugged. It leaves a closed one alone. */
export function closeLostTerminalsAtExit(): void {
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  process.on('exit', () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}
