import * as ws from 'ws';

// ws exports its framing, but its type definitions leave it out.
const { Sender } = ws as unknown as { Sender: { frame(data: Buffer, options: object): Buffer[] } };
const BINARY = 2;

/**
 * One message for several links. `ws.send` would frame it again for each and write it in two pieces, which is a good
 * part of a sensor's work, so it is framed once for the links that we dialled and once for the others.
 */
export class Parcel {
  private plain: Buffer | undefined;
  private masked: Buffer | undefined;

  constructor(private readonly payload: Buffer) {}

  framed(dialled: boolean): Buffer {
    if (dialled) this.masked ??= this.frame(true);
    else this.plain ??= this.frame(false);
    return (dialled ? this.masked : this.plain) as Buffer;
  }

  private frame(mask: boolean): Buffer {
    const pieces = Sender.frame(this.payload, { fin: true, opcode: BINARY, mask, readOnly: true });
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }
}
