export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

export interface Decoded {
  /** Without a byte-order mark; line ends are as they were. */
  text: string;
  encoding: Encoding;
  bom: boolean;
}

/** Without a mark, UTF-16 shows as a zero beside nearly every ASCII character. */
function unmarkedUtf16(bytes: Uint8Array): Encoding | undefined {
  const head = bytes.subarray(0, 512);
  const zeros = (parity: number): number =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  return zeros(0) > head.length / 4 ? 'utf-16be' : undefined;
}

/** Reads a text file however an editor saved it. What is not valid UTF-8 is taken for Windows-1252. */
export function decodeText(bytes: Uint8Array): Decoded {
  const as = (encoding: Encoding, bom: boolean): Decoded => ({
    text: new TextDecoder(encoding).decode(bytes).replace(/^\uFEFF+/, ''),
    encoding,
    bom,
  });
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return as('utf-16le', true);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return as('utf-16be', true);
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return as('utf-8', true);
  const wide = unmarkedUtf16(bytes);
  if (wide) return as(wide, false);
  try {
    return { text: new TextDecoder('utf-8', { fatal: true }).decode(bytes), encoding: 'utf-8', bom: false };
  } catch {
    return as('windows-1252', false);
  }
}
