/** The package's own entry point needs Node's streams. Its block decoder needs nothing. */
declare module "unbzip2-stream/lib/bzip2.js" {
  /** Gives the next bits as a number. Null asks to skip to the next byte. */
  type ReadBits = (count: number | null) => number;
  const decoder: {
    /** Gives the stream's block size, in 100,000 bytes. */
    header(bits: ReadBits): number;
    /** Decodes one block. Gives the stream's checksum so far, or null at its end. */
    decompress(
      bits: ReadBits,
      write: (byte: number) => void,
      work: Int32Array,
      size: number,
      sum: number,
    ): number | null;
  };
  export default decoder;
}
