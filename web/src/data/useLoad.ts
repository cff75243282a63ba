import { useWindowEvent } from "@mantine/hooks";
import { useMutation } from "@tanstack/react-query";
import { useEffect, useRef, useState } from "react";
import { useNavigate } from "react-router";

import { api, ok, type Schemas } from "../api/client";
import { queries } from "../api/queries";
import { upload } from "../api/upload";
import { tell } from "../ui/messages";
import type { Match } from "./matching";
import { checkUnchanged } from "./picked";

export const bytesOf = (matches: readonly Match[]) =>
  matches.reduce((sum, { file }) => sum + (file?.size ?? 0), 0);

/** Uploads the files one by one, starts the load, and goes to the new dataset's page. */
export function useLoad(dataset: Schemas["DatasetSpec"], matches: readonly Match[]) {
  const navigate = useNavigate();
  const [sent, setSent] = useState({ name: "", bytes: 0 });
  const running = useRef<AbortController>(null);

  async function send(signal: AbortSignal) {
    for (const { file } of matches) if (file) await checkUnchanged(file);
    const uploads: [string, string][] = [];
    for (const [i, { name, file }] of matches.entries()) {
      if (!file) continue;
      const before = bytesOf(matches.slice(0, i));
      const report = (fraction: number) => setSent({ name, bytes: before + fraction * file.size });
      report(0);
      const stored = await upload(file, report, signal).catch((error: Error) => {
        if (!signal.aborted) error.message = `Uploading ${name}: ${error.message}`;
        throw error;
      });
      uploads.push([name, stored.id]);
    }
    const body = { ...dataset, uploads: Object.fromEntries(uploads) };
    return ok(api.POST("/api/v1/datasets", { body }));
  }

  const load = useMutation({
    mutationFn: send,
    onSuccess: () => void queries.invalidateQueries({ queryKey: ["datasets"] }),
    onError: (_error, signal) => {
      if (signal.aborted) tell("info", "The upload was stopped. Nothing was loaded.");
    },
    meta: { showsOwnError: true },
  });

  useEffect(() => () => running.current?.abort(), []);
  useWindowEvent("beforeunload", (event) => load.isPending && event.preventDefault());

  return {
    start() {
      running.current = new AbortController();
      load.mutate(running.current.signal, { onSuccess: ({ id }) => navigate(`/data/${id}`) });
    },
    stop: () => running.current?.abort(),
    sent: load.isPending ? sent : null,
    error: load.variables?.aborted ? null : load.error,
  };
}
