// The floor for a networked run: processes that pass messages of the same number, size and order, and compute nothing.
// As a parent: node bare-ws.js PLAN.json, where the plan has the links, the steps and each round's payload in bytes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { WebSocket, WebSocketServer } from 'ws';

const [planFile, index, parentPort] = process.argv.slice(2);
const { sensors, links, steps, payloads } = JSON.parse(readFileSync(planFile, 'utf8'));
const options = { perMessageDeflate: false };
const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options });
await once(server, 'listening');
const dial = async (port) => {
  const ws = new WebSocket(`ws://127.0.0.1:${port}`, options);
  await once(ws, 'open');
  return ws;
};
await (index === undefined ? parent() : child(Number(index)));

async function parent() {
  const members = [];
  const ports = [];
  const joined = new Promise((resolve) =>
    server.on('connection', async (ws) => {
      const [k, port] = JSON.parse((await once(ws, 'message'))[0]);
      ports[k] = port;
      if (members.push(ws) === sensors) resolve();
    }),
  );
  const exits = Array.from({ length: sensors }, (_, k) =>
    once(
      spawn(process.execPath, [import.meta.filename, planFile, k, server.address().port], { stdio: 'inherit' }),
      'exit',
    ),
  );
  await joined;
  const barrier = (message) => {
    for (const ws of members) ws.send(message);
    return Promise.all(members.map((ws) => once(ws, 'message')));
  };
  await barrier(JSON.stringify(ports));
  for (let step = 0; step < steps; step++) await barrier('step');
  for (const ws of members) ws.close();
  await Promise.all(exits);
  server.close();
}

async function child(self) {
  const buffers = payloads.map((bytes) => Buffer.alloc(bytes, 1));
  const peers = [];
  let round = buffers.length;
  const send = () => {
    for (const peer of peers) peer.ws.send(buffers[round]);
  };
  function advance() {
    while (round < buffers.length && peers.every(({ waiting }) => waiting > 0)) {
      for (const peer of peers) peer.waiting--;
      if (++round < buffers.length) send();
      else control.send('done');
    }
  }
  const degree = links.filter((link) => link.includes(self)).length;
  function add(ws) {
    const peer = { ws, waiting: 0 };
    ws.on('error', () => {}).on('message', () => {
      peer.waiting++;
      advance();
    });
    if (peers.push(peer) === degree) control.send('linked');
  }

  server.on('connection', add);
  const control = await dial(parentPort);
  control.on('close', () => process.exit());
  control.send(JSON.stringify([self, server.address().port]));
  const ports = JSON.parse((await once(control, 'message'))[0]);
  control.on('message', () => {
    round = 0;
    send();
    advance();
  });
  for (const [a, b] of links) if (a === self) dial(ports[b]).then(add);
}
