import "./chooser.css";

import {
  ActionIcon,
  Group,
  Input,
  Paper,
  SegmentedControl,
  Select,
  Tabs,
  Tooltip,
} from "@mantine/core";
import { useDebouncedValue, useHotkeys } from "@mantine/hooks";
import { Eraser, TriangleAlert, Undo2 } from "lucide-react";
import { useEffect, useMemo, useState, useSyncExternalStore } from "react";

import { ApiError, type Schemas } from "../api/client";
import { MapPanel, MapView, useAreas, useTileset } from "../map";
import { Failure, Loaded, Warnings } from "../ui/states";
import { AreaList } from "./AreaList";
import { kindOf, type AreaChoice, type Role, type Uploads } from "./choices";
import { ChooserMap, type Tool } from "./ChooserMap";
import { BANDS, ChooserContext, type Chooser } from "./context";
import { LevelFields } from "./LevelFields";
import { sessionFor } from "./session";
import { SiteButton } from "./SiteButton";
import { Steps } from "./Steps";
import { useChoiceSummary } from "./summary";
import { Swatch } from "./Swatch";
import { Tally } from "./Tally";
import { UploadButton } from "./UploadButton";

interface AreaChooserProps {
  dataset: Schemas["Dataset"];
  /** The table of cases whose population is counted. */
  cases: string;
  role: Role;
  banded: boolean;
  value: AreaChoice;
  /** It may be called a moment after the chooser has gone. */
  onChange: (value: AreaChoice) => void;
  uploads: Uploads;
  onUpload: (name: string, id: string) => void;
  error?: string | null;
}

const TOOLS: { value: Tool; label: string }[] = [
  { value: "click", label: "Click areas" },
  { value: "polygon", label: "Polygon" },
  { value: "bands", label: "Circles" },
];

function useChooserState(props: AreaChooserProps, band: number) {
  const { dataset, role, banded, value, uploads, onChange, onUpload } = props;
  const session = useMemo(
    () => sessionFor(dataset.id, role, value, uploads),
    [dataset.id, role, value, uploads],
  );
  useEffect(() =>
    session.announceTo((choice, files) => {
      for (const [name, id] of Object.entries(files)) onUpload(name, id);
      onChange(choice);
    }),
  );
  const state = useSyncExternalStore(session.subscribe, () => session.state);
  const { recipe, outcome } = state;
  const query = useAreas(dataset.id, recipe.selectAt);
  const areas = query.data;
  const blank = useMemo(() => new Uint8Array(areas?.ids.length ?? 0), [areas]);
  const bands = outcome?.recipe.selectAt === recipe.selectAt ? outcome.bands : blank;
  const chooser: Chooser = {
    ...state,
    dataset,
    role,
    banded,
    session,
    areas,
    bands,
    band,
  };
  return { chooser, query };
}

/** The server's count of the form's own value, so that it is what the study will get. */
function useTally({ dataset, cases, role, value, uploads }: AreaChooserProps) {
  const asked = useMemo(() => ({ value, uploads }), [value, uploads]);
  const [calm] = useDebouncedValue(asked, 150);
  const summary = useChoiceSummary(dataset, cases, calm.value, calm.uploads, role);
  const [shown, setShown] = useState(summary.data);
  if (!summary.isPending && shown !== summary.data) setShown(summary.data);
  const busy = summary.isPending || calm !== asked;
  return { data: summary.data ?? shown, error: busy ? null : summary.error, busy };
}

