import { Button, Checkbox, Group, Stack, Text, TextInput } from "@mantine/core";
import { Search } from "lucide-react";
import { useDeferredValue, useId, useMemo, useState, type KeyboardEvent } from "react";

import type { Areas } from "../map";
import { ROW_HEIGHT, useWindow } from "../ui/useWindow";
import { whole } from "../ui/words";
import { useChooser } from "./context";
import { withEverything, withRows } from "./recipe";
import { Swatch } from "./Swatch";

const MOVES: Record<string, number> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};

const folded = (text: string) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const searchable = new WeakMap<Areas, string[]>();

function find(areas: Areas, search: string): number[] {
  const words = folded(search).split(/\s+/).filter(Boolean);
  const rows = Array.from(areas.ids.keys());
  if (!words.length) return rows;
  const texts =
    searchable.get(areas) ?? areas.ids.map((id, i) => folded(`${areas.labels[i]} ${id}`));
  searchable.set(areas, texts);
  return rows.filter((row) => words.every((word) => texts[row]?.includes(word)));
}

export function AreaList({ areas }: { areas: Areas }) {
  const { session, bands, band } = useChooser();
  const [typed, setTyped] = useState("");
  const [chosenOnly, setChosenOnly] = useState(false);
  const search = useDeferredValue(typed);
  const found = useMemo(() => find(areas, search), [areas, search]);
  const rows = useMemo(
    () => (chosenOnly ? found.filter((row) => bands[row]) : found),
    [found, chosenOnly, bands],
  );
  const some = chosenOnly || found.length < areas.ids.length;
  const put = (into: number) => session.change((recipe) => withRows(recipe, rows, into));

  return (
    <>
      <Stack gap={6} p="xs">
        <TextInput
          size="xs"
          type="search"
          aria-label="Search the list of areas"
          placeholder="Search by name or id"
          leftSection={<Search size={14} />}
          value={typed}
          onChange={(event) => setTyped(event.currentTarget.value)}
        />
        <Group gap={4} wrap="nowrap">
          <Checkbox
            size="xs"
            mr="auto"
            label="Chosen only"
            checked={chosenOnly}
            onChange={(event) => setChosenOnly(event.currentTarget.checked)}
          />
          <Button
            size="compact-xs"
            variant="subtle"
            disabled={!rows.length}
            onClick={() => (some ? put(band) : session.change((old) => withEverything(old, band)))}
          >
            {some ? `Choose these ${whole(rows.length)}` : "Choose all"}
          </Button>
          {some && (
            <Button
              size="compact-xs"
              variant="subtle"
              disabled={!rows.length}
              onClick={() => put(0)}
            >
              Leave out
            </Button>
          )}
        </Group>
      </Stack>
      {rows.length ? (
        <Rows key={search} areas={areas} rows={rows} />
      ) : (
        <Text c="dimmed" size="sm" ta="center" p="md">
          {found.length ? "None of these areas is chosen." : "No area has that name or id."}
        </Text>
      )}
    </>
  );
}

function Rows({ areas, rows }: { areas: Areas; rows: readonly number[] }) {
  const { session, bands, band, banded } = useChooser();
  const { scroller, height, first, end, offset, reveal } = useWindow(rows.length);
  const id = useId();
  const [wanted, setActive] = useState(0);
  const active = Math.min(wanted, rows.length - 1);

  function toggle(index: number, range: boolean) {
    const from = range ? active : index;
    const touched = rows.slice(Math.min(from, index), Math.max(from, index) + 1);
    const into = bands[rows[index] ?? 0] ? 0 : band;
    session.change((recipe) => withRows(recipe, touched, into));
    setActive(index);
  }

  function onKeyDown(event: KeyboardEvent) {
    const move = MOVES[event.key];
    if (move) {
      const next = Math.max(0, Math.min(active + move, rows.length - 1));
      setActive(next);
      reveal(next);
    } else if (event.key === " " || event.key === "Enter") toggle(active, false);
    else return;
    event.preventDefault();
  }

  return (
    <div
      ref={scroller}
      className="chooser-list"
      role="listbox"
      aria-label="Areas"
      aria-multiselectable
      aria-activedescendant={active >= first && active < end ? id + active : undefined}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      <div style={{ height }}>
        {rows.slice(first, end).map((row, i) => {
          const index = first + i;
          const own = bands[row] ?? 0;
          const [areaId, label] = [areas.ids[row], areas.labels[row]];
          return (
            <div
              key={row}
              id={id + index}
              className="chooser-area"
              role="option"
              aria-selected={own > 0}
              aria-posinset={index + 1}
              aria-setsize={rows.length}
              data-active={index === active || undefined}
              style={{ top: offset + i * ROW_HEIGHT, height: ROW_HEIGHT }}
              onClick={(event) => toggle(index, event.shiftKey)}
            >
              <Swatch band={own} ticked={own > 0} />
              <span>{label || areaId}</span>
              <Text span c="dimmed" size="xs" flex={1}>
                {label && label !== areaId && areaId}
              </Text>
              {banded && own > 0 && (
                <Text span size="xs" flex="none">
                  Band {own}
                </Text>
              )}
            </div>
          );
        })}
      </div>
    </div>
  );
}
