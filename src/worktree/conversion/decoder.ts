/** Decodes one file, chunk by chunk, exactly as the GNU C library's iconv does for git. */
export interface Decoder {
  /** Undefined if the bytes are not valid. A character may span chunks. */
  decode(chunk: Buffer, isLast: boolean): string | undefined;
  /** Whether encoding the text again would give the bytes that were decoded. */
  isReversible(): boolean;
  /** The last code stood for a letter and an accent. Whether git keeps that accent depends on the size of its buffer. */
  endsInAccentedPair?(): boolean;
}
