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
          <Title order={2}>How to get a dataset.toml</Title>
          <Text size="sm">
            It is a short text file that says which of your files hold the boundaries, the
            population and the cases. This command looks through a folder and writes one:
          </Text>
          <Code block>smallarea init FOLDER</Code>
          <Text size="sm">Or copy the example into a text editor, and change the names.</Text>
          <Text size="sm" c="dimmed">
            Boundaries may be shapefiles, GeoJSON, GeoPackage or GeoParquet. Tables may be CSV,
            Excel, dBase or Parquet. The server deletes the uploaded files once they are loaded.
          </Text>
        </Stack>
        <Code block data-testid="example" style={{ whiteSpace: "pre-wrap" }}>
          {EXAMPLE}
        </Code>
      </SimpleGrid>
    </Paper>
  );
}
