export function uint32Bytes(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** The counterpart of `ByteReader.varint`. */
export function varintBytes(value: number): number[] {
  const bytes = [value & 0x7f];
  for (let rest = value >>> 7; rest > 0; rest >>>= 7) {
    rest--;
    bytes.unshift(0x80 | (rest & 0x7f));
  }
  return bytes;
}
