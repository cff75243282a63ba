import { Paper, VisuallyHidden } from "@mantine/core";
import { Check } from "lucide-react";
import { Link } from "react-router";

import { STEPS, type Step } from "./navigation";

const STATES = { done: "done", "to do": "to do", faulty: "has errors" } as const;

interface Props {
  steps: readonly Step[];
  current: Step;
  stateOf: (step: Step) => keyof typeof STATES;
  /** Whether the states await the server's answer. */
  checking: boolean;
}

export function StepBar({ steps, current, stateOf, checking }: Props) {
  return (
    <Paper component="nav" aria-label="Steps" data-loading={checking || undefined}>
      <ol className="form-steps">
        {steps.map((step, i) => {
          const state = stateOf(step);
          return (
            <li key={step}>
              <Link
                to={`/new/${step}`}
                aria-current={step === current ? "step" : undefined}
                data-state={state}
              >
                <span className="form-step-mark" aria-hidden>
                  {state === "done" ? <Check size={13} strokeWidth={3} /> : null}
                  {state === "faulty" ? "!" : state === "to do" && i + 1}
                </span>
                {STEPS[step]}
                <VisuallyHidden>({STATES[state]})</VisuallyHidden>
              </Link>
            </li>
          );
        })}
      </ol>
    </Paper>
  );
}
