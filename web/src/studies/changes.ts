import { useMutation } from "@tanstack/react-query";

import { api, ok, type Schemas } from "../api/client";
import { ofStudy, queries, useMay, useMe } from "../api/queries";

export function useMayChange(study: Schemas["StudyStatus"]): boolean {
  const me = useMe().data;
  return useMay("analyst") && (me?.role === "owner" || me?.name === study.user);
}

export function useCancel(study: Schemas["StudyStatus"]) {
  return useMutation({
    mutationFn: () =>
      ok(api.POST("/api/v1/studies/{study_id}/cancel", { params: ofStudy(study.id) })),
    onSuccess: () => queries.invalidateQueries({ queryKey: ["studies"] }),
  });
}
