/** How a radio sends a packet. The sources are in docs/traffic.md. */
export interface Radio {
  /** A longer frame is cut into several packets. */
  mostBytes: number;
  /** One packet's time on the air, with the radio's own overhead. */
  seconds(payloadBytes: number): number;
  /** The share of the time for which the law lets one sensor be on the air, where it has a say. */
  dutyCycle?: number;
}

const LORA_SYMBOL_SECONDS = 2 ** 7 / 125_000;
const LORAWAN_BYTES = 13;
/** What says which frame a fragment is of, as in RFC 4944. The first needs no offset. */
const FIRST_HEADER_BYTES = 4;
const LATER_HEADER_BYTES = 5;

/** Reed–Solomon parity adds 48 bits to every 330 or fewer. */
const withParity = (bits: number): number => bits + 48 * Math.ceil(bits / 330);

export const RADIOS: Readonly<Record<string, Radio>> = {
  // 6 bytes of preamble and length, 9 of header with short addresses, and 2 of checksum, at 250 kb/s.
  'ieee-802.15.4': { mostBytes: 116, seconds: (bytes) => 32e-6 * (17 + bytes) },
  // Legacy advertising at 1 Mb/s, on each of three channels. The data ride in one manufacturer's field.
  ble: { mostBytes: 27, seconds: (bytes) => 3 * 8e-6 * (20 + bytes) },
  // A DW1000 at 6.8 Mb/s, with a preamble of 128 symbols and the same header as 802.15.4.
  uwb: { mostBytes: 116, seconds: (bytes) => 160e-6 + 129e-9 * withParity(8 * (11 + bytes)) },
  // LoRaWAN at spreading factor 7 at 125 kHz, coding rate 4/5, with a header and a checksum, in Europe's band.
  lora: {
    mostBytes: 222,
    dutyCycle: 0.01,
    seconds: (bytes) => LORA_SYMBOL_SECONDS * (20.25 + 5 * Math.ceil((8 * (LORAWAN_BYTES + bytes) + 16) / 28)),
  },
};

/** Offsets count in units of 8 bytes, so every fragment but the last carries a multiple of that. */
const carried = (room: number): number => room - (room % 8);

/** A long frame's first fragment, the number of full ones that follow, and its last. Sizes include the headers. */
function fragmentsOf(
  { mostBytes }: Radio,
  frameBytes: number,
): { first: number; each: number; between: number; last: number } {
  const room = mostBytes - LATER_HEADER_BYTES;
  const [first, each] = [carried(mostBytes - FIRST_HEADER_BYTES), carried(room)];
  const between = Math.max(0, Math.ceil((frameBytes - first - room) / each));
  return {
    first: FIRST_HEADER_BYTES + first,
    each: LATER_HEADER_BYTES + each,
    between,
    last: LATER_HEADER_BYTES + frameBytes - first - between * each,
  };
}

export function packetsOf(radio: Radio, frameBytes: number): number {
  return frameBytes <= radio.mostBytes ? 1 : 2 + fragmentsOf(radio, frameBytes).between;
}

export function airSecondsOf(radio: Radio, frameBytes: number): number {
  if (frameBytes <= radio.mostBytes) return radio.seconds(frameBytes);
  const { first, each, between, last } = fragmentsOf(radio, frameBytes);
  return radio.seconds(first) + between * radio.seconds(each) + radio.seconds(last);
}

/** What a duty cycle means for a sensor that is on the air for so long in each step. */
export function dutyCycleNotice(radio: string | undefined, airSeconds: number | null | undefined): string[] {
  const share = RADIOS[radio ?? '']?.dutyCycle;
  if (!share || !airSeconds) return [];
  const shortest = Number((airSeconds / share).toPrecision(2));
  return [
    `${radio} may be on the air for ${100 * share}% of the time in Europe, so the shortest step that its duty cycle allows the busiest sensor is ${shortest} s`,
  ];
}
