import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { inputFiles } from '../../src/study/plan.js';
import { allReadings, firstStep, folder, recordingOf, refusal, save } from '../support/files.js';

const HEADER = 'time,sensor,value\n';

function listOf(texts: string[], settings = {}) {
  return recordingOf('', { readings: texts.map((text, i) => save(`${i}.csv`, text)), ...settings });
}

test('files are merged by time, and a reading in two of them counts once', () => {
  const recording = listOf([`${HEADER}1,a,3\n0.5,b,2`, `${HEADER}0,a,1.5\n1,a,3`]);
  expect(allReadings(recording)).toEqual(allReadings(recordingOf(`${HEADER}0,a,1.5\n0.5,b,2\n1,a,3`)));
  expect(recording.notes.join()).toContain('skipped 1 repeated reading');
});

test('a tag is the same tag in every file', () => {
  const [header, settings] = ['time,sensor,value,tag\n', { columns: { target: 'tag' } }];
  const [first, second] = ['0,a,1,p\n0,a,2,q\n', '0,b,3,q\n0,b,4,p\n'];
  expect(firstStep(listOf([header + first, header + second], settings))).toEqual(
    firstStep(recordingOf(header + first + second, settings)),
  );
});

test('errors and warnings name the file that they are about', () => {
  const good = `${HEADER}0,a,1\n1,a,1`;
  expect(refusal(() => listOf([good, `${HEADER}0,b,x`]))).toMatch(/^1.csv, line 2: value/);
  expect(refusal(() => listOf([good, `${HEADER}0,b,1\n9e6,b,1`]))).toMatch(/^1.csv, line 3: .* line 3 of 0.csv/);
  expect(refusal(() => listOf([good, 'time,sensor,value1,value2\n0,b,1,2']))).toMatch(/^1.csv has 2 values/);
  expect(listOf([good, `${HEADER}0,b,1\n1,b,`]).notes.join()).toContain('1.csv: skipped 1 missing');
});

test('each path is relative to the scenario, and is one of its inputs', () => {
  const scenario = loadScenario(save('list.yaml', 'network: {sensors: s.csv}\nrecording: {readings: [a.csv, 07]}'));
  expect(inputFiles(scenario)).toEqual(['s.csv', 'a.csv', '07'].map((name) => join(folder, name)));
});

test('`sensor: file` takes each file’s name for its sensor, unless a column has that title', () => {
  const of = (files) =>
    recordingOf('', { readings: Object.entries(files).map((file) => save(...file)), columns: { sensor: 'file' } });
  const merged = allReadings(recordingOf(`${HEADER}0,a,1\n0.5,b,2`));
  expect(allReadings(of({ 'a.csv': 'time,value\n0,1', 'B.txt': 'time,value\n0.5,2' }))).toEqual(merged);
  expect(allReadings(of({ 'a.csv': 'time,file,value\n0,a,1\n0.5,b,2' }))).toEqual(merged);
  expect(refusal(() => of({ 'hall.csv': 'time,value\n0,1' }))).toMatch(/^hall.csv: .* no sensor is named "?hall/);
});
