import { Command, Option } from 'commander';
import { VERSION } from '../version.js';
import { COORDINATOR_PORT } from './container-paths.js';
import { parseShard, positiveNumber, repeated, wholeNumber } from './options.js';

// Each action imports its own code, so that a sensor's process loads only what a sensor needs.

const port = wholeNumber(0, 65_535);

function withScenario(command: Command, filterHelp = 'the filter, or the path of your own'): Command {
  return command
    .argument('[scenario]', "a YAML or JSON file; without one, the paper's scenario")
    .option('--filter <name>', filterHelp)
    .option('--seed <n>', 'the seed')
    .option('--steps <n>', 'the number of steps')
    .option('--set <key=value>', 'set a scenario key to a YAML value (repeatable)', repeated);
}

function withOutput(command: Command, usual: string): Command {
  return command
    .option('--out <folder>', `where to write, instead of ${usual}/<time>`)
    .option('--json', 'print one JSON object, and nothing else');
}

function withMonteCarlo(command: Command, runsHelp: string): Command {
  return withOutput(command, 'studies')
    .option('--runs <n>', runsHelp, wholeNumber(1, 10_000_000))
    .option('--workers <n>', 'threads (default: one for each core)', wholeNumber(1, 1024))
    .option('--shard <i/n>', 'do only this share of the runs, for `lcdpf merge` to join', parseShard);
}

function withLive(command: Command): Command {
  return command
    .option('--live', 'serve the page while the run goes on')
    .option('--live-port <n>', 'its port (default: any free one)', port);
}

function withNetwork(command: Command, defaultPort: number): Command {
  return command
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <n>', 'the port to listen on; 0 takes any free one', port, defaultPort)
    .option('--wait <seconds>', 'how long to wait for the other side to start', wholeNumber(1, 86_400), 120)
    .option('--secret-file <file>', "the run's secret; the coordinator makes it if it is not there", 'lcdpf.secret')
    .option('--tls-cert <file>', 'encrypt with this certificate, in place of the secret')
    .option('--tls-key <file>', 'its private key')
    .option('--tls-ca <file>', 'the authority that signed every certificate (default: the certificate itself)');
}

