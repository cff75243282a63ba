import { useLocalStorage } from "@mantine/hooks";
import { skipToken, useMutation, useQuery } from "@tanstack/react-query";

import { api, ApiError, ok, type Schemas } from "../api/client";
import { ofStudy, POLL_MS, useMe } from "../api/queries";

export type Options = Schemas["ExportOptions"];

/** The user's last build of a study's ZIP. The browser remembers its id and its options. */
export function useBuild(study: Schemas["StudyStatus"]) {
  const [last, remember, forget] = useLocalStorage<{ id: number; options: Options } | undefined>({
    // Another server at this address may use the same number for another study.
    key: `smallarea export ${study.id} ${study.created_at} ${useMe().data?.name}`,
    getInitialValueInEffect: false,
  });

  async function fetchStatus(export_id: number) {
    const params = { path: { study_id: study.id, export_id } };
    try {
      return await ok(api.GET("/api/v1/studies/{study_id}/exports/{export_id}", { params }));
    } catch (error) {
      // It is over a week old, or was built under another rule of masking.
      if (!(error instanceof ApiError && error.status === 404)) throw error;
      forget();
      return null;
    }
  }

  const status = useQuery({
    queryKey: ["export", study.id, last?.id],
    queryFn: last ? () => fetchStatus(last.id) : skipToken,
    refetchInterval: ({ state }) => (state.data?.finished === false ? POLL_MS / 2 : false),
  });
  const start = useMutation({
    mutationFn: (body: Options) =>
      ok(api.POST("/api/v1/studies/{study_id}/exports", { params: ofStudy(study.id), body })),
    onSuccess: ({ id }, options) => remember({ id, options }),
    meta: { showsOwnError: true },
  });
  return { options: last?.options, status, start };
}
