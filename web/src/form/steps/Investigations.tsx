import { Button, Group, Paper, Tabs } from "@mantine/core";
import { CircleAlert, Plus, Trash2 } from "lucide-react";
import { useSearchParams } from "react-router";

import { Failure } from "../../ui/states";
import { named } from "../datasets";
import { namesOf, takesRecords, type Investigation } from "../draft";
import type { StepProps } from "../form";
import { CodeTree } from "./CodeTree";
import { InvestigationFields } from "./InvestigationFields";
import { NeedsDataset } from "./NeedsDataset";

const MOST_INVESTIGATIONS = 50;

export function Investigations({ form }: StepProps) {
  const { draft, dataset, change, replace, check, error } = form;
  const [search, setSearch] = useSearchParams();
  const all = draft.investigations;
  const asked = Number(search.get("investigation") ?? 1) - 1;
  const number = all[asked] ? asked : 0;
  const current = all[number];
  if (!dataset || !current || !named(dataset.cases, all[0]?.cases)) return <NeedsDataset />;

  const names = namesOf(all);
  const show = (at: number) => setSearch({ investigation: String(at + 1) }, { replace: true });
  const edit = (changes: Partial<Investigation>) =>
    change((old) => ({
      ...old,
      investigations: old.investigations.map((one, i) =>
        i === number ? { ...one, ...changes } : one,
      ),
    }));
  function add(like: Investigation) {
    change({ investigations: [...all, { ...like, name: "", codes: undefined }] });
    show(all.length);
  }
  function remove() {
    replace({ ...draft, investigations: all.toSpliced(number, 1) }, `Removed ${names[number]}.`);
    show(Math.max(number - 1, 0));
  }
  const ofAll = check.faults.find(({ path }) => path.join() === "investigations");

  return (
    <Tabs
      variant="pills"
      color="sea.8"
      value={String(number)}
      onChange={(at) => show(Number(at))}
      className="form-step"
    >
      <Group gap="xs" display={takesRecords(draft) && all.length === 1 ? "none" : undefined}>
        <Tabs.List aria-label="Investigations">
          {names.map((name, i) => (
            <Tabs.Tab
              key={i}
              value={String(i)}
              py={7}
              rightSection={
                error("investigations", i) && (
                  <CircleAlert size={14} role="img" aria-label="has errors" />
                )
              }
            >
              {name.length > 30 ? `${name.slice(0, 29)}…` : name}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {!takesRecords(draft) && all.length < MOST_INVESTIGATIONS && (
          <Button
            variant="subtle"
            size="xs"
            leftSection={<Plus size={14} />}
            onClick={() => add(current)}
          >
            Add an investigation
          </Button>
        )}
        {all.length > 1 && (
          <Button
            variant="subtle"
            color="red"
            size="xs"
            ml="auto"
            leftSection={<Trash2 size={14} />}
            onClick={remove}
          >
            Remove this one
          </Button>
        )}
      </Group>
      {ofAll && <Failure error={ofAll.message} />}
      <Tabs.Panel value={String(number)} className="form-columns" flex={1}>
        <Paper p="md" miw={0}>
          <InvestigationFields
            key={number}
            dataset={dataset}
            investigation={current}
            suggestedName={names[number]}
            edit={edit}
            error={(field) => error("investigations", number, field)}
          />
        </Paper>
        <CodeTree dataset={dataset} investigation={current} edit={edit} />
      </Tabs.Panel>
    </Tabs>
  );
}
