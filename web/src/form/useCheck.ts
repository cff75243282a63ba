import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useMemo } from "react";

import { api, ok } from "../api/client";
import { isEmptyChoice } from "../areas";
import { datasetOf } from "./datasets";
import { readsFiles, studyOf, type Draft, type Study } from "./draft";
import { missingFiles, ownFaults, together, type Setting } from "./faults";
import { uploadsOf } from "./files";
import type { Step } from "./navigation";

const PAUSE_MS = 300;

/** The body that submits a draft. It names the version shown, though a newer one may be loaded. */
export function submissionOf(draft: Draft, dataset: Setting["dataset"]) {
  const study = studyOf({ ...draft, dataset_version: dataset?.version ?? draft.dataset_version });
  return { ...study, uploads: uploadsOf(study, draft.uploads), project: draft.project };
}

/** The check does not look ids up, so one stands for a list of any length. */
function brief(area: Study["study_area"]): Study["study_area"] {
  if (area && isEmptyChoice(area)) return { level: area.level };
  return area && { ...area, ids: area.ids?.slice(0, 1), areas: area.areas?.slice(0, 1) };
}

/** With stand-ins for blanks, at which the server would stop before it opened the dataset. */
function question(draft: Draft, datasets: Setting["datasets"]): Study {
  const asked = {
    ...draft,
    name: draft.name.trim() || "Unnamed",
    study_area: brief(draft.study_area),
    comparison_area: brief(draft.comparison_area),
  };
  return submissionOf(asked, datasetOf(datasets, draft));
}

/** What is wrong with the draft. The server is asked after each pause, and at each step. */
export function useCheck(draft: Draft, setting: Setting, step: Step) {
  const [paused] = useDebouncedValue(draft, PAUSE_MS);
  const body = useMemo(() => question(paused, setting.datasets), [paused, setting.datasets]);
  const askable = readsFiles(draft)
    ? !!(body.diseasepop ?? body.satscan?.[1])
    : !!body.geography && !!setting.dataset;
  const check = useQuery({
    queryKey: ["study-check", body, step],
    queryFn: ({ signal }) => ok(api.POST("/api/v1/study-checks", { body, signal })),
    enabled: askable,
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const answer = askable ? check.data : undefined;
  const pending = paused !== draft || check.isFetching;
  const study = studyOf(draft);
  const served = answer?.faults ?? [];
  // An answer about earlier uploads says nothing of those that replaced them.
  const current = paused.uploads === draft.uploads && !check.isPlaceholderData;
  const missing = missingFiles(study, draft.uploads, current ? served : []);
  return {
    faults: together([...ownFaults(draft, study, setting)], missing, served),
    missing,
    warnings: answer?.warnings ?? [],
    pending,
    error: askable ? check.error : null,
    again: check.refetch,
  };
}

export type Check = ReturnType<typeof useCheck>;
