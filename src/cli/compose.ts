import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { Document } from 'yaml';
import { parseSetting } from '../scenario/load.js';
import { inputFiles } from '../study/plan.js';
import { PACKAGE_ROOT } from '../version.js';
import type { World } from '../world/world.js';
import { CONTAINER, COORDINATOR_PORT } from './container-paths.js';
import { type ScenarioFlags, settingsOf } from './options.js';
import { worldFrom } from './world.js';

interface ComposeFlags extends ScenarioFlags {
  swarm?: boolean;
  image: string;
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

/** Compose would read a `$` in a user's text as a variable. */
const literal = (text: string): string => text.split('$').join('$$');

const bind = (source: string, target: string, writable = false): Service => ({
  type: 'bind',
  source: literal(source),
  target: literal(target),
  read_only: !writable,
});

function composePlatform(): Platform {
  const secrets = `secret:${dirname(CONTAINER.secret)}`;
  const buildable = existsSync(join(PACKAGE_ROOT, 'Dockerfile'));
  const context = relative('.', PACKAGE_ROOT) === '' ? '.' : literal(PACKAGE_ROOT);
  return {
    header: buildable
      ? 'Start it with: docker compose up'
      : 'Build the image in a clone first: docker build -t lcdpf:local .',
    secretFile: CONTAINER.secret,
    top: { volumes: { secret: {} } },
    coordinator: {
      ...(buildable && { build: context, pull_policy: 'build' }),
      ports: [`127.0.0.1:${LIVE_PORT}:${LIVE_PORT}`],
    },
    coordinatorArguments: ['--live-host=0.0.0.0', `--live-port=${LIVE_PORT}`],
    coordinatorMounts: [`./runs:${CONTAINER.runs}`, `.:${CONTAINER.project}:ro`, secrets],
    sensor: { pull_policy: 'never', depends_on: ['coordinator'] },
    sensorMounts: [`${secrets}:ro`],
    restarting: (times) => ({ restart: `on-failure:${times}` }),
  };
}

function swarmPlatform(): Platform {
  // Sensors dial each other by address, so nothing needs a virtual one.
  const deploy = { endpoint_mode: 'dnsrr', restart_policy: { condition: 'none' } };
  return {
    header: 'A stack for Docker Swarm: see docs/deployment.md.',
    secretFile: CONTAINER.swarmSecret,
    top: { version: '3.8', secrets: { lcdpf: { external: true } } },
    coordinator: { secrets: ['lcdpf'], deploy: { ...deploy, placement: { constraints: ['node.role == manager'] } } },
    coordinatorArguments: [],
    coordinatorMounts: [bind(resolve('runs'), CONTAINER.runs, true), bind(resolve('.'), CONTAINER.project)],
    sensor: { secrets: ['lcdpf'], deploy },
    sensorMounts: [],
    restarting: (times) => ({
      deploy: { ...deploy, restart_policy: { condition: 'on-failure', max_attempts: times } },
    }),
  };
}

export async function compose(file: string | undefined, flags: ComposeFlags): Promise<void> {
  const world = await worldFrom(file, flags);
  const platform = flags.swarm ? swarmPlatform() : composePlatform();
  const image = literal(flags.image);
  const listening = ['--host=0.0.0.0', `--secret-file=${platform.secretFile}`];

  // Inputs keep their paths, so the run's scenario.yaml holds on the host. Sensors get modules, and never a recording.
  const scenarioFile = file === undefined ? [] : [resolve(file)];
  const dataMounts = [...new Set([...scenarioFile, ...inputFiles(world.scenario)])].map((path) => bind(path, path));
  const moduleMounts = (): Service[] =>
    [...new Set([...world.modules.keys()].map(dirname))].map((path) => bind(path, path));

  const coordinator = {
    image,
    ...platform.coordinator,
    user: 'root',
    entrypoint: ['node', CONTAINER.entry],
    command: [
      'coordinator',
      ...[...scenarioFile, ...resolvedSettings(world, flags)].map(literal),
      ...listening,
      ...platform.coordinatorArguments,
    ],
    volumes: [...platform.coordinatorMounts, ...moduleMounts(), ...dataMounts],
  };
  const mounts = [...platform.sensorMounts, ...moduleMounts()];
  const common = { image, ...platform.sensor, cap_drop: ['ALL'], ...(mounts.length > 0 && { volumes: mounts }) };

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
  document.commentBefore = ` Made by \`lcdpf compose\`. ${platform.header}`;
  process.stdout.write(document.toString({ lineWidth: 0, flowCollectionPadding: false, directives: false }));
}

/** The flags as `--set` arguments with their resolved values, since a relative path means nothing in a container. */
function resolvedSettings({ scenario }: World, flags: ScenarioFlags): string[] {
  return settingsOf(flags).map((setting) => {
    const [key] = parseSetting(setting);
    const value = key.split('.').reduce<unknown>((section, name) => Object(section)[name], scenario);
    return `--set=${key}=${JSON.stringify(value ?? null)}`;
  });
}

/** The id, if it can be a service's name and cannot be taken for another's. */
function serviceName(id: string, index: number): string {
  return /^(?!coordinator$|sensor-\d+$)[a-z0-9][a-z0-9_-]{0,30}$/.test(id) ? id : `sensor-${index + 1}`;
}
