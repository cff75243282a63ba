import { Text } from "@mantine/core";
import { useQueries } from "@tanstack/react-query";

import { codesQuery, sameCode, systemOf, type System } from "../codes";

const MOST_TITLES = 4;

/** What a few codes mean. Many would be no help at a glance. */
export function CodeTitles({ codes, systems }: { codes: readonly string[]; systems: System[] }) {
  // SEER's groups are their own titles, and a site of ICD-O-3 does not mean what ICD-10's code does.
  const hasTitle = (code: string) => systemOf(code) !== "seer" && systems.includes(systemOf(code));
  const few = codes.length > MOST_TITLES ? [] : [...new Set(codes)].filter(hasTitle);
  const found = useQueries({
    queries: few.map((code) =>
      codesQuery({ system: systemOf(code), query: code.slice(0, 200), limit: 5 }),
    ),
  });
  const titled = few.flatMap((code, i) => {
    const title = found[i]?.data?.find((one) => sameCode(one.code, code))?.title;
    return title ? [{ code, title }] : [];
  });
  if (!titled.length) return null;
  return (
    <div>
      {titled.map(({ code, title }) => (
        <Text key={code} size="xs" c="dimmed" lineClamp={1}>
          <b>{code}</b> {title}
        </Text>
      ))}
    </div>
  );
}