/** Chooses a study's areas, on a map beside a list. It fills its parent. */
export function AreaChooser(props: AreaChooserProps) {
  const { dataset, cases, role, banded, value } = props;
  const [tool, setTool] = useState<Tool>("click");
  const [band, setBand] = useState(1);
  const [tab, setTab] = useState(["all", "list"].includes(kindOf(value)) ? "areas" : "steps");
  const [visits, setVisits] = useState(0);
  const { chooser, query } = useChooserState(props, banded ? band : 1);
  const { session, recipe, earlier, outcome, failure, areas } = chooser;
  const tally = useTally(props);
  const whole = useTileset(dataset.id, dataset.levels.at(-1)?.name).data?.bounds;
  useHotkeys([["mod+Z", session.undo]]);

  const busy = tally.busy || (outcome?.recipe !== recipe && !failure);
  const answers = outcome?.answers ?? [];
  // What a step says is shown beside that step.
  const said = new Set(answers.flatMap(({ preview }) => preview?.warnings ?? []));
  const refused = answers.some(({ error }) => error);
  const warnings = busy ? [] : (tally.data?.warnings ?? []).filter((one) => !said.has(one));
  const hidden =
    refused && tab !== "steps" ? "One way of choosing adds no area: see “How chosen”." : null;
  const error = failure ?? hidden ?? (refused || busy ? null : (tally.error ?? props.error));
  // An upload may have been used up since its step was answered.
  const lost = !refused && tally.error instanceof ApiError && tally.error.status === 404;
  useEffect(() => void (lost && session.retry()), [lost, session]);
  function showAdded() {
    setTab("steps");
    setVisits((count) => count + 1);
  }

  return (
    <ChooserContext value={chooser}>
      <div className="chooser">
        <Group gap="xs" align="end">
          <LevelFields cases={cases} />
          <Input.Wrapper size="xs" label="On the map" labelElement="div">
            <SegmentedControl
              size="xs"
              display="flex"
              aria-label="On the map"
              data={TOOLS}
              value={tool}
              onChange={(next) => setTool(next as Tool)}
            />
          </Input.Wrapper>
          {banded && (
            <Select
              size="xs"
              w={112}
              label="Put areas in"
              data={BANDS}
              value={String(band)}
              leftSection={<Swatch band={band} />}
              disabled={tool === "bands"}
              onChange={(next) => setBand(Number(next))}
            />
          )}
          <Group gap={6} ml="auto" wrap="nowrap">
            <SiteButton onAdded={showAdded} />
            <UploadButton onAdded={showAdded}>Upload a file</UploadButton>
            <Tooltip label="Undo">
              <ActionIcon
                size={30}
                variant="default"
                aria-label="Undo"
                disabled={!earlier.length}
                onClick={session.undo}
              >
                <Undo2 size={15} />
              </ActionIcon>
            </Tooltip>
            <Tooltip label="Clear the selection">
              <ActionIcon
                size={30}
                variant="default"
                aria-label="Clear the selection"
                disabled={!recipe.steps.length}
                onClick={() => session.change((old) => ({ ...old, steps: [] }))}
              >
                <Eraser size={15} />
              </ActionIcon>
            </Tooltip>
          </Group>
        </Group>
        <div className="chooser-body">
          <Paper className="chooser-panes">
            <Tabs
              className="chooser-side"
              value={tab}
              onChange={(next) => setTab(next ?? tab)}
              keepMounted={false}
            >
              <Tabs.List grow>
                <Tabs.Tab value="areas">Areas</Tabs.Tab>
                <Tabs.Tab
                  value="steps"
                  rightSection={
                    (refused || said.size > 0) && (
                      <TriangleAlert
                        size={14}
                        aria-label="has a message"
                        role="img"
                        color={`var(--mantine-color-${refused ? "red" : "yellow"}-7)`}
                      />
                    )
                  }
                >
                  How chosen
                </Tabs.Tab>
              </Tabs.List>
              {tab === "areas" && (
                <Tabs.Panel value="areas">
                  <Loaded query={query} what="Loading the areas">
                    {(all) => <AreaList key={recipe.selectAt} areas={all} />}
                  </Loaded>
                </Tabs.Panel>
              )}
              {tab === "steps" && (
                <Tabs.Panel value="steps">
                  <Steps />
                </Tabs.Panel>
              )}
              {(error || warnings.length > 0) && (
                <div
                  className="chooser-step chooser-notes"
                  role="group"
                  aria-label="About the selection"
                  tabIndex={0}
                >
                  {error ? (
                    <Failure error={error} retry={failure && session.retry} />
                  ) : (
                    <Warnings warnings={warnings} />
                  )}
                </div>
              )}
            </Tabs>
            <div className="chooser-map">
              <MapView label={`Map of the ${role} area`} bounds={whole}>
                {areas && (
                  <ChooserMap
                    {...{ areas, cases, whole, tool, visits }}
                    summary={busy ? undefined : tally.data}
                    onTool={setTool}
                    onDrawn={() => setTab("steps")}
                  />
                )}
                <MapPanel position="bottom-left">
                  <Tally summary={tally.data} busy={busy} />
                </MapPanel>
              </MapView>
            </div>
          </Paper>
        </div>
      </div>
    </ChooserContext>
  );
}
