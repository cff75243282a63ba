import type { Schemas } from "../api/client";
import { baseName, type Picked } from "./picked";

export type Match = Schemas["NamedFile"] & { file: File | undefined };

/** As Windows and macOS compare names. */
const plain = (path: string) => path.normalize("NFC").toLowerCase();

const only = <T>(items: T[]) => (items.length === 1 ? items[0] : undefined);

function resolved(description: string, name: string): string | undefined {
  if (/^([/\\]|\w:)/.test(name)) return undefined;
  const parts = description.split("/").slice(0, -1);
  for (const part of name.split(/[/\\]/)) {
    if (part === ".." && !parts.pop()) return undefined;
    if (!["", ".", ".."].includes(part)) parts.push(part);
  }
  return parts.join("/");
}

/**
 * Finds each named file beside the description, as `smallarea load` does. A browser does not say
 * where a file chosen on its own came from, so that one is known by its name, unless two share it.
 */
export function match(named: Schemas["NamedFile"][], description: string, picked: Picked): Match[] {
  const paths = Map.groupBy(picked.keys(), plain);
  const namesakes = Map.groupBy(named, ({ name }) => plain(baseName(name)));
  const at = (path: string | undefined) => {
    if (path === undefined) return undefined;
    return picked.get(path) ?? picked.get(only(paths.get(plain(path)) ?? []) ?? "");
  };
  return named.map((one) => {
    const alone = only(namesakes.get(plain(baseName(one.name))) ?? []) && baseName(one.name);
    return { ...one, file: at(resolved(description, one.name)) ?? at(alone) };
  });
}
