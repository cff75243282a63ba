import "./table.css";

import { Button, Checkbox, Group, Menu, Text } from "@mantine/core";
import { Download } from "lucide-react";
import { useDeferredValue, useMemo, useState, type ReactNode } from "react";

import { save } from "../ui/save";
import { counted, whole } from "../ui/words";
import type { Column } from "./column";
import { asCsv } from "./csv";
import { filtered, type Filters } from "./filters";
import { Grid } from "./Grid";
import { ordered, type Sort } from "./order";

interface Props {
  label: string;
  /** Memoise them: new columns are sorted and filtered again. */
  columns: readonly Column[];
  /** Indices into the columns' values. Leave both out for a table that is only read. */
  selected?: ReadonlySet<number>;
  onSelect?: (next: Set<number>) => void;
  /** The rows whose blanks are withheld, not undefined. */
  masked?: ArrayLike<boolean>;
  /** Offers CSV files of this name. */
  csvName?: string;
  /** More controls for the bar above the table. */
  actions?: ReactNode;
}

const NOTHING: ReadonlySet<number> = new Set();
const NO_FILTERS: Filters = new Map();
const QUIET = { variant: "subtle", size: "compact-xs" } as const;

/** A table of any length that fills its parent. */
export function DataTable(props: Props) {
  const { label, columns, selected = NOTHING, onSelect, masked, csvName, actions } = props;
  const [sort, setSort] = useState<Sort | null>(null);
  const [filters, setFilters] = useState(NO_FILTERS);
  const [selectedOnly, setSelectedOnly] = useState(false);

  const applied = useDeferredValue(filters);
  const all = useMemo(() => ordered(columns, sort), [columns, sort]);
  const passing = useMemo(
    () => filtered(all, columns, applied, masked),
    [all, columns, applied, masked],
  );
  const only = selectedOnly ? selected : null;
  const rows = useMemo(
    () => (only ? passing.filter((row) => only.has(row)) : passing),
    [passing, only],
  );

  function download(these: Uint32Array) {
    const flagged = masked && !columns.some(({ key }) => key === "masked");
    const written = flagged ? [...columns, { key: "masked", values: masked }] : columns;
    save(asCsv(written, these), csvName ?? label, "csv");
  }

  function clearFilters() {
    setFilters(NO_FILTERS);
    setSelectedOnly(false);
  }

  return (
    <div className="data-table">
      <Group gap="xs" px="sm" py={6} mih={36} style={{ rowGap: 2 }}>
        <Text size="xs" c="dimmed" role="status">
          {rows.length < all.length && `${whole(rows.length)} of `}
          {counted(all.length, "row")}
          {selected.size > 0 && `, ${whole(selected.size)} selected`}
        </Text>
        {(selectedOnly || [...filters.values()].some(Boolean)) && (
          <Button {...QUIET} onClick={clearFilters}>
            Clear filters
          </Button>
        )}
        <Group gap="xs" ml="auto">
          {actions}
          {onSelect && (
            <Checkbox
              size="xs"
              radius="sm"
              label="Selected only"
              checked={selectedOnly}
              onChange={(event) => setSelectedOnly(event.target.checked)}
            />
          )}
          {csvName && (
            <Menu position="bottom-end" withInitialFocusPlaceholder={false}>
              <Menu.Target>
                <Button {...QUIET} leftSection={<Download size={14} />}>
                  CSV
                </Button>
              </Menu.Target>
              <Menu.Dropdown>
                <Menu.Item onClick={() => download(ordered(columns, null))}>
                  All rows ({whole(all.length)})
                </Menu.Item>
                <Menu.Item onClick={() => download(rows)}>
                  Visible rows ({whole(rows.length)})
                </Menu.Item>
              </Menu.Dropdown>
            </Menu>
          )}
        </Group>
      </Group>
      <div className="grid-frame">
        <Grid
          {...{ label, columns, rows, masked, selected, onSelect, sort, filters }}
          onSort={setSort}
          onFilters={setFilters}
        />
        {!rows.length && (
          <Text size="sm" c="dimmed" className="grid-empty">
            {!all.length
              ? "There are no rows."
              : only?.size === 0
                ? "Nothing is selected."
                : "No row passes the filters."}
          </Text>
        )}
      </div>
    </div>
  );
}
