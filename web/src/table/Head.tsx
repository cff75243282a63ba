import { ArrowDown, ArrowUp } from "lucide-react";

import type { Column } from "./column";
import { isUnreadable, type Filters } from "./filters";
import type { Sort } from "./order";

export const HEAD_HEIGHT = 85;

interface Props {
  columns: readonly Column[];
  numeric: readonly boolean[];
  sort: Sort | null;
  onSort: (sort: Sort | null) => void;
  filters: Filters;
  onFilters: (filters: Filters) => void;
}

const NUMBER_HELP = "Digits to look for, or a condition such as >1.5, <=10, =3 or 1..2";

export function Head({ columns, numeric, sort, onSort, filters, onFilters }: Props) {
  return (
    <div role="rowgroup" className="grid-head" style={{ height: HEAD_HEIGHT }}>
      <div role="row" aria-rowindex={1}>
        {columns.map(({ key, title, heading = title }, i) => {
          const mine = sort?.key === key ? sort : null;
          const Arrow = mine?.descending ? ArrowDown : ArrowUp;
          return (
            <div
              key={key}
              role="columnheader"
              aria-sort={mine ? (mine.descending ? "descending" : "ascending") : undefined}
              data-numeric={numeric[i] || undefined}
            >
              <button
                type="button"
                title={title === key ? key : `${title}: ${key}`}
                onClick={() => onSort(mine?.descending ? null : { key, descending: !!mine })}
              >
                <span>{heading}</span>
                {mine && <Arrow size={13} aria-hidden />}
              </button>
            </div>
          );
        })}
      </div>
      <div role="row" aria-rowindex={2}>
        {columns.map((column, i) => {
          const typed = filters.get(column.key) ?? "";
          return (
            <div key={column.key} role="gridcell" data-numeric={numeric[i] || undefined}>
              <input
                aria-label={`Filter by ${column.title}`}
                aria-invalid={!!typed && isUnreadable(column, typed)}
                title={numeric[i] ? NUMBER_HELP : "Text to look for"}
                placeholder={numeric[i] ? "e.g. >1" : "Filter"}
                autoComplete="off"
                spellCheck={false}
                value={typed}
                onChange={(event) =>
                  onFilters(new Map(filters).set(column.key, event.target.value))
                }
              />
            </div>
          );
        })}
      </div>
    </div>
  );
}
