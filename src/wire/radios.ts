/** How a radio sends a packet. The sources are in docs/traffic.md. */
export interface Radio {
  /** A longer frame is cut into several packets. */
  mostBytes: number;
  /** One packet's time on the air, with the radio's own overhead. */
  seconds(payloadBytes: number): number;
}

const LORA_SYMBOL_SECONDS = 2 ** 7 / 125_000;

export const RADIOS: Readonly<Record<string, Radio>> = {
  // 6 bytes of preamble and length, 9 of header with short addresses, and 2 of checksum, at 250 kb/s.
  'ieee-802.15.4': { mostBytes: 116, seconds: (bytes) => 32e-6 * (17 + bytes) },
  // Legacy advertising at 1 Mb/s, on each of three channels. The data ride in one manufacturer's field.
  ble: { mostBytes: 27, seconds: (bytes) => 3 * 8e-6 * (20 + bytes) },
  // A DW1000 at 6.8 Mb/s, with a preamble of 128 symbols and the same header as 802.15.4.
  uwb: { mostBytes: 116, seconds: (bytes) => 160e-6 + 129e-9 * 8 * (11 + bytes) },
  // Spreading factor 7 at 125 kHz, coding rate 4/5, with a header and a checksum.
  lora: { mostBytes: 222, seconds: (bytes) => LORA_SYMBOL_SECONDS * (20.25 + 5 * Math.ceil((8 * bytes + 16) / 28)) },
};

export function packetsOf(radio: Radio, frameBytes: number): number {
  return Math.ceil(frameBytes / radio.mostBytes);
}

export function airSecondsOf(radio: Radio, frameBytes: number): number {
  const full = packetsOf(radio, frameBytes) - 1;
  return full * radio.seconds(radio.mostBytes) + radio.seconds(frameBytes - full * radio.mostBytes);
}
