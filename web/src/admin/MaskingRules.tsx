import { Button, NumberInput, Paper, Table } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Database } from "lucide-react";
import { useState } from "react";

import { tableName } from "../account/roles";
import { api, ok, type Schemas } from "../api/client";
import { Listing } from "../ui/Listing";
import { tell } from "../ui/messages";
import { Empty, Loaded } from "../ui/states";
import { refreshAll, useRules } from "./queries";

const HEADINGS = ["Table of cases", "Mask counts below", "Round the others to"];

export function MaskingRules() {
  return (
    <Loaded query={useRules()}>
      {(rules) =>
        rules.length ? (
          <Listing label="Rules for small counts" headings={HEADINGS} actions>
            {rules.map((rule) => (
              <Row key={tableName(rule)} rule={rule} />
            ))}
          </Listing>
        ) : (
          <Paper>
            <Empty icon={Database} title="No table of cases is loaded" />
          </Paper>
        )
      }
    </Loaded>
  );
}

function Row({ rule }: { rule: Schemas["DisclosureRule"] }) {
  const name = tableName(rule);
  const [edited, setEdited] = useState(rule);
  const store = useMutation({
    mutationFn: () => ok(api.PUT("/api/v1/disclosure-rules", { body: edited })),
    onSuccess: () => {
      tell("success", `Counts below ${edited.threshold} are now masked in ${name}.`);
      return refreshAll();
    },
  });
  const field = (key: "threshold" | "round_to", label: string, min: number, max: number) => (
    <Table.Td>
      <NumberInput
        aria-label={`${label}: ${name}`}
        w={100}
        min={min}
        max={max}
        allowDecimal={false}
        value={edited[key]}
        onChange={(value) => setEdited({ ...edited, [key]: Number(value) })}
      />
    </Table.Td>
  );
  return (
    <Table.Tr>
      <Table.Td fw={550}>{name}</Table.Td>
      {field("threshold", "Mask counts below", 3, 1000)}
      {field("round_to", "Round the others to", 1, 100)}
      <Table.Td>
        <Button
          variant="default"
          aria-label={`Save: ${name}`}
          disabled={edited.threshold === rule.threshold && edited.round_to === rule.round_to}
          loading={store.isPending}
          onClick={() => store.mutate()}
        >
          Save
        </Button>
      </Table.Td>
    </Table.Tr>
  );
}
