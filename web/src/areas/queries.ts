import { queryOptions, skipToken, useQuery } from "@tanstack/react-query";

import { api, ok, type Schemas } from "../api/client";
import { ofDataset, ofStudy, useDataset } from "../api/queries";
import {
  fingerprint,
  sameName,
  uploadsFor,
  type AreaChoice,
  type Role,
  type Uploads,
} from "./choices";
import { asGeoJson } from "./shapes";

export type Preview = Schemas["SelectionPreview"];

/** A dataset never changes, and comparing replies of national size is slow. */
const FIXED = { staleTime: Infinity, structuralSharing: false } as const;

export const previewQuery = (datasetId: number, choice: AreaChoice, uploads: Uploads, of: Role) =>
  queryOptions({
    ...FIXED,
    queryKey: ["selection", datasetId, of, fingerprint(choice, uploads)],
    queryFn: () =>
      ok(
        api.POST("/api/v1/datasets/{dataset_id}/selections", {
          params: { ...ofDataset(datasetId), query: { of } },
          body: { choice, uploads: uploadsFor(choice, uploads) },
        }),
      ),
    gcTime: 20_000,
  });

export function fileQuery(datasetId: number, choice: AreaChoice, uploads: Uploads) {
  const named = { level: choice.level, file: choice.file, crs: choice.crs };
  return queryOptions({
    ...FIXED,
    queryKey: ["area-file", datasetId, fingerprint(named, uploads)],
    queryFn: () =>
      ok(
        api.POST("/api/v1/datasets/{dataset_id}/area-files", {
          params: ofDataset(datasetId),
          body: { choice: named, uploads: uploadsFor(named, uploads) },
        }),
      ),
  });
}

/** There are none behind a table of cases that brings its own expected counts. */
export function usePeople(datasetId?: number, cases?: string, level?: string) {
  const dataset = useDataset(datasetId).data;
  const behind = dataset?.cases.find(({ name }) => sameName(name, cases ?? ""))?.population;
  return useQuery({
    ...FIXED,
    enabled: !!dataset?.population.some((one) => one.name === behind && !one.holds_expected),
    queryKey: ["people", datasetId, cases, level],
    queryFn:
      datasetId === undefined || !cases || !level
        ? skipToken
        : () =>
            ok(
              api.GET("/api/v1/datasets/{dataset_id}/people", {
                params: { ...ofDataset(datasetId), query: { cases, level } },
              }),
            ),
  });
}

async function fetchStudyAreas(studyId: number, of: Role) {
  const params = { ...ofStudy(studyId), query: { of } };
  const reply = await ok(api.GET("/api/v1/studies/{study_id}/areas", { params }));
  return { ...reply, shapes: asGeoJson(reply.shapes.features) };
}

export type StudyAreas = Awaited<ReturnType<typeof fetchStudyAreas>>;

/** A stored study's areas. `rows` are positions in `level`; `bands` and `sites` run beside them. */
export function useStudyAreas(studyId: number | null | undefined, of: Role = "study") {
  return useQuery({
    ...FIXED,
    queryKey: ["study-areas", studyId, of],
    queryFn: studyId == null ? skipToken : () => fetchStudyAreas(studyId, of),
  });
}
