import { keepPreviousData, queryOptions, skipToken, useQuery } from "@tanstack/react-query";

import { api, asBytes, ok, type Schemas } from "../api/client";
import type { Corrections } from "./corrections";
import { checkUnchanged, identity, type Picked } from "./picked";
import type { Uploads } from "./uploads";

// First rows and problems quote records, so the page keeps them only while it shows them.
const WHILE_SHOWN = { staleTime: Infinity, gcTime: 0 };

const keyOf = (files: Picked) => [...files].map(([name, file]) => [name, identity(file)]);

/** What a dataset.toml says, from its file or its text. */
export function useDescription(source: File | string | undefined) {
  return useQuery({
    queryKey: ["dataset-file", source instanceof File ? identity(source) : source],
    queryFn: source
      ? async () => {
          if (source instanceof File) await checkUnchanged(source);
          const read = await ok(api.POST("/api/v1/dataset-files", asBytes(new Blob([source]))));
          // openapi-fetch widens a pair of years to a list.
          return read as Schemas["DatasetFile"];
        }
      : skipToken,
    ...WHILE_SHOWN,
  });
}

export function useDatasetDraft(files: Picked, corrections: Corrections, uploads: Uploads) {
  return useQuery({
    queryKey: ["dataset-draft", keyOf(files), corrections],
    async queryFn({ signal }) {
      const names = [...files.keys()];
      const wanted = await ok(api.POST("/api/v1/dataset-drafts/files", { body: { names } }));
      const ids = await uploads.send(
        new Map([...files].filter(([name]) => wanted.includes(name))),
        signal,
      );
      const body = { names, uploads: ids, corrections };
      return ok(api.POST("/api/v1/dataset-drafts", { body, signal }));
    },
    placeholderData: keepPreviousData,
    ...WHILE_SHOWN,
  });
}

export const checkOf = (dataset: Schemas["DatasetSpec"], files: Picked, uploads: Uploads) =>
  queryOptions({
    queryKey: ["dataset-check", keyOf(files), dataset],
    async queryFn({ signal }) {
      const body = { ...dataset, uploads: await uploads.send(files, signal) };
      return ok(api.POST("/api/v1/dataset-checks", { body, signal }));
    },
    retry: false,
    ...WHILE_SHOWN,
  });
