import type { Schemas } from "../api/client";
import { baseName, only, plain, type Picked } from "./picked";

export type Match = Schemas["NamedFile"] & { file: File | undefined };

/** Node 20, which runs the tests, has no Map.groupBy. */
function grouped(paths: Iterable<string>, key: (path: string) => string) {
  const groups = new Map<string, string[]>();
  for (const path of paths) groups.set(key(path), [...(groups.get(key(path)) ?? []), path]);
  return groups;
}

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
 * where a file chosen on its own came from, be it the description itself. So a file is also known
 * by the end of its path, or by its name alone, unless two share that.
 */
export function match(named: Schemas["NamedFile"][], description: string, picked: Picked): Match[] {
  const paths = grouped(picked.keys(), plain);
  const byName = (path: string) => plain(baseName(path));
  const namesakes = grouped(
    named.map(({ name }) => name),
    byName,
  );
  const at = (path: string | undefined) => {
    if (path === undefined) return undefined;
    return picked.get(path) ?? picked.get(only(paths.get(plain(path)) ?? []) ?? "");
  };
  const called = grouped(picked.keys(), byName);
  return named.map((one) => {
    const name = byName(one.name);
    const alike = called.get(name) ?? [];
    const ending = `/${plain(resolved("", one.name) ?? one.name)}`;
    const elsewhere =
      only(alike.filter((path) => `/${plain(path)}`.endsWith(ending))) ??
      (only(namesakes.get(name) ?? []) && only(alike));
    return { ...one, file: at(resolved(description, one.name)) ?? at(elsewhere) };
  });
}

/** The files that were found, by the names that the description gives them. */
export const found = (matches: readonly Match[]): Picked =>
  new Map(matches.flatMap(({ name, file }) => (file ? [[name, file] as const] : [])));

export const missing = (matches: readonly Match[]) =>
  matches.filter((one) => one.required && !one.file);
