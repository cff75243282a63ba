import { Button } from "@mantine/core";
import { Compass } from "lucide-react";
import { Link, useRouteError } from "react-router";

import { Page } from "../ui/Page";
import { Empty, Failure } from "../ui/states";

export function NotFound() {
  const home = (
    <Button component={Link} to="/studies" variant="default">
      Go to your studies
    </Button>
  );
  return (
    <Page title="Page not found">
      <Empty icon={Compass} title="There is nothing at this address" action={home}>
        Check the link for a slip.
      </Empty>
    </Page>
  );
}

/** Also what an open tab shows when the server is upgraded and its old scripts have gone. */
export function Broken() {
  const error = useRouteError();
  return (
    <Page title="This page could not be shown" lead="Your studies and your draft are safe.">
      <Failure error={error instanceof Error ? error : "An unexpected error."} />
      <Button onClick={() => location.reload()} style={{ alignSelf: "start" }}>
        Reload the page
      </Button>
    </Page>
  );
}
