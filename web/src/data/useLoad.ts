import { useWindowEvent } from "@mantine/hooks";
import { useMutation, useQuery } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import { useNavigate } from "react-router";

import { api, ApiError, ok, type Schemas } from "../api/client";
import { queries } from "../api/queries";
import { tell } from "../ui/messages";
import type { Picked } from "./picked";
import { checkOf } from "./queries";
import type { Uploads } from "./uploads";

/** A proxy's answer when a long check outlasts its patience. The load itself checks too. */
const timedOut = (error: unknown) => error instanceof ApiError && error.status === 504;

/** Uploads and checks the files. If nothing is wrong it starts the load, and goes to its page. */
export function useLoad(
  dataset: Schemas["DatasetSpec"],
  files: Picked,
  uploads: Uploads,
  checksAtOnce: boolean,
) {
  const navigate = useNavigate();
  const running = useRef<AbortController>(null);
  const checking = checkOf(dataset, files, uploads);
  const check = useQuery({ ...checking, enabled: checksAtOnce });

  async function send(signal: AbortSignal) {
    signal.onabort = () => void queries.cancelQueries({ queryKey: checking.queryKey });
    const ids = await uploads.send(files, signal);
    // A problem such as a missing grant can go away while the files stay the same.
    const staleTime = check.data?.problems.length ? 0 : Infinity;
    const checked = await queries.fetchQuery({ ...checking, staleTime }).catch((error: Error) => {
      if (!timedOut(error)) throw error;
    });
    signal.throwIfAborted();
    if (checked?.problems.length) return null;
    const made = await ok(api.POST("/api/v1/datasets", { body: { ...dataset, uploads: ids } }));
    uploads.forget(files.values());
    return made;
  }

  const load = useMutation({
    mutationFn: send,
    onSuccess: () => void queries.invalidateQueries({ queryKey: ["datasets"] }),
    onError: (_error, signal) => {
      if (signal.aborted) tell("info", "The upload was stopped. Nothing was loaded.");
    },
    onSettled: () => (running.current = null),
    meta: { showsOwnError: true },
  });

  useEffect(() => () => running.current?.abort(), []);
  useWindowEvent("beforeunload", (event) => load.isPending && event.preventDefault());

  return {
    start() {
      // A double click's second half comes before the button has been drawn as disabled.
      if (running.current) return;
      running.current = new AbortController();
      load.mutate(running.current.signal, {
        onSuccess: (made) => made && void navigate(`/data/${made.id}`),
      });
    },
    stop: () => running.current?.abort(),
    busy: load.isPending || !!load.data,
    checking: check.isFetching,
    checked: check.data,
    error: load.variables?.aborted
      ? null
      : (load.error ?? (timedOut(check.error) ? null : check.error)),
  };
}
