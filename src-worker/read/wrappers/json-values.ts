import { decodeText } from "../../model/entries.ts";
import type { EntryExtras } from "../../model/row.ts";
import { BACKSLASH, CLOSE_BRACE, CLOSE_BRACKET, COMMA, LF, OPEN_BRACE, OPEN_BRACKET, QUOTE, SPACE } from "../ascii.ts";
import { BatchBuffer } from "../batch-buffer.ts";
import { ByteBuffer } from "../byte-buffer.ts";
import { type ByteStage, forEachSlice, type Stage } from "../stage.ts";
import { characterStart } from "../text/utf8.ts";
import { unescapeJson } from "./json-string.ts";

const STRING = String.raw`"(?:[^"\\\n]|\\.)*"`;
const ARRAY_OF_OBJECTS = /^\s*\[\s*\{\s*["}]/;
const ARRAY_OF_STRINGS = new RegExp(String.raw`^\s*\[[ \t\r]*\n\s*${STRING}\s*[,\]]`);
/** `[{"id":1}] came back` is a line of text that starts with an array. */
const TEXT_AFTER_ARRAY = /^\s*\[[^\n]*\}\][ \t]+[^\s[\]{}",][^\n]*[^\s\]},]\r?(?:\n|$)/;

/** A code fence or a comment, which came along when the text was copied. */
const PREAMBLE = /^(?:(?:```|\/\/|#).*\r?\n){1,5}/;

export function isJsonArray(text: string): boolean {
  const head = text.replace(PREAMBLE, "");
  if (ARRAY_OF_OBJECTS.test(head)) return !TEXT_AFTER_ARRAY.test(head.slice(0, 4096));
  return ARRAY_OF_STRINGS.test(head) || /^\s*\[\s*\]\s*$/.test(head);
}

/** An object that only holds a list of records. Both texts are compact JSON. */
export interface Envelope {
  /** Given an object up to the start of a list in it: what that adds to each record, or undefined for any other list. */
  open(before: string): EntryExtras | undefined;
  /** Given the rest of the object. */
  close(after: string): void;
}

const MAX_ENVELOPE_BYTES = 4096;

/**
 * Makes a line of each element of a JSON array, and of each value outside one, however they are laid out. It holds one
 * element at a time and keeps no stack, so neither size nor depth matters. An element that is a string gives its text.
 */
export class JsonValueSplitter implements ByteStage {
  private readonly batch = new BatchBuffer();
  private readonly value = new ByteBuffer();
  private readonly unescaped = new ByteBuffer();
  private line = 1;
  private firstLine = 1;
  private inArray = false;
  /** `bare` is a number or a keyword, or outside an array any other text up to the line's end. */
  private state: "between" | "nested" | "string" | "escape" | "bare" = "between";
  private depth = 0;
  private cutBytes = 0;
  /** Set from an envelope's list to the envelope's end. */
  private enveloped: EntryExtras | undefined;

  constructor(
    private readonly maxBytes: number,
    private readonly next: Stage<BatchBuffer>,
    private readonly envelope?: Envelope,
  ) {}

  push(bytes: Uint8Array): void {
    forEachSlice(bytes, (slice) => {
      this.value.reserve(slice.length);
      for (let at = 0; at < slice.length; at++) this.take(slice[at]!);
      this.emit();
    });
  }

  flush(): void {
    this.next.flush();
  }

  end(): void {
    if (this.state !== "between") this.close();
    this.emit();
    this.next.end();
  }

  private take(byte: number): void {
    const { state } = this;
    if (byte === LF) this.line++;
    if (state === "string" && byte !== LF) {
      this.keep(byte);
      if (byte === BACKSLASH) this.state = "escape";
      else if (byte === QUOTE) this.leaveString();
    } else if (state === "string") {
      // No string holds a line break, so a lost quote costs one line rather than the rest of the file.
      this.leaveString();
    } else if (state === "escape") {
      this.keep(byte);
      this.state = "string";
    } else if (state === "nested") {
      if (byte === OPEN_BRACKET && this.entersEnvelope()) return;
      if (byte > SPACE) this.keep(byte);
      if (byte === QUOTE) this.state = "string";
      else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) this.depth++;
      else if ((byte === CLOSE_BRACE || byte === CLOSE_BRACKET) && --this.depth === 0) this.close();
    } else if (state === "between") this.takeBetween(byte);
    else if (byte === LF || (this.inArray && (byte === COMMA || byte === CLOSE_BRACKET))) {
      this.close();
      this.takeBetween(byte);
    } else this.keep(byte);
  }

  private takeBetween(byte: number): void {
    if (byte <= SPACE || byte === COMMA) return;
    if (byte === (this.inArray ? CLOSE_BRACKET : OPEN_BRACKET)) {
      this.inArray = !this.inArray;
      if (this.enveloped) [this.state, this.depth] = ["nested", 1];
      return;
    }
    this.firstLine = this.line;
    this.depth = byte === OPEN_BRACE || byte === OPEN_BRACKET ? 1 : 0;
    this.state = this.depth > 0 ? "nested" : byte === QUOTE ? "string" : "bare";
    this.keep(byte);
  }

  private entersEnvelope(): boolean {
    const { envelope, value } = this;
    if (!envelope || this.depth > 1 || this.inArray || this.enveloped || value.length > MAX_ENVELOPE_BYTES)
      return false;
    this.enveloped = envelope.open(decodeText(value.view()));
    if (!this.enveloped) return false;
    this.inArray = true;
    this.forgetValue();
    return true;
  }

  private leaveString(): void {
    if (this.depth === 0) this.close();
    else this.state = "nested";
  }

  private keep(byte: number): void {
    const { value } = this;
    if (value.length > this.maxBytes) this.cutBytes++;
    else value.bytes[value.length++] = byte;
  }

  private close(): void {
    const { batch, value, unescaped } = this;
    if (this.enveloped && !this.inArray) {
      this.envelope?.close(decodeText(value.view()));
      this.enveloped = undefined;
      this.forgetValue();
      return;
    }
    const end = value.length > this.maxBytes ? characterStart(value.bytes, this.maxBytes) : value.length;
    const isString = end > 1 && value.bytes[0] === QUOTE && value.bytes[end - 1] === QUOTE;
    const from = batch.text.length;
    if (isString && unescapeJson(value.bytes, 1, end - 1, unescaped) !== "invalid") batch.text.append(unescaped.view());
    else batch.text.append(value.bytes, 0, end);
    batch.close(from, this.firstLine, Number.NaN, 0, this.enveloped?.attributes && this.enveloped);
    batch.addCut(batch.length - 1, this.cutBytes + value.length - end);
    this.forgetValue();
  }

  private forgetValue(): void {
    this.value.length = 0;
    this.cutBytes = 0;
    this.state = "between";
  }

  private emit(): void {
    if (this.batch.length > 0) this.next.push(this.batch);
    this.batch.clear();
  }
}