export function createProgram(): Command {
  const program = new Command('lcdpf')
    .description('Distributed particle filtering for sensor networks')
    .version(VERSION)
    .exitOverride();
  const command = (name: string, description: string): Command => program.command(name).description(description);

  withLive(withOutput(withScenario(command('run', 'track once, with one process for each sensor')), 'runs'))
    .option('--in-process', 'do the same run in memory')
    .action(async (file, flags) => (await import('./run.js')).run(file, flags));

  withLive(withScenario(command('track', 'readings on standard input, positions on standard output')))
    .option('--out <folder>', "also keep a run's folder, with the readings")
    .option('--state <file>', 'keep what the sensors learn in this file, across restarts')
    .addOption(
      new Option('--pace <by>', "with data, steps end by the readings' own times only")
        .choices(['live', 'data'])
        .default('live'),
    )
    .action(async (file, flags) => (await import('./live/track.js')).track(file, flags));

  withScenario(command('play', "print a recording's or a simulated target's readings at their real pace"))
    .option('--sensor <id>', "only this sensor's")
    .option('--speed <factor>', 'play this many times as fast', positiveNumber, 1)
    .option('--start <seconds>', 'begin at this time, in seconds since 1970 (default: now)', positiveNumber)
    .option('--loop', 'play for ever, in step with any other player that loops')
    .action(async (file, flags) => (await import('./live/play.js')).play(file, flags));

  withScenario(command('simulate', 'write a simulated world as a recording'))
    .requiredOption('--out <folder>', 'a new or empty folder to write in')
    .action(async (file, flags) => (await import('./simulate.js')).simulate(file, flags));

  withMonteCarlo(
    withScenario(command('study', 'many runs in memory, on all cores'), 'filters, with commas between'),
    'runs of each filter and setting (default: 100)',
  )
    .option('--sweep <key=v1,v2>', 'try each value of a scenario key (repeatable)', repeated)
    .action(async (file, flags) => (await import('./study.js')).study(file, flags));

  withOutput(
    command('merge', 'join the shards of a study').argument('<folder...>', "the shards' folders"),
    'studies',
  ).action(async (folders, flags) => (await import('./study.js')).merge(folders, flags));

  withMonteCarlo(
    command('paper', "the paper's three figures and its traffic table"),
    'runs at every point; the paper has 1000 (default: 1000 for Figure 1, and 50 to 200 for costly points)',
  )
    .option('--seed <n>', 'the seed')
    .option('--steps <n>', 'the number of steps')
    .action(async (flags) => (await import('./study.js')).paper(flags));

  withMonteCarlo(
    command('compare', 'one figure of error against traffic, with every filter'),
    'runs of each (default: 50)',
  )
    .argument('[scenario]', "a YAML or JSON file; without one, the paper's scenario")
    .option('--seed <n>', 'the seed')
    .option('--steps <n>', 'the number of steps')
    .option('--set <key=value>', 'set a scenario key to a YAML value (repeatable)', repeated)
    .action(async (file, flags) => (await import('./study.js')).compare(file, flags));

  command('logs', 'read the logs of a run')
    .argument('[run]', "the run's folder", 'runs/latest')
    .option('--sensor <id>', 'only this sensor, or `coordinator` (repeatable)', repeated)
    .option('--step <n>', 'only this step', wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option('--phase <name>', 'only the rounds of this phase, such as likelihood')
    .option('--round <n>', 'only this round of each sum, from 1', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .addOption(new Option('--level <level>', 'only this level and above').choices(['debug', 'info', 'warn', 'error']))
    .option('--follow', 'go on until the run ends')
    .option('--json', 'print the lines as they are stored')
    .action(async (folder, flags) => (await import('./logs.js')).logs(folder, flags));

  command('report', 'print the summary of a run or a study again, and rebuild its page')
    .argument('[run]', 'its folder', 'runs/latest')
    .option('--json', 'print one JSON object, and nothing else')
    .action(async (folder, flags) => (await import('./report.js')).report(folder, flags));

  withScenario(command('compose', 'print a Compose file with one container for each sensor'))
    .option('--swarm', 'print a stack for Docker Swarm instead')
    .option('--image <name>', 'an image to pull or use, instead of building lcdpf:local')
    .action(async (file, flags) => (await import('./compose.js')).compose(file, flags));

  command('init', 'write a commented scenario to start from')
    .argument('[file]', 'where to write it', 'scenario.yaml')
    .option(
      '--from <file...>',
      'write it for these files, or those in a folder: your readings, your sensors and any truth',
    )
    .option('--readings <file...>', 'the readings, where --from cannot tell which file is which')
    .option('--sensors <file>', "the sensors' positions")
    .option('--truth <file>', 'the true track')
    .option('--set <key=value>', 'a key to take as given, not to guess (repeatable)', repeated)
    .action(async (file, flags) => (await import('./init.js')).init(file, flags));

  withLive(
    withNetwork(
      withOutput(withScenario(command('coordinator', 'the coordinator alone, for containers and other hosts')), 'runs'),
      COORDINATOR_PORT,
    ),
  )
    .addOption(new Option('--live-host <address>', 'for a container that publishes the port on loopback').hideHelp())
    .action(async (file, flags) => (await import('./run.js')).coordinator(file, flags));

  withNetwork(command('sensor', 'one sensor alone, for containers and other hosts'), 0)
    .requiredOption('--id <id>', "the sensor's id in the scenario")
    .option('--coordinator <url>', "the coordinator's address", `ws://127.0.0.1:${COORDINATOR_PORT}`)
    .option('--advertise <host>', 'the address that neighbours dial (default: the one that the coordinator sees)')
    .addOption(
      new Option('--scenario <file>', 'run with no coordinator, from this scenario').conflicts([
        'coordinator',
        'advertise',
        'port',
      ]),
    )
    .option('--input <file>', 'with --scenario: where its readings come from (default: -, standard input)')
    .option('--state <file>', 'with --scenario: keep what it learns in this file, across restarts')
    .option('--filter <name>', 'with --scenario: the filter, which must be the same at every sensor')
    .option('--set <key=value>', 'with --scenario: set a scenario key (repeatable)', repeated)
    .action(async (flags, sensor: Command) => {
      const host = sensor.getOptionValueSource('host') === 'default' ? undefined : flags.host;
      if (flags.scenario) await (await import('./live/lone-sensor.js')).loneSensor({ ...flags, host });
      else if (flags.input || flags.filter || flags.set || flags.state)
        sensor.error('error: --input, --filter, --set and --state need --scenario');
      else await (await import('./sensor.js')).sensor(flags);
    });

  return program;
}
