import "./compare.css";

import { Button, Paper, Select, Switch } from "@mantine/core";
import { ArrowRightFromLine, Columns2, Map as MapIcon } from "lucide-react";
import type { Map } from "maplibre-gl";
import { useState } from "react";
import { Link } from "react-router";

import { useDataset, useMay, useStudies, useStudy } from "../api/queries";
import type { Study } from "../results/mapped";
import { useAddress, useSettings, write } from "../results/settings";
import { typeTitle } from "../studyTypes/declared";
import { tell } from "../ui/messages";
import { Page } from "../ui/Page";
import { Empty, Failure, Loaded, Loading, Warnings } from "../ui/states";
import type { Scene } from "../viewer/scene";
import { areNear, carried, sharedSymbology, useOneView, whyApart } from "./locks";
import { Side } from "./Side";

/** All that the page knows of one side. */
function useHalf(name: "left" | "right") {
  const [address, edit] = useAddress();
  const given = address.get(name) ?? "";
  const id = /^\d{1,9}$/.test(given) ? Number(given) : undefined;
  const query = useStudy(id);
  const geography = useDataset(query.data?.dataset_id);
  const prefix = `${name}.`;
  const [settings] = useSettings(prefix);
  const [scene, onScene] = useState<Scene>();
  const [map, onMap] = useState<Map | null>(null);
  const [selection, setSelection] = useState({ of: id, rows: NOTHING });
  return {
    ...{ name, id, query, geography, prefix, settings, map, onMap, onScene },
    scene: scene?.study.id === id ? scene : undefined,
    selected: selection.of === id ? selection.rows : NOTHING,
    select: (rows: ReadonlySet<number>) => setSelection({ of: id, rows }),
    choose: (study: string | number | null | undefined) =>
      edit((next) => {
        for (const key of [...next.keys()]) if (key.startsWith(prefix)) next.delete(key);
        write(next, { [name]: study ?? undefined });
      }),
  };
}

type Half = ReturnType<typeof useHalf>;

const NOTHING: ReadonlySet<number> = new Set();

export default function ComparePage() {
  const studies = useStudies();
  const mayRun = useMay("analyst");
  const [address, edit] = useAddress();
  const [left, right] = [useHalf("left"), useHalf("right")];
  const both = left.scene && right.scene && ([left.scene, right.scene] as const);
  const wants = (lock: string) => address.get(lock) !== "free";
  const lock = (name: string, on: boolean) =>
    edit((next) => write(next, { [name]: !on && "free" }));

  const known = !left.geography.isLoading && !right.geography.isLoading;
  const apart =
    both && known && whyApart(...both, left.geography.data?.name === right.geography.data?.name);
  const far = both && !areNear(...both);
  useOneView(left.map, right.map, !!both && !far && wants("extent"));

  function select(from: Half, rows: ReadonlySet<number>, locked = wants("selection")) {
    const to = from === left ? right : left;
    from.select(rows);
    if (locked && !apart && from.scene && to.scene) to.select(carried(rows, from.scene, to.scene));
  }

  function copySymbology() {
    if (!both) return;
    const { name, title } = both[0].field;
    if (!both[1].choices.fields.some((field) => field.name === name)) {
      return tell("warning", `The study on the right has no field “${title}” to colour.`);
    }
    // The left map takes the rounded breaks too, so that the two legends are the same.
    const shared = sharedSymbology(both[0], left.settings);
    edit((next) => [left, right].forEach(({ prefix }) => write(next, shared, prefix)));
  }

  const warnings = [
    apart && wants("selection") && `Selections are not locked: ${apart}.`,
    far && wants("extent") && "Extents are not locked: the maps have no ground in common.",
  ].filter((warning) => typeof warning === "string");

  const controls = (
    <>
      <Switch
        size="xs"
        label="Lock extent"
        checked={wants("extent")}
        onChange={({ target }) => lock("extent", target.checked)}
      />
      <Switch
        size="xs"
        mx="xs"
        label="Lock selection"
        checked={wants("selection")}
        onChange={({ target }) => {
          lock("selection", target.checked);
          const from = left.selected.size ? left : right;
          select(from, from.selected, target.checked);
        }}
      />
      <Button
        variant="default"
        size="xs"
        leftSection={<ArrowRightFromLine size={14} />}
        disabled={!both}
        onClick={copySymbology}
      >
        Copy symbology to the right
      </Button>
    </>
  );
  const chosen = left.id !== undefined || right.id !== undefined;
  return (
    <Page title="Compare" wide actions={chosen && controls}>
      <Warnings warnings={warnings.length ? [warnings.join(" ")] : []} />
      <Loaded query={studies} what="Loading the studies">
        {(all) => {
          const finished = all.filter(({ state }) => state === "S");
          if (!finished.length && !chosen) return <NoStudies mayRun={mayRun} />;
          return (
            <div className="compare">
              {[left, right].map((half) => (
                <Column
                  key={half.name}
                  {...{ half, finished }}
                  other={half === left ? right.id : left.id}
                  onSelect={(rows) => select(half, rows)}
                />
              ))}
            </div>
          );
        }}
      </Loaded>
    </Page>
  );
}

function NoStudies({ mayRun }: { mayRun: boolean }) {
  const action = mayRun && (
    <Button component={Link} to="/new">
      New study
    </Button>
  );
  return (
    <Paper>
      <Empty icon={Columns2} title="There is nothing to compare yet" action={action}>
        Once a study has finished, you can set it beside another, or its males beside its females.
      </Empty>
    </Paper>
  );
}

interface ColumnProps {
  half: Half;
  /** The id of the study on the other side. */
  other: number | undefined;
  finished: Study[];
  onSelect: (rows: Set<number>) => void;
}

function Column({ half, other, finished, onSelect }: ColumnProps) {
  const { name, id, query, prefix, selected, onScene, onMap, choose } = half;
  const study = query.data;
  const listed = !study || finished.some((one) => one.id === id) ? finished : [study, ...finished];
  return (
    <section aria-label={`The ${name} map`} data-side={name}>
      <Select
        size="xs"
        searchable
        aria-label={`Study on the ${name}`}
        placeholder="Choose a study"
        nothingFoundMessage="No recent study has that name. For an older one, choose Compare in its menu under Studies."
        data={listed.map((one) => ({
          value: String(one.id),
          label: `${one.name} · ${typeTitle(one.type)} · Study ${one.id}`,
        }))}
        value={study ? String(study.id) : null}
        onChange={choose}
        onFocus={(event) => event.target.select()}
      />
      {study ? (
        <Side key={id} {...{ study, prefix, selected, onSelect, onScene, onMap }} />
      ) : (
        <Paper className="compare-blank">
          {query.error ? (
            <Failure error={query.error} />
          ) : id !== undefined ? (
            <Loading />
          ) : (
            <Empty
              icon={MapIcon}
              title={`Choose a study for the ${name}`}
              action={
                other !== undefined && (
                  <Button variant="default" size="xs" onClick={() => choose(other)}>
                    Use the same study
                  </Button>
                )
              }
            >
              {name === "left"
                ? "Set two diseases or two periods side by side. The maps move together, and an area selected on one is selected on both."
                : "Or take the same study twice, to set males beside females, or risks beside their probabilities."}
            </Empty>
          )}
        </Paper>
      )}
    </section>
  );
}
