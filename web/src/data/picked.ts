/** The files that a user has dropped or chosen, by their paths from where they were picked. */
export type Picked = ReadonlyMap<string, File>;

const MOST_DROPPED = 10_000;

export const baseName = (path: string) => path.replace(/^.*[/\\]/, "");

export const chosen = (files: readonly File[]): Picked =>
  new Map(files.map((file) => [file.webkitRelativePath || file.name, file]));

/** Call it during the drop itself: the browser forgets the items afterwards. */
export async function dropped(transfer: DataTransfer): Promise<Picked> {
  const waiting = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!waiting.length) return chosen([...transfer.files]);
  const picked = new Map<string, File>();
  for (const entry of waiting) {
    if (waiting.length > MOST_DROPPED) {
      throw new Error("That folder holds over 10,000 files. Drop the dataset's own folder.");
    }
    if (entry.isDirectory) {
      waiting.push(...(await entriesOf(entry as FileSystemDirectoryEntry)));
    } else {
      const file = new Promise<File>((...ends) => (entry as FileSystemFileEntry).file(...ends));
      picked.set(entry.fullPath.slice(1), await file);
    }
  }
  return picked;
}

async function entriesOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  // They come a hundred at a time.
  while (entries.length <= MOST_DROPPED) {
    const batch = await new Promise<FileSystemEntry[]>((...ends) => reader.readEntries(...ends));
    if (!batch.length) break;
    entries.push(...batch);
  }
  return entries;
}

/** A file picked on its own replaces its one namesake, so that a mended file takes its place. */
export function merged(before: Picked, added: Picked): Picked {
  const all = new Map(before);
  const paths = [...before.keys()];
  for (const [path, file] of added) {
    const [namesake, another] = path.includes("/") ? [] : paths.filter((p) => baseName(p) === path);
    all.set(namesake && !another ? namesake : path, file);
  }
  return all;
}

/** The paths that may be the dataset's description, likeliest first. */
export function descriptions(picked: Picked): string[] {
  const rank = (path: string) =>
    path.split("/").length + (baseName(path).toLowerCase() === "dataset.toml" ? 0 : 1000);
  // Windows adds .txt to what Notepad saves. macOS leaves hidden twins on shared drives.
  const isToml = (path: string) => /^[^.].*\.toml(\.txt)?$/i.test(baseName(path));
  return [...picked.keys()].filter(isToml).sort((one, other) => rank(one) - rank(other));
}

/** A browser cannot read a file that has changed since it was picked. */
export async function checkUnchanged(file: File) {
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw new Error(`${file.name} has changed or moved since you chose it. Choose it again.`);
    });
}
