import type { Draft } from "./draft";
import type { Setting } from "./faults";
import type { Path } from "./navigation";
import type { Check } from "./useCheck";
import type { Change, Replace } from "./useDraft";

/** What every step is given. */
export interface Form extends Setting {
  draft: Draft;
  change: Change;
  replace: Replace;
  check: Check;
  /** The message to show beside a field, for itself or anything within it. */
  error: (...path: Path) => string | undefined;
}

export interface StepProps {
  form: Form;
}
