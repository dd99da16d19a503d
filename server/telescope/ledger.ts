import { UserError } from "../../src-worker/model/errors.ts";

const NOUNS = ["connection", "source", "saved view", "user", "group", "role"] as const;
type Noun = (typeof NOUNS)[number];

/** What one of Telescope's rows is in the catalog. */
interface Counterpart {
  id: string;
  /** This run created it. */
  isNew: boolean;
}

/** What an import has done so far. */
export class Ledger {
  private readonly counterparts = new Map<string, Counterpart & { noun: Noun }>();
  private readonly leftOut: string[] = [];
  private readonly remarks: string[] = [];

  record(noun: Noun, oldId: unknown, counterpart: Counterpart): void {
    this.counterparts.set(`${noun} ${oldId}`, { ...counterpart, noun });
  }

  find(noun: Noun, oldId: unknown): Counterpart | undefined {
    return this.counterparts.get(`${noun} ${oldId}`);
  }

  isTaken(noun: Noun, id: string): boolean {
    return [...this.counterparts.values()].some((known) => known.noun === noun && known.id === id);
  }

  leaveOut(what: string, why: string): void {
    this.leftOut.push(`${what}: ${why}`);
  }

  remark(what: string, message: string): void {
    this.remarks.push(`${what}: ${message}`);
  }

  /** A row that cannot be brought is listed, and the others go on. */
  async attempt(what: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.leaveOut(what, error.message);
    }
  }

  get counts(): string[] {
    return NOUNS.map((noun) => {
      const all = [...this.counterparts.values()].filter((known) => known.noun === noun);
      const added = all.filter(({ isNew }) => isNew).length;
      const earlier = all.length > added ? ` (${all.length - added} already here)` : "";
      return `${added} ${noun}${added === 1 ? "" : "s"}${earlier}`;
    });
  }

  report(heading: string): string[] {
    const sections = { [heading]: this.counts, "Not brought:": this.leftOut, "To check:": this.remarks };
    return Object.entries(sections).flatMap(([title, lines]) =>
      lines.length > 0 ? [title, ...lines.map((line) => `  ${line}`)] : [],
    );
  }
}
