import "./export.css";

import { Paper, Stack, Tabs } from "@mantine/core";
import { lazy, Suspense } from "react";

import type { Schemas } from "../api/client";
import { useChoices } from "../results/mapped";
import { useAddress, write } from "../results/settings";
import { viewOf } from "../studyTypes";
import { Loading } from "../ui/states";
import { Build } from "./Build";
import { Preview } from "./Preview";
import { SingleFiles } from "./SingleFiles";

const AreaMap = lazy(async () => ({ default: (await import("./AreaMap")).AreaMap }));

const VIEWS = {
  results: "Results",
  extract: "Extract",
  study: "Study area",
  comparison: "Comparison area",
};
type View = keyof typeof VIEWS;

export default function ExportTab({ study }: { study: Schemas["StudyStatus"] }) {
  const [params, edit] = useAddress();
  const datasetId = study.dataset_id;
  const has: Record<View, boolean> = {
    results: true,
    extract: datasetId !== null && !study.masked,
    study: datasetId !== null,
    comparison: useChoices(study.id).data?.has_comparison_area ?? datasetId !== null,
  };
  const views = (Object.keys(VIEWS) as View[]).filter((view) => has[view]);
  const shown = views.find((view) => view === params.get("preview")) ?? "results";
  return (
    <div className="export">
      <Stack className="export-side">
        <Build study={study} />
        <SingleFiles study={study} />
      </Stack>
      <Paper className="export-preview">
        <Tabs value={shown} onChange={(preview) => edit((next) => write(next, { preview }))}>
          <Tabs.List aria-label="Preview">
            {views.map((view) => (
              <Tabs.Tab key={view} value={view}>
                {VIEWS[view]}
              </Tabs.Tab>
            ))}
          </Tabs.List>
          <Tabs.Panel key={shown} value={shown}>
            <Suspense fallback={<Loading />}>
              {shown === "results" || shown === "extract" ? (
                <Preview study={study} table={shown} />
              ) : (
                datasetId !== null && (
                  <AreaMap
                    studyId={study.id}
                    datasetId={datasetId}
                    of={shown}
                    banded={shown === "study" && !!viewOf(study).banded}
                  />
                )
              )}
            </Suspense>
          </Tabs.Panel>
        </Tabs>
      </Paper>
    </div>
  );
}
