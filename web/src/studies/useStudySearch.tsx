import { Button, Stack, Text } from "@mantine/core";
import { useState } from "react";

import type { Schemas } from "../api/client";
import { useStudies } from "../api/queries";
import { typeTitle } from "../studyTypes/declared";
import { Failure } from "../ui/states";
import { whole } from "../ui/words";

const AT_A_TIME = 50;

function matches(study: Schemas["StudyStatus"], sought: string): boolean {
  const text = [study.id, study.name, typeTitle(study.type), study.user, study.project].join(" ");
  const words = sought.toLowerCase().split(/\s+/);
  return words.every((word) => text.toLowerCase().includes(word));
}

/** The newest studies that have every word sought, and what leads on to the older ones. */
export function useStudySearch(sought: string) {
  const query = useStudies();
  const [most, setMost] = useState(AT_A_TIME);
  const fetched = query.data ?? [];
  const found = fetched.filter((study) => matches(study, sought));
  const mustFetch = found.length <= most;

  function showOlder() {
    if (mustFetch) void query.fetchNextPage();
    setMost(Math.min(most, found.length) + AT_A_TIME);
  }

  const older = (!mustFetch || query.hasNextPage) && (
    <Stack align="center" gap="xs">
      {mustFetch && (
        <Text size="sm" c="dimmed" role="status">
          This covers only the newest {whole(fetched.length)} studies.
        </Text>
      )}
      {query.isFetchNextPageError && <Failure error={query.error} />}
      <Button variant="default" loading={query.isFetchingNextPage} onClick={showOlder}>
        Show older studies
      </Button>
    </Stack>
  );
  return { query, shown: found.slice(0, most), older };
}
