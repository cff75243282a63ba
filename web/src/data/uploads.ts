import { checkUnchanged, type Picked } from "./picked";

export interface Sending {
  name: string;
  /** Of all that had yet to be sent, from 0 to 1. */
  done: number;
}

export interface Server {
  /** Gives the upload's id. */
  send: (file: File, report: (fraction: number) => void, signal: AbortSignal) => Promise<string>;
  discard: (id: string) => void;
}

export const bytesOf = (files: Iterable<File>) =>
  [...files].reduce((sum, file) => sum + file.size, 0);

/** The page's files on the server. Each is sent once, for the draft, the check and the load. */
export class Uploads {
  private readonly ids = new Map<File, string>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly server: Server,
    private readonly report: (sending: Sending | null) => void,
  ) {}

  /** The id of each file, by its name. Calls take turns, so that none sends what another has. */
  send(files: Picked, signal: AbortSignal): Promise<Record<string, string>> {
    const turn = this.queue.then(() => this.sendNew(files, signal));
    this.queue = turn.catch(() => undefined);
    return turn;
  }

  /** A load has taken these over. */
  forget(files: Iterable<File>) {
    for (const file of files) this.ids.delete(file);
  }

  /** They may be health records, so none stays on the server longer than it is needed. */
  discardAllBut(files: Iterable<File> = []) {
    const kept = new Set(files);
    for (const [file, id] of this.ids) {
      if (kept.has(file)) continue;
      this.ids.delete(file);
      this.server.discard(id);
    }
  }

  private async sendNew(files: Picked, signal: AbortSignal) {
    const waiting = [...files].filter(([, file]) => !this.ids.has(file));
    const total = bytesOf(waiting.map(([, file]) => file)) || 1;
    for (const [, file] of waiting) await checkUnchanged(file);
    let before = 0;
    try {
      for (const [name, file] of waiting) {
        if (this.ids.has(file)) continue;
        const report = (part: number) =>
          this.report({ name, done: (before + part * file.size) / total });
        report(0);
        const id = await this.server.send(file, report, signal).catch((error: Error) => {
          if (!signal.aborted) error.message = `Uploading ${name}: ${error.message}`;
          throw error;
        });
        this.ids.set(file, id);
        before += file.size;
      }
    } finally {
      this.report(null);
    }
    return Object.fromEntries([...files].map(([name, file]) => [name, this.ids.get(file) ?? ""]));
  }
}
