import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/scenario/limits.js';
import { loadScenario } from '../../src/scenario/load.js';
import type { SensorRow } from '../../src/scenario/plan/layout.js';
import { readPaths } from '../../src/sources/files/paths.js';
import { readSensors } from '../../src/sources/files/sensors.js';
import { folder, refusal, save } from '../support/files.js';

const sensorsOf = (content: string | Uint8Array, model = 'range'): SensorRow[] =>
  readSensors(loadScenario({ network: { sensors: save('sensors.csv', content) }, measurement: { model } })).sensors;

describe('a sensors file', () => {
  test('gives ids as text, and only the parameters that a row has', () => {
    expect(sensorsOf('Sensor ID,X,Y,Z,Sigma (cm),notes,floor\n0101,1,2,3,50,"door, left",2\n101,4,5,,,,3')).toEqual([
      { id: '0101', position: [1, 2, 3], parameters: { sigma: 0.5 } },
      { id: '101', position: [4, 5], parameters: {} },
    ]);
  });

  test("passes every column of numbers to a user's module", () => {
    expect(sensorsOf('sensor,x,y,model,wallLoss,notes\na,0,0,own.js,-3,door\nb,1,1,RSSI,4,')).toEqual([
      { id: 'a', position: [0, 0], model: join(folder, 'own.js'), parameters: { wallLoss: -3 } },
      { id: 'b', position: [1, 1], model: 'rssi', parameters: {} },
    ]);
  });

  test('gives a heading, a speed and a surveySigma only to the models that use them', () => {
    const rows = ['a,0,0,bearing,90,1,50', 'b,1,0,toa,north,1480,', 'c,2,0,range,,fast,0'];
    const sensors = save('sensors.csv', ['sensor,x,y,model,Heading (deg),speed,survey sigma (cm)', ...rows].join('\n'));
    const read = readSensors(loadScenario({ network: { sensors } }));
    expect(read.sensors.map(({ parameters }) => parameters)).toEqual([
      { heading: Math.PI / 2, surveySigma: 0.5 },
      { speed: 1480 },
      { surveySigma: 0 },
    ]);
  });

  test.each([
    ['range', 'heading,speed,seed,headings,power', 'north,-1,1,2,mains', {}],
    ['own.js', 'Heading,speed (km/h),survey sigma', '140,36,-1', { Heading: 140, speed: 36, 'survey sigma': -1 }],
  ])('of %s keeps its meaning with the columns %s', (model, titles, cells, parameters) => {
    expect(sensorsOf(`sensor,x,y,${titles}\na,0,0,${cells}`, model)[0].parameters).toEqual(parameters);
  });

  test('may have a row of units, and a code page where nothing depends on it', () => {
    const content = Buffer.from('sensor,x,y,notes\n-,mm,mm,\na,1500,250,Küche', 'latin1');
    expect(sensorsOf(content)).toEqual([{ id: 'a', position: [1.5, 0.25], parameters: {} }]);
  });

  test.each([
    ['sensor,x,y\na,0,0\n\na,1,1', 'line 4: sensor is "a": line 2 has that id too'],
    ['sensor,x,y\n,0,0', 'line 2: sensor is empty'],
    ['sensor,x,y\na,0,', 'line 2: y is empty: expected a number'],
    ['sensor,x,y,sigma\na,0,0,-1', 'line 2: sigma is "-1": it must be above 0'],
    ['sensor,x,y,sigma\na,0,0,low', 'line 2: sigma is "low": expected a number'],
    ['sensor,x,y,sigam\na,0,0,1', 'line 1: the column "sigam" is not a parameter. Did you mean sigma?'],
    ['sensor,x,y,modle\na,0,0,rssi', 'line 1: the column "modle" is unknown. Did you mean model?'],
    ['sensor,x,y,surveySigma\na,0,0,-1', 'line 2: surveySigma is "-1": the least is 0'],
    ['sensor,x,y,model,heading\na,0,0,bearing,140', 'heading is "140": give radians, or degrees under'],
    ['sensor,x,y,height\na,0,0,1', "Name a sensor's height z"],
    ['sensor,x,y,model\na,0,0,rnage', 'Did you mean range?'],
    ['sensor,x,y,x\na,0,0,1', 'line 1: 2 columns are named "x"'],
    ['sensor,x,y\na,0,5,1,5', 'line 2: the row has 5 cells and the header has 3'],
    ['sensor,x,y\na,1,2\nTotal,1,2', 'line 3: sensor is "Total": delete a row of totals'],
    ['sensor,east,north\na,0,0', 'line 1: no column is named "x" in "sensor, east, north"'],
    ['sensor,x,y\n', 'sensors.csv has no sensors'],
    ['PK\x03\x04', 'is a workbook or an archive'],
  ])('is refused as %j', (content, message) => {
    expect(refusal(() => sensorsOf(content))).toContain(message);
  });

  test('is refused with too many sensors', () => {
    const rows = Array.from({ length: LIMITS.sensors + 1 }, (_, index) => `s${index},0,0`);
    expect(refusal(() => sensorsOf(`sensor,x,y\n${rows.join('\n')}`))).toContain(`the most is ${LIMITS.sensors}`);
  });
});

describe('a paths file', () => {
  const pathsOf = (content: string): ReturnType<typeof readPaths> =>
    readPaths(loadScenario({ network: { paths: save('paths.csv', content) } }), ['s01', 's02', 's03']);

  test('is interpolated for each sensor and held at its ends', () => {
    const { at } = pathsOf('time,sensor,x,y,z\n20,s01,10,4,\n10,s01,0,0,\n15,s03,1,2,3');
    expect([at(0, 0), at(0, 12.5), at(0, 99)]).toEqual([
      [0, 0],
      [2.5, 1],
      [10, 4],
    ]);
    expect([at(1, 15), at(2, 0)]).toEqual([undefined, [1, 2, 3]]);
  });

  test('is refused with an unknown sensor, or a z that comes and goes', () => {
    expect(refusal(() => pathsOf('time,sensor,x,y\n0,s1,0,0'))).toContain('no such sensor. Did you mean s01?');
    expect(refusal(() => pathsOf('time,sensor,x,y,z\n0,s01,0,0,1\n1,s01,0,0,'))).toContain(
      'line 3: give z in every row',
    );
  });
});
