import { Box, Button, CloseButton, Group, Select, Stack, Text } from "@mantine/core";
import { Shapes } from "lucide-react";
import type { ReactNode } from "react";

import { ApiError } from "../api/client";
import { Empty, Failure, Warnings } from "../ui/states";
import { counted } from "../ui/words";
import { kindOf, trimmed, type Way } from "./choices";
import type { Answer } from "./combine";
import { BANDS, useChooser } from "./context";
import { CornersButton } from "./CornersButton";
import { FileEditor } from "./FileEditor";
import { isWay, withChanged, without, type Step, type WayStep } from "./recipe";
import { SitesEditor } from "./SitesEditor";
import { UploadButton } from "./UploadButton";

/** What has chosen the areas, each with its settings. */
export function Steps() {
  const { recipe, outcome } = useChooser();
  const shown = recipe.steps.filter((step) => isWay(step) || outcome?.edits.has(step.id));
  return (
    <Box flex={1} mih={0} style={{ overflowY: "auto" }}>
      {shown.map((step) =>
        isWay(step) ? (
          <WayCard key={step.id} step={step} />
        ) : (
          <Card
            key={step.id}
            step={step}
            title={`${counted(outcome?.edits.get(step.id) ?? 0, "area")} changed by hand`}
          />
        ),
      )}
      {!shown.length && (
        <Empty icon={Shapes} title="Nothing chosen yet">
          Click areas, draw on the map, add a site, or upload a list of areas or a zipped shapefile.
        </Empty>
      )}
    </Box>
  );
}

function Card({ step, title, children }: { step: Step; title: string; children?: ReactNode }) {
  const { session } = useChooser();
  return (
    <Stack gap={8} p="sm" role="group" aria-label={title} className="chooser-step">
      <Group justify="space-between" wrap="nowrap" gap="xs">
        <Text size="sm" fw={600} style={{ overflowWrap: "anywhere" }}>
          {title}
        </Text>
        <CloseButton
          size="sm"
          aria-label={`Remove: ${title}`}
          onClick={() => session.change((recipe) => without(recipe, step))}
        />
      </Group>
      {children}
    </Stack>
  );
}

function titleOf(way: Way): string {
  return {
    all: "Every area",
    list: counted((way.ids ?? way.areas ?? []).length, "listed area"),
    polygon: "Polygon",
    sites: `Round ${counted(way.sources?.length ?? 0, "site")}`,
    file: way.file ?? "",
  }[kindOf(way)];
}

function WayCard({ step }: { step: WayStep }) {
  const { session, outcome, banded } = useChooser();
  const { way } = step;
  const kind = kindOf(way);
  const answer = outcome?.answers.find((one) => one.step.id === step.id);
  const set = (changes: Partial<WayStep>) =>
    session.change((recipe) => withChanged(recipe, { ...step, ...changes }));
  const onChange = (changes: Way) => set({ way: trimmed({ ...way, ...changes }) });
  const gone = answer?.error instanceof ApiError && answer.error.status === 404;

  if (kind === "file" && (gone || !Object.keys(step.uploads).length))
    return (
      <Card step={step} title={titleOf(way)}>
        <Failure error="This file is needed again. A study file only names it, and an upload lasts a day. Its settings are kept." />
        <UploadButton replaces={step}>Choose the file</UploadButton>
      </Card>
    );
  return (
    <Card step={step} title={titleOf(way)}>
      {answer?.error && <Refusal answer={answer} />}
      {kind === "sites" && <SitesEditor way={way} onChange={onChange} />}
      {kind === "file" && <FileEditor step={step} onChange={onChange} />}
      {kind === "list" && way.sources && (
        <>
          <Text size="xs" c="dimmed">
            The list decides the areas and their bands. It comes with{" "}
            {counted(way.sources.length, "site")}.
          </Text>
          <Button
            size="xs"
            variant="default"
            onClick={() => onChange({ areas: null, radii_km: way.radii_km ?? [2, 5, 10] })}
          >
            Draw the bands afresh round the sites
          </Button>
        </>
      )}
      {(kind === "polygon" || (kind === "all" && step.band > 1)) && (
        <Group gap="xs">
          {banded && (
            <Select
              size="xs"
              w={100}
              aria-label={`Band of: ${titleOf(way)}`}
              data={BANDS}
              value={String(step.band)}
              onChange={(band) => set({ band: Number(band) })}
            />
          )}
          {way.polygon && (
            <CornersButton corners={way.polygon} onChange={(polygon) => onChange({ polygon })}>
              Edit its {counted(way.polygon.length, "corner")}
            </CornersButton>
          )}
        </Group>
      )}
      <Warnings warnings={answer?.preview?.warnings ?? []} />
    </Card>
  );
}

function Refusal({ answer: { error } }: { answer: Answer }) {
  const { session, recipe } = useChooser();
  const passing = error instanceof ApiError && (error.status === 0 || error.status >= 500);
  return (
    <Failure
      title={recipe.steps.length > 1 ? "This adds no area" : undefined}
      error={error ?? ""}
      retry={passing ? session.retry : undefined}
    />
  );
}
