import { Button, Checkbox, Group, Modal, SimpleGrid, Stack, Text } from "@mantine/core";
import { useDebouncedValue, useDisclosure } from "@mantine/hooks";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Calculator } from "lucide-react";
import { useState } from "react";

import { api, ok } from "../../api/client";
import { Failure, Warnings } from "../../ui/states";
import { counted } from "../../ui/words";
import { HELP_BELOW, NumberField } from "../fields";

interface Props {
  onUse: (expected: number) => void;
}

export function SizeCalculator({ onUse }: Props) {
  const [opened, { open, close }] = useDisclosure();
  return (
    <>
      <Button variant="default" mt={25} leftSection={<Calculator size={16} />} onClick={open}>
        Work out a size
      </Button>
      <Modal opened={opened} onClose={close} title="Optimal filter size" centered>
        <Calculation
          onUse={(expected) => {
            onUse(expected);
            close();
          }}
        />
      </Modal>
    </>
  );
}

function Calculation({ onUse }: Props) {
  const [given, setGiven] = useState({ relative_risk: 1.5, alpha: 0.05, weighted: false });
  const [query] = useDebouncedValue(given, 200);
  const riskFits = given.relative_risk > 1;
  const alphaFits = given.alpha > 0 && given.alpha < 0.5;
  const size = useQuery({
    queryKey: ["filter-size", query],
    queryFn: () => ok(api.GET("/api/v1/filter-size", { params: { query } })),
    enabled: query === given && riskFits && alphaFits,
    placeholderData: keepPreviousData,
    staleTime: Infinity,
  });
  const found = riskFits && alphaFits ? size.data : undefined;
  const current = query === given && !size.isPlaceholderData;
  return (
    <Stack gap="sm">
      <Text size="sm" c="dimmed">
        The expected cases at which an observed relative risk is just significant, in one filter
        alone. A true risk of that size reaches the level only about half the time.
      </Text>
      <SimpleGrid cols={2} spacing="sm">
        <NumberField
          label="Relative risk"
          description="The smallest of interest."
          inputWrapperOrder={HELP_BELOW}
          value={given.relative_risk}
          onChange={(relative_risk = 0) => setGiven({ ...given, relative_risk })}
          error={!riskFits && "It should be above 1."}
          data-autofocus
        />
        <NumberField
          label="Significance level"
          description="One-sided."
          inputWrapperOrder={HELP_BELOW}
          value={given.alpha}
          onChange={(alpha = 0) => setGiven({ ...given, alpha })}
          error={!alphaFits && "It should be between 0 and 0.5."}
        />
      </SimpleGrid>
      <Checkbox
        label="For the weighted statistic"
        checked={given.weighted}
        onChange={(event) => setGiven({ ...given, weighted: event.target.checked })}
      />
      {size.error && <Failure error={size.error} retry={size.refetch} />}
      <Warnings warnings={found?.warnings ?? []} />
      <Group justify="space-between" mt="xs">
        <Text role="status" fw={600}>
          {found && counted(found.expected, "expected case")}
        </Text>
        <Button disabled={!found || !current} onClick={() => found && onUse(found.expected)}>
          Use this size
        </Button>
      </Group>
    </Stack>
  );
}
