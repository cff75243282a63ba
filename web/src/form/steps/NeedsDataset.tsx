import { Button, Paper } from "@mantine/core";
import { Database } from "lucide-react";
import { Link } from "react-router";

import { Empty } from "../../ui/states";

export function NeedsDataset() {
  const action = (
    <Button component={Link} to="/new/details" variant="default">
      Go to the details
    </Button>
  );
  return (
    <Paper flex={1}>
      <Empty icon={Database} title="Choose a geography and a table first" action={action}>
        The areas, years and age groups on offer come from them.
      </Empty>
    </Paper>
  );
}
