import { Code, Paper, SimpleGrid, Stack, Text, Title } from "@mantine/core";

const EXAMPLE = `[geography]
name = "Utopia"
levels = [{ name = "ward", file = "wards.shp", id = "code" }]

[[population]]
name = "residents"
file = "population.csv"  # area, year, sex, age, count
level = "ward"

[[cases]]
name = "cancers"
file = "cancers.csv"  # area, year, sex, age, code, count
level = "ward"
population = "residents"`;

export function DescriptionHelp() {
  return (
    <Paper p="lg">
      <SimpleGrid cols={{ base: 1, md: 2 }} spacing="lg">
        <Stack gap="xs">
          <Title order={2}>What the folder should hold</Title>
          <Text size="sm">
            The boundaries of your areas, a table of the people who live in them, and a table of
            cases. One file may hold both, or hold observed and expected counts. Files can be just
            as their publisher gives them.
          </Text>
          <Text size="sm">
            A dataset.toml, like this example, says which file is which. You need not write one. You
            can save the draft, and keep it with the files for next time.
          </Text>
          <Text size="sm" c="dimmed">
            Boundaries may be shapefiles, GeoJSON, TopoJSON, KML, GeoPackage or GeoParquet. Tables
            may be CSV, Excel, dBase, Parquet, Stata, SAS or SPSS. The server deletes the uploaded
            files once they are loaded, or when you leave this page.
          </Text>
        </Stack>
        <Code block data-testid="example" style={{ whiteSpace: "pre-wrap" }}>
          {EXAMPLE}
        </Code>
      </SimpleGrid>
    </Paper>
  );
}
