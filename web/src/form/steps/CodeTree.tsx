import {
  ActionIcon,
  Box,
  Checkbox,
  Chip,
  Group,
  Paper,
  SegmentedControl,
  Stack,
  Text,
  TextInput,
} from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { useQuery } from "@tanstack/react-query";
import { ChevronDown, ChevronRight, Search } from "lucide-react";
import { useState } from "react";

import type { Schemas } from "../../api/client";
import { Failure } from "../../ui/states";
import { codesQuery, MOST_FOUND, sameCode, systemsFor, type System } from "../codes";
import { named, type Dataset } from "../datasets";
import { codesOf, type Investigation } from "../draft";

const LABELS: Record<System, string> = {
  icd10: "ICD-10",
  icd9: "ICD-9",
  seer: "SEER",
  iccc: "Childhood",
};

interface Props {
  dataset: Dataset;
  investigation: Investigation;
  edit: (changes: Partial<Investigation>) => void;
}

interface Choosing {
  system: System;
  has: (code: string) => boolean;
  toggle: (code: string) => void;
}

/** The classification to browse or search, and the dataset's own groups of codes. */
export function CodeTree({ dataset, investigation, edit }: Props) {
  const systems = systemsFor(named(dataset.cases, investigation.cases)?.coding);
  const [picked, setSystem] = useState<System>();
  const system = picked && systems.includes(picked) ? picked : systems[0];
  const [typed, setTyped] = useState("");
  const [query] = useDebouncedValue(typed.trim(), 200);
  const codes = codesOf(investigation);
  const has = (code: string) => codes.some((one) => sameCode(one, code));
  function toggle(code: string) {
    const next = has(code) ? codes.filter((one) => !sameCode(one, code)) : [...codes, code];
    edit({ codes: next.length ? next : undefined });
  }
  const groups = Object.entries(dataset.code_groups);
  return (
    <Paper component="section" aria-label="Find codes" p="md" miw={0}>
      <Stack gap="sm" h="100%">
        <Group gap="xs" wrap="nowrap">
          <TextInput
            type="search"
            aria-label="Search the codes"
            placeholder="Search by words or code"
            leftSection={<Search size={16} />}
            maxLength={200}
            value={typed}
            onChange={(event) => setTyped(event.target.value)}
            flex={1}
          />
          <SegmentedControl
            aria-label="Coding system"
            data={systems.map((value) => ({ value, label: LABELS[value] }))}
            value={system}
            onChange={(value) => setSystem(value as System)}
          />
        </Group>
        {groups.length > 0 && (
          <Group gap={6}>
            <Text size="xs" c="dimmed">
              The dataset&apos;s groups
            </Text>
            {groups.map(([name, members]) => (
              <Chip
                key={name}
                size="xs"
                checked={has(name)}
                onChange={() => toggle(name)}
                wrapperProps={{ title: members.join(", ") }}
              >
                {name}
              </Chip>
            ))}
          </Group>
        )}
        <Box key={`${system} ${query}`} flex="1 1 0px" mih={300} style={{ overflowY: "auto" }}>
          <Codes query={query} choosing={{ system, has, toggle }} covered={false} />
        </Box>
      </Stack>
    </Paper>
  );
}

interface BranchProps {
  choosing: Choosing;
  /** Whether a code above is chosen, which takes in all below it. */
  covered: boolean;
}

function Codes({ query, parent, ...branch }: BranchProps & { query?: string; parent?: string }) {
  const { system } = branch.choosing;
  const found = useQuery(codesQuery({ system, query, parent, limit: query ? MOST_FOUND : 1000 }));
  if (found.error) return <Failure error={found.error} retry={found.refetch} />;
  const note = (text: string) => (
    <Text role="status" size="sm" c="dimmed" py={4} pl={26} data-loading={!found.data || undefined}>
      {text}
    </Text>
  );
  if (!found.data) return note("Loading…");
  if (!found.data.length) return note("Nothing matches. Try fewer words, or the other system.");
  return (
    <>
      <ul className="form-codes">
        {found.data.map((code) => (
          <Code
            key={code.code}
            code={code}
            alone={!query && !parent && found.data.length === 1}
            {...branch}
          />
        ))}
      </ul>
      {query && found.data.length === MOST_FOUND && note("There are more: add a word.")}
    </>
  );
}

function Code({
  code: { code, title, has_children },
  choosing,
  covered,
  alone,
}: BranchProps & { code: Schemas["Code"]; alone: boolean }) {
  const [open, setOpen] = useState(alone);
  const checked = covered || choosing.has(code);
  const Chevron = open ? ChevronDown : ChevronRight;
  return (
    <li>
      <Group gap={4} wrap="nowrap" align="flex-start" pl={has_children ? 0 : 28}>
        {has_children && (
          <ActionIcon
            variant="subtle"
            color="gray"
            size={24}
            mt={1}
            aria-label={`Within ${code}`}
            aria-expanded={open}
            onClick={() => setOpen(!open)}
          >
            <Chevron size={16} />
          </ActionIcon>
        )}
        <Checkbox
          py={3}
          radius="sm"
          checked={checked}
          disabled={covered && !choosing.has(code)}
          onChange={() => choosing.toggle(code)}
          styles={{ label: { color: "inherit", paddingLeft: 8 } }}
          label={
            choosing.system === "seer" ? (
              title
            ) : (
              <>
                <b style={{ fontWeight: 600 }}>{code.replace(/^(icd9|iccc):/, "")}</b> {title}
              </>
            )
          }
        />
      </Group>
      {open && <Codes parent={code} choosing={choosing} covered={checked} />}
    </li>
  );
}
