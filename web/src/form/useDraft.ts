import { useCallback, useEffect, useState } from "react";

import type { Draft } from "./draft";
import { keep } from "./storage";

export type Change = (change: Partial<Draft> | ((draft: Draft) => Draft)) => void;

/** What was last done to the draft as a whole, and the draft from before it. */
export interface Notice {
  text: string;
  warnings?: readonly string[];
  before?: Draft;
}

export type Replace = (draft: Draft, text: string, warnings?: readonly string[]) => void;

/** The user's draft, kept in this browser at every change. */
export function useDraft(user: string, first: () => { draft: Draft; notice?: Notice }) {
  const [{ draft, notice }, setState] = useState<{ draft: Draft; notice?: Notice }>(first);
  const [kept, setKept] = useState(true);
  useEffect(() => void keep(user, draft).then(setKept), [user, draft]);

  // An edit ends the offer to undo, which would take the edit with it.
  const change: Change = useCallback(
    (how) =>
      setState(({ draft }) => ({
        draft: typeof how === "function" ? how(draft) : { ...draft, ...how },
      })),
    [],
  );
  const see = useCallback(
    (steps: readonly string[]) =>
      setState(({ draft, notice }) => ({
        notice,
        draft: { ...draft, seen: [...new Set([...draft.seen, ...steps])] },
      })),
    [],
  );
  const replace: Replace = useCallback(
    (draft, text, warnings) =>
      setState((old) => ({ draft, notice: { text, warnings, before: old.draft } })),
    [],
  );
  const undo = () => setState((old) => ({ draft: old.notice?.before ?? old.draft }));
  return { draft, kept, notice, change, see, replace, undo };
}
