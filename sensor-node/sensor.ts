import type { Observation } from '../src/core/models/measurement.js';
import { Peer } from '../src/core/peer/peer.js';
import { Recorder } from '../src/core/peer/recorder.js';
import { codeOf, InputError, messageOf, RunError } from '../src/errors.js';
import { containModules, loadModules } from '../src/scenario/modules.js';
import { exitInOrder } from '../src/text/outlet.js';
import { type Answer, type Assignment, type Command, CRASH_STATUS } from '../src/wire/control.js';
import { STATUS } from '../src/wire/handshake.js';
import { listen } from '../src/wire/listen.js';
import { CoordinatorLink, type Joining } from './coordinator-link.js';
import { SensorLog } from './log.js';
import { Neighbours } from './neighbours.js';
import { Rounds } from './rounds.js';

export interface SensorOptions extends Joining {
  /** Where to listen for neighbours. */
  host: string;
  port: number;
  /** The name or address that neighbours should dial. By default, the one that the coordinator sees. */
  advertise?: string;
}

interface Duty {
  neighbours: Neighbours;
  rounds: Rounds;
}

/** Runs one sensor until the run is over or `ending` aborts, and then ends the process, whatever is still open. */
export async function runSensorProcess(options: SensorOptions, ending: AbortController): Promise<never> {
  process.on('SIGTERM', () => ending.abort('SIGTERM'));
  try {
    return exitInOrder(
      await new Promise<number>((exit, abort) => void new Sensor(options, exit, abort).start(ending.signal)),
    );
  } catch (error) {
    process.stderr.write(`lcdpf: ${messageOf(error)}\n`);
    return exitInOrder(error instanceof InputError ? 2 : 1);
  }
}

class Sensor {
  private readonly log: SensorLog;
  private coordinator: CoordinatorLink | undefined;
  private duty: Duty | undefined;
  private ending = false;

  constructor(
    private readonly options: SensorOptions,
    private readonly exit: (status: number) => void,
    private readonly abort: (error: unknown) => void,
  ) {
    containModules((error) => void this.fail(error));
    this.log = new SensorLog(options.id, (error) => {
      // Whoever read its output has left, as `head` does. The run folder still gets the log.
      if (codeOf(error) === 'EPIPE') return;
      const why = codeOf(error) === 'ENOSPC' ? 'the disk is full' : error.message;
      void this.fail(new RunError(`sensor ${options.id} cannot write its log: ${why}`));
    });
  }

  async start(signal: AbortSignal): Promise<void> {
    const { id, host, port, credentials, advertise } = this.options;
    const { logger } = this.log;
    signal.addEventListener('abort', () => this.giveUp(messageOf(signal.reason)));
    try {
      const listener = await listen({
        host,
        port,
        name: id,
        credentials,
        refuses: (caller) =>
          this.duty ? this.duty.neighbours.refuses(caller) : { status: STATUS.later, reason: 'not ready' },
        onConnection: (caller, connection) => this.duty?.neighbours.accept(caller, connection),
        onStranger: (from, reason) => logger.warn({ from }, `refused a connection: ${reason}`),
      });
      logger.info({ host, port: listener.port }, 'listening');
      this.coordinator = await CoordinatorLink.join(
        this.options,
        logger,
        (command) => void this.obey(command).catch((error: unknown) => this.fail(error)),
        (reason) => this.giveUp(`lost the coordinator: ${reason}`),
      );
      await this.answer({ type: 'hello', port: listener.port, host: advertise, pid: process.pid });
    } catch (error) {
      await this.fail(error);
    }
  }

  private async obey(command: Command): Promise<void> {
    if (command.type === 'assign') return this.answer(await this.takeDuty(command));
    if (command.type === 'stop' || command.type === 'crash') return this.leave(command.type === 'crash');
    if (!this.duty) throw new RunError(`the coordinator sent ${command.type} before an assignment`);
    if (command.type === 'step') return this.answer(await this.step(this.duty, command.step, command.observation));
    const { neighbours } = this.duty;
    await neighbours.link(command.urls);
    return this.answer({ type: 'linked', unlinked: neighbours.unlinked() });
  }

  private async takeDuty(assignment: Assignment): Promise<Answer> {
    const { shared, self, everyone = [self] } = assignment.briefing;
    const { logger } = this.log;
    logger.level = assignment.logLevel;
    this.log.ships = assignment.shipLogs;
    this.coordinator?.setTimeout(assignment.timeoutMs);
    const measurements = everyone.map(({ model }) => model);
    const modules = await loadModules({
      measurements,
      motion: shared.motion.model,
      filter: shared.filter,
      sum: shared.consensus.method,
    });
    const peer = new Peer(assignment.briefing, modules, {
      restarted: assignment.step > 0,
      recorder: new Recorder(assignment.trace),
    });
    const neighbours = new Neighbours(assignment, this.options.credentials, logger);
    this.duty = { neighbours, rounds: new Rounds(peer, neighbours, assignment, logger) };
    logger.info({ neighbours: assignment.neighbours.map(({ id }) => id), filter: shared.filter.name }, 'assigned');
    return { type: 'assigned' };
  }

  private async step({ neighbours, rounds }: Duty, step: number, observation: Observation): Promise<Answer> {
    const report = await rounds.runStep(step, observation);
    return {
      type: 'done',
      step,
      report,
      socketBytes: neighbours.takeSocketBytes(),
      unlinked: neighbours.unlinked(),
    };
  }

  private async leave(crashes: boolean): Promise<void> {
    this.ending = true;
    if (crashes) this.log.logger.warn('crashing, as planned');
    else {
      this.duty?.neighbours.closeAll();
      this.log.logger.info({ peakResidentBytes: process.resourceUsage().maxRSS * 1024 }, 'finished');
    }
    await this.answer({ type: 'bye' });
    this.exit(crashes ? CRASH_STATUS : 0);
  }

  private giveUp(reason: string): void {
    if (this.ending) return;
    this.ending = true;
    this.log.logger.error(`stopping: ${reason}`);
    this.abort(new RunError(`sensor ${this.options.id} stopped: ${reason}`));
  }

  private async fail(error: unknown): Promise<void> {
    if (this.ending) return;
    this.ending = true;
    this.log.logger.error(messageOf(error));
    await this.answer({ type: 'failed', message: messageOf(error), badInput: error instanceof InputError });
    this.abort(error);
  }

  private async answer(answer: Answer): Promise<void> {
    await this.coordinator?.send({ ...answer, logs: answer.type === 'hello' ? undefined : this.log.takeHeld() });
  }
}
