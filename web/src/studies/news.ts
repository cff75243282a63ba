import { useEffect, useRef } from "react";

import type { Schemas } from "../api/client";
import { useStudies } from "../api/queries";
import { tell } from "../ui/messages";
import { counted } from "../ui/words";

/** Says when a study that was seen running has finished, on whatever page the user is by then. */
export function useNewsOfStudies() {
  const studies = useStudies(100).data;
  const running = useRef(new Set<number>());
  useEffect(() => {
    for (const study of studies ?? []) {
      if (!study.finished) running.current.add(study.id);
      else if (running.current.delete(study.id)) announce(study);
    }
  }, [studies]);
}

function announce({ name, state, cancelled, error, warnings }: Schemas["StudyStatus"]) {
  if (cancelled) tell("info", `“${name}” was cancelled.`);
  else if (state === "F") tell("error", `“${name}” failed. ${error}`);
  else if (!warnings.length) tell("success", `“${name}” has finished.`);
  else tell("warning", `“${name}” has finished, with ${counted(warnings.length, "warning")}.`);
}
