import { Button } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Play } from "lucide-react";
import { useNavigate } from "react-router";

import { api, ok } from "../../api/client";
import { queries } from "../../api/queries";
import { endSessions } from "../../areas";
import { BLANK, type Draft } from "../draft";
import type { StepProps } from "../form";
import { keep } from "../storage";
import { submissionOf } from "../useCheck";

const keys = new WeakMap<Draft, string>();

/** The same for as long as the draft is, so that sending it twice makes one study. */
function keyOf(draft: Draft): string {
  // Not randomUUID, which a page served over plain HTTP does not have.
  const key = keys.get(draft) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  keys.set(draft, key);
  return key;
}

export function Run({ form: { draft, dataset, me, check } }: StepProps) {
  const navigate = useNavigate();
  const run = useMutation({
    mutationFn: () =>
      ok(
        api.POST("/api/v1/studies", {
          params: { header: { "idempotency-key": keyOf(draft) } },
          body: submissionOf(draft, dataset),
        }),
      ),
    onSuccess: async ({ id }) => {
      endSessions();
      await keep(me.name, { ...BLANK, geography: draft.geography, project: draft.project });
      void queries.invalidateQueries({ queryKey: ["studies"] });
      await navigate(`/studies/${id}`);
    },
    onError: () => void check.again(),
  });
  return (
    <Button
      leftSection={<Play size={16} />}
      disabled={check.faults.length > 0}
      loading={run.isPending || run.isSuccess}
      onClick={() => run.mutate()}
    >
      Run the study
    </Button>
  );
}
