import { ActionIcon, Group, Pagination, Stack, Text } from "@mantine/core";
import { X } from "lucide-react";
import { useState } from "react";

import { BandLimits, RADII } from "./BandLimits";
import type { Source, Way } from "./choices";
import { useChooser } from "./context";
import { LateInput } from "./LateInput";
import { placeText } from "./typed";

const PER_PAGE = 10;

export function SitesEditor({ way, onChange }: { way: Way; onChange: (changes: Way) => void }) {
  const { banded } = useChooser();
  const sources = way.sources ?? [];
  const pages = Math.ceil(sources.length / PER_PAGE);
  const [wanted, setPage] = useState(1);
  const page = Math.min(wanted, pages);
  const first = (page - 1) * PER_PAGE;

  function row(source: Source, i: number) {
    const set = (changes: Source) =>
      onChange({ sources: sources.with(i, { ...source, ...changes }) });
    return (
      <div key={i}>
        <Group gap={6} wrap="nowrap">
          <LateInput
            flex={3}
            maxLength={500}
            aria-label={`Name of site ${i + 1}`}
            placeholder={source.postcode ?? `Site ${i + 1}`}
            value={source.name}
            onChange={(name) => set({ name })}
          />
          {banded && (
            <LateInput
              flex={2}
              maxLength={500}
              aria-label={`Group of site ${i + 1}`}
              placeholder="No group"
              value={source.group}
              onChange={(group) => set({ group })}
            />
          )}
          <ActionIcon
            size="sm"
            variant="subtle"
            color="gray.7"
            aria-label={`Remove site ${i + 1}`}
            disabled={sources.length === 1}
            onClick={() => onChange({ sources: sources.toSpliced(i, 1) })}
          >
            <X size={14} />
          </ActionIcon>
        </Group>
        <Text size="xs" c="dimmed" pl={11} truncate>
          {placeText(source)}
        </Text>
      </div>
    );
  }

  return (
    <>
      <BandLimits
        kind={RADII}
        values={way.radii_km ?? []}
        onChange={(radii_km) => onChange({ radii_km })}
      />
      <Stack gap={4}>
        <Text size="xs" fw={500}>
          {banded ? "Sites, and their groups for results by group" : "Sites"}
        </Text>
        {sources.slice(first, first + PER_PAGE).map((source, i) => row(source, first + i))}
        {pages > 1 && (
          <Pagination
            size="xs"
            total={pages}
            value={page}
            onChange={setPage}
            getControlProps={(control) => ({ "aria-label": `The ${control} sites` })}
          />
        )}
      </Stack>
    </>
  );
}
