/** Choosing rows selects them alone, or with `adding` as well. Choosing them again lets them go. */
export function chosen(
  selected: ReadonlySet<number>,
  rows: Uint32Array | readonly number[],
  adding: boolean,
): Set<number> {
  const again = rows.every((row) => selected.has(row)) && (adding || rows.length === selected.size);
  const next = new Set(adding ? selected : []);
  for (const row of rows) {
    if (again) next.delete(row);
    else next.add(row);
  }
  return next;
}
