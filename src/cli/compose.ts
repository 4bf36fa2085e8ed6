import { existsSync, mkdirSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { Document, visit } from 'yaml';
import { PATH_KEYS, parseSetting } from '../scenario/load.js';
import type { World } from '../sources/world.js';
import { inputFiles } from '../study/plan.js';
import { PACKAGE_ROOT } from '../version.js';
import { bind, inputMount, literal, moduleSources, portable, privateFiles } from './compose-inputs.js';
import { CONTAINER, COORDINATOR_PORT } from './container-paths.js';
import { containModulesHere } from './modules.js';
import { type ScenarioFlags, settingsOf } from './options.js';
import { worldFrom } from './world.js';

interface ComposeFlags extends ScenarioFlags {
  swarm?: boolean;
  image?: string;
}

type Service = Record<string, unknown>;

/** What differs between a Compose file and a Swarm stack. */
interface Platform {
  header: string;
  secretFile: string;
  top: Service;
  coordinator: Service;
  coordinatorArguments: string[];
  coordinatorMounts: unknown[];
  sensor: Service;
  sensorMounts: unknown[];
  /** For a sensor whose planned crashes end in so many restarts. */
  restarting(times: number): Service;
}

// biome-ignore lint/suspicious/noTemplateCurlyInString: Compose fills this in.
const LIVE_PORT = '${LCDPF_PORT:-8740}';

/** What the entry point needs to hand over `runs`, to become an ordinary user and to pass on a signal. */
const ENTRY_CAPABILITIES = ['CHOWN', 'DAC_OVERRIDE', 'SETUID', 'SETGID', 'KILL'];
const LOCAL_IMAGE = 'lcdpf:local';
/** Containers start a few at a time, so the wait for the last one grows with their number. */
const LEAST_WAIT_SECONDS = 120;
const WAIT_SECONDS_EACH = 4;
/** Swarm's own networks have 256 addresses. Beside the services, each node takes one, and a restart another. */
const ROOM_IN_DEFAULT_NETWORK = 100;

/** An image that the user names is pulled, if need be, and never built. */
function composePlatform(image: string | undefined): Platform {
  const secrets = `secret:${dirname(CONTAINER.secret)}`;
  const builds = image === undefined && existsSync(join(PACKAGE_ROOT, 'Dockerfile'));
  const inClone = relative('.', PACKAGE_ROOT) === '';
  const context = inClone ? '.' : literal(PACKAGE_ROOT);
  const owner = inClone ? [`./package.json:${CONTAINER.owner}:ro`] : [];
  return {
    header:
      builds || image
        ? 'Start it with: docker compose up'
        : 'Build the image in a clone first: docker build -t lcdpf:local .',
    secretFile: CONTAINER.secret,
    top: { volumes: { secret: {} } },
    coordinator: {
      ...(builds && { build: context, pull_policy: 'build' }),
      ports: [`127.0.0.1:${LIVE_PORT}:${LIVE_PORT}`],
    },
    coordinatorArguments: ['--live-host=0.0.0.0', `--live-port=${LIVE_PORT}`],
    coordinatorMounts: [`./runs:${CONTAINER.runs}`, ...owner, secrets],
    sensor: { pull_policy: image ? 'missing' : 'never', depends_on: ['coordinator'] },
    sensorMounts: [`${secrets}:ro`],
    restarting: (times) => ({ restart: `on-failure:${times}` }),
  };
}

function swarmPlatform(services: number): Platform {
  const wide = { networks: { default: { driver: 'overlay', ipam: { config: [{ subnet: '10.213.0.0/16' }] } } } };
  // Sensors dial each other by address, so nothing needs a virtual one.
  const deploy = { endpoint_mode: 'dnsrr', restart_policy: { condition: 'none' } };
  return {
    header: 'A stack for Docker Swarm: see docs/deployment.md.',
    secretFile: CONTAINER.swarmSecret,
    top: { version: '3.8', secrets: { lcdpf: { external: true } }, ...(services > ROOM_IN_DEFAULT_NETWORK && wide) },
    coordinator: { secrets: ['lcdpf'], deploy: { ...deploy, placement: { constraints: ['node.role == manager'] } } },
    coordinatorArguments: [],
    coordinatorMounts: [bind(resolve('runs'), CONTAINER.runs, true)],
    sensor: { secrets: ['lcdpf'], deploy },
    sensorMounts: [],
    restarting: (times) => ({
      deploy: { ...deploy, restart_policy: { condition: 'on-failure', max_attempts: times } },
    }),
  };
}

export async function compose(file: string | undefined, flags: ComposeFlags): Promise<void> {
  containModulesHere();
  const world = await worldFrom(file, flags);
  const platform = flags.swarm ? swarmPlatform(world.ids.length + 1) : composePlatform(flags.image);
  const image = literal(flags.image ?? LOCAL_IMAGE);
  const waitSeconds = Math.max(LEAST_WAIT_SECONDS, WAIT_SECONDS_EACH * world.ids.length);
  const listening = ['--host=0.0.0.0', `--secret-file=${platform.secretFile}`, `--wait=${waitSeconds}`];

  // Sensors get modules, and never a recording.
  const scenarioFile = file === undefined ? [] : [resolve(file)];
  const data = [...scenarioFile, ...inputFiles(world.scenario)];
  const code = moduleSources(world.modules.keys(), data);
  const environment = (): Service => ({ LCDPF_INPUTS: CONTAINER.inputs });
  for (const path of privateFiles([...(process.getuid?.() === 0 ? data : []), ...code])) {
    process.stderr.write(`Warning: the containers will not be able to read ${path}. Allow it with chmod o+r\n`);
  }

  // The engine would make it as root.
  mkdirSync('runs', { recursive: true });

  const coordinator = {
    image,
    ...platform.coordinator,
    user: 'root',
    cap_drop: ['ALL'],
    cap_add: ENTRY_CAPABILITIES,
    entrypoint: ['node', CONTAINER.entry],
    environment: environment(),
    command: [
      'coordinator',
      ...[...scenarioFile.map(portable), ...resolvedSettings(world, flags)].map(literal),
      ...listening,
      ...platform.coordinatorArguments,
    ],
    volumes: [...platform.coordinatorMounts, ...[...new Set([...code, ...data])].map(inputMount)],
  };
  const mounts = [...platform.sensorMounts, ...code.map(inputMount)];
  const common = {
    image,
    ...platform.sensor,
    cap_drop: ['ALL'],
    environment: environment(),
    ...(mounts.length > 0 && { volumes: mounts }),
  };

  const document = new Document(null, { version: '1.1', aliasDuplicateObjects: false });
  const shared = document.createNode(common);
  const services: Record<string, Service> = { coordinator };
  for (const [k, id] of world.ids.entries()) {
    const restarts = world.faults[k].crashes.filter(({ until }) => until !== undefined).length;
    const command = [
      'sensor',
      `--id=${literal(id)}`,
      `--coordinator=ws://coordinator:${COORDINATOR_PORT}`,
      ...listening,
    ];
    services[serviceName(id, k)] = {
      '<<': document.createAlias(shared, 'sensor'),
      command: document.createNode(command, { flow: true }),
      ...(restarts > 0 && platform.restarting(restarts)),
    };
  }
  document.contents = document.createNode({ ...platform.top, 'x-sensor': shared, services });
  // Compose's YAML takes more spellings for numbers than ours does, such as 0o17.
  visit(document, {
    Scalar(_, node) {
      if (/^\d[\w-]*$/.test(String(node.value)) && typeof node.value === 'string') node.type = 'QUOTE_DOUBLE';
    },
  });
  document.commentBefore = ` Made by \`lcdpf compose\`. ${platform.header}`;
  process.stdout.write(document.toString({ lineWidth: 0, flowCollectionPadding: false, directives: false }));
}

/** The flags as `--set` arguments, and every path, as resolved here: the container has other folders and may be another system. */
function resolvedSettings({ scenario }: World, flags: ScenarioFlags): string[] {
  const valueAt = (key: string): unknown =>
    key.split('.').reduce<unknown>((part, name) => Object(part)[name], scenario);
  const paths = PATH_KEYS.filter((key) => isAbsolute(String(valueAt(key))));
  const given = settingsOf(flags).map((setting) => parseSetting(setting)[0]);
  const portableAt = (key: string): string | string[] => {
    const value = valueAt(key);
    return Array.isArray(value) ? value.map((path) => portable(path)) : portable(String(value));
  };
  return [
    ...given.filter((key) => !paths.includes(key)).map((key) => `--set=${key}=${JSON.stringify(valueAt(key) ?? null)}`),
    ...paths.map((key) => `--set=${key}=${JSON.stringify(portableAt(key))}`),
  ];
}

/** The id, if it can be a service's name and cannot be taken for another's. */
function serviceName(id: string, index: number): string {
  return /^(?!coordinator$|sensor-\d+$)[a-z0-9][a-z0-9_-]{0,30}$/.test(id) ? id : `sensor-${index + 1}`;
}
