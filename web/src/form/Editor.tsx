import { Box, Button, Group, Text, Title, VisuallyHidden } from "@mantine/core";
import { ArrowLeft, ArrowRight, Undo2 } from "lucide-react";
import { useEffect, useRef } from "react";
import { Link, Navigate, useLocation, useParams } from "react-router";

import type { Schemas } from "../api/client";
import { Page } from "../ui/Page";
import { Actions } from "./Actions";
import { bringsExpected, datasetOf, withDefaults, type Dataset } from "./datasets";
import { BLANK } from "./draft";
import type { Form } from "./form";
import { Notices } from "./Notices";
import { StepBar } from "./StepBar";
import { ALL_STEPS, RESET, startsWith, stepOf, STEPS, stepsOf, type Step } from "./navigation";
import { AreaStep } from "./steps/AreaStep";
import { Comparison } from "./steps/Comparison";
import { Details } from "./steps/Details";
import { Investigations } from "./steps/Investigations";
import { Methods } from "./steps/Methods";
import { Review } from "./steps/Review";
import { Run } from "./steps/Run";
import type { Recalled } from "./storage";
import { useCheck } from "./useCheck";
import { useDraft } from "./useDraft";

const OUTDATED = "Your draft was made by another version of smallarea, and could not be read.";

const HINTS: Partial<Record<Step, string>> = {
  "study-area": "The study area is where risks are estimated.",
  "comparison-area":
    "The comparison area's rates give the expected counts. Leave it whole unless you have a reason.",
};

interface Props {
  me: Schemas["User"];
  datasets: readonly Dataset[];
  recalled: Recalled;
}

export function Editor({ me, datasets, recalled }: Props) {
  const { draft, kept, notice, change, see, replace, undo } = useDraft(me.name, () => ({
    draft: withDefaults(recalled.draft ?? BLANK, datasets),
    notice: recalled.outdated ? { text: OUTDATED } : undefined,
  }));
  const asked = useParams().step ?? "details";
  const { search, state } = useLocation();
  const steps = stepsOf(draft);
  const step = steps.find((one) => one === asked) ?? "details";
  const setting = { me, datasets, dataset: datasetOf(datasets, draft) };
  const check = useCheck(draft, setting, step);

  const heading = useRef<HTMLHeadingElement>(null);
  const last = useRef(step);
  useEffect(() => {
    if (last.current === step) return;
    if (state !== RESET) see(step === "review" ? ALL_STEPS : [last.current]);
    last.current = step;
    scrollTo(0, 0);
    heading.current?.focus({ preventScroll: true });
  }, [step, state, see]);

  const isSeen = (one: Step) => step === "review" || draft.seen.includes(one);
  const shown = check.faults.filter(({ blank, path }) => !blank || isSeen(stepOf(path)));
  const error: Form["error"] = (...start) =>
    shown.find(({ path }) => startsWith(path, start))?.message;
  const form: Form = { ...setting, draft, change, replace, check, error };
  const stateOf = (one: Step) => {
    if (shown.some(({ path }) => stepOf(path) === one)) return "faulty";
    return one !== "review" && isSeen(one) ? "done" : "to do";
  };
  const isCompared =
    !draft.comparison_rates && !bringsExpected(setting.dataset, draft.investigations[0]?.cases);
  const [back, next] = [-1, 1].map((way) => steps[steps.indexOf(step) + way]);

  return (
    <Page title="New study" wide actions={<Actions form={form} />}>
      {step !== asked && <Navigate to={{ pathname: "/new", search }} replace />}
      <StepBar steps={steps} current={step} stateOf={stateOf} checking={check.pending} />
      <Notices form={form} kept={kept} notice={notice} />
      <VisuallyHidden>
        <Title order={2} ref={heading} tabIndex={-1}>
          {STEPS[step]}
        </Title>
      </VisuallyHidden>
      <Box className="form-step">
        {step === "details" && <Details form={form} />}
        {step === "study-area" && <AreaStep form={form} role="study" />}
        {step === "comparison-area" && <Comparison form={form} />}
        {step === "investigations" && <Investigations form={form} />}
        {step === "methods" && <Methods form={form} />}
        {step === "review" && <Review form={form} />}
      </Box>
      <Group className="form-foot" gap="xs" wrap="nowrap">
        <Group role="status" gap="xs" flex={1} miw={0} wrap="nowrap">
          <Text size="sm" c={notice ? undefined : "dimmed"} fw={notice && 500} lineClamp={2}>
            {notice?.text ?? (step === "comparison-area" && !isCompared ? "" : HINTS[step])}
          </Text>
          {notice?.before && (
            <Button
              variant="light"
              size="xs"
              flex="none"
              leftSection={<Undo2 size={14} />}
              onClick={undo}
            >
              Undo that
            </Button>
          )}
        </Group>
        {back && (
          <Button
            component={Link}
            to={`/new/${back}`}
            variant="default"
            leftSection={<ArrowLeft size={16} />}
          >
            Back
          </Button>
        )}
        {next ? (
          <Button component={Link} to={`/new/${next}`} rightSection={<ArrowRight size={16} />}>
            Next
          </Button>
        ) : (
          <Run form={form} />
        )}
      </Group>
    </Page>
  );
}
