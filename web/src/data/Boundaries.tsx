import { Box, Flex, NavLink, Paper, Text, Title } from "@mantine/core";
import { useMemo } from "react";
import { Link, useSearchParams } from "react-router";

import type { Schemas } from "../api/client";
import { AreaLayer, MapView, OutlineLayer, PlaceSearch, useAreas, useTileset } from "../map";
import { counted } from "../ui/words";

const LAND = ["#b9d8e1"];
// A first look need not fetch the names of a whole nation's areas.
const MOST_AT_FIRST = 25_000;

/** The levels, with a map of the one that the address names. */
export function Boundaries({ dataset }: { dataset: Schemas["Dataset"] }) {
  const { id, levels } = dataset;
  const asked = useSearchParams()[0].get("level");
  const shown =
    levels.find((one) => one.name === asked) ??
    levels.findLast((one) => one.areas <= MOST_AT_FIRST) ??
    levels[0];
  const above = shown && levels[levels.indexOf(shown) - 1];
  const bounds = useTileset(id, shown?.name).data?.bounds;
  const areas = useAreas(id, shown?.name).data;
  const classes = useMemo(() => new Uint8Array(shown?.areas ?? 0), [shown?.areas]);
  if (!shown) return null;
  const tooltip = (row: number) =>
    [...new Set([areas?.labels[row], areas?.ids[row]])].filter(Boolean).join(" · ");
  return (
    <Paper style={{ overflow: "hidden" }}>
      <Flex h={400}>
        <Box component="nav" aria-label="Levels" w={240} p="sm" style={{ overflowY: "auto" }}>
          <Title order={2} px="sm" pt={4}>
            Levels
          </Title>
          <Text size="sm" c="dimmed" px="sm" mb="xs">
            Coarsest first.
          </Text>
          {levels.map((level) => (
            <NavLink
              key={level.name}
              component={Link}
              to={`?${new URLSearchParams({ level: level.name })}`}
              replace
              active={level === shown}
              aria-current={level === shown || undefined}
              label={level.name}
              description={counted(level.areas, "area")}
              bdrs="md"
              style={{ overflowWrap: "anywhere" }}
            />
          ))}
        </Box>
        <Box flex={1} miw={0}>
          <MapView label={`Map of ${shown.name}`} bounds={bounds}>
            <AreaLayer
              datasetId={id}
              level={shown.name}
              classes={classes}
              palette={LAND}
              opacity={0.8}
              tooltip={areas && tooltip}
            />
            <OutlineLayer datasetId={id} level={(above ?? shown).name} />
            <PlaceSearch datasetId={id} />
          </MapView>
        </Box>
      </Flex>
    </Paper>
  );
}
