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

/** As Windows and macOS compare names. */
export const plain = (path: string) => path.normalize("NFC").toLowerCase();

export const only = <T>(items: readonly T[]) => (items.length === 1 ? items[0] : undefined);

const folderOf = (path: string) => (path.includes("/") ? path.replace(/\/.*/s, "") : undefined);
const inFolder = (path: string) => path.replace(/^[^/]*\//, "");
const foldersOf = (picked: Picked) => [
  ...new Set([...picked.keys()].flatMap((path) => folderOf(path) ?? [])),
];

/**
 * What is picked later takes the place of what it corrects: a file that of its one namesake, and a
 * folder that of the folder with which it shares a name or a file.
 */
export function merged(before: Picked, added: Picked): Picked {
  const inFolders = [...added.keys()].filter(folderOf);
  const brought = new Set(inFolders.map((path) => plain(inFolder(path))));
  const names = new Set(inFolders.map((path) => plain(baseName(path))));
  const shared = [...before.keys()].filter((path) => brought.has(plain(inFolder(path))));
  const replaced = new Set([...inFolders, ...shared].map(folderOf));
  const all = new Map(
    [...before].filter(([path]) =>
      folderOf(path) ? !replaced.has(folderOf(path)) : !names.has(plain(path)),
    ),
  );
  const paths = [...all.keys()];
  for (const [path, file] of added) all.set(folderOf(path) ? path : placeOf(path, paths), file);
  return all;
}

/** A browser does not say where a file that was picked on its own came from. */
function placeOf(name: string, paths: readonly string[]): string {
  const called = (wanted: string) =>
    only(paths.filter((path) => plain(baseName(path)) === plain(wanted)));
  const shapefile = called(name.replace(/\.(dbf|shx|prj|cpg)$/i, ".shp"));
  return called(name) ?? shapefile?.replace(/[^/]*$/, () => name) ?? name;
}

/** The name of the one folder that was picked, if it was one. */
export const folderName = (picked: Picked) => only(foldersOf(picked));

/** By their paths from where a drafted dataset.toml would be saved. */
export const fromFolder = (picked: Picked): Picked =>
  folderName(picked) ? new Map([...picked].map(([path, file]) => [inFolder(path), file])) : picked;

const numbers = new WeakMap<File, number>();
let lastNumber = 0;

/** Tells a file from its corrected namesake, in the key of a query. */
export function identity(file: File): number {
  if (!numbers.has(file)) numbers.set(file, ++lastNumber);
  return numbers.get(file) ?? 0;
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

/** A small file's text, in any encoding that Notepad saves. */
export async function textOf(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0] ?? 0];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
