import { Group, Loader, Text } from "@mantine/core";

import { counted, whole } from "../ui/words";
import { useChooser } from "./context";
import type { ChoiceSummary } from "./summary";
import { Swatch } from "./Swatch";

/** The areas and people that the study would get: in all, and as the map's legend. */
export function Tally({ summary, busy }: { summary?: ChoiceSummary; busy: boolean }) {
  const { banded, recipe } = useChooser();
  const { areas, people, year, bands } = summary ?? { areas: 0, bands: [] };
  return (
    <div data-testid="tally" aria-busy={busy} data-loading={busy || undefined}>
      <Group gap="xs" justify="space-between" wrap="nowrap">
        <Text size="sm" fw={600} role="status">
          {summary || !busy ? counted(areas, "area") : "Counting…"}
          {areas > 0 && people != null && `, ${counted(Math.round(people), "person", "people")}`}
        </Text>
        <Loader size={12} aria-hidden style={{ visibility: busy ? "visible" : "hidden" }} />
      </Group>
      <Text size="xs" c="dimmed">
        Level: {recipe.level}
        {areas > 0 && year && `. People of all ages in ${year}`}
      </Text>
      {banded && bands.length > 0 && (
        <table className="chooser-tally" aria-label="Areas and people by band">
          <Text component="thead" c="dimmed">
            <tr>
              <th scope="col">Band</th>
              <th scope="col">Areas</th>
              <th scope="col">People</th>
            </tr>
          </Text>
          <tbody>
            {bands.map((band, i) => (
              <tr key={i}>
                <th scope="row">
                  <Group gap={6}>
                    <Swatch band={i + 1} />
                    {i + 1}
                  </Group>
                </th>
                <td>{whole(band.areas)}</td>
                <td>{band.people !== null && whole(band.people)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </div>
  );
}
