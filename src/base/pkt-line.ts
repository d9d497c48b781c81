/* Git's pkt-line framing: four hexadecimal digits of length, then the payload. A flush packet ends each list. */

export const HEADER_SIZE = 4;
export const FLUSH = "0000";

export function packetHeader(payloadSize: number): string {
  return (HEADER_SIZE + payloadSize).toString(16).padStart(HEADER_SIZE, "0");
}
