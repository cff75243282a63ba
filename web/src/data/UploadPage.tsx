import { Button, Paper, Select } from "@mantine/core";
import { skipToken, useQuery } from "@tanstack/react-query";
import { KeyRound } from "lucide-react";
import { useState } from "react";

import { api, asBytes, ok, type Schemas } from "../api/client";
import { useMay } from "../api/queries";
import { Page } from "../ui/Page";
import { Empty, Failure, Loading } from "../ui/states";
import { counted } from "../ui/words";
import { DescriptionHelp } from "./DescriptionHelp";
import { DropZone } from "./DropZone";
import { match } from "./matching";
import { NamedFiles } from "./NamedFiles";
import { checkUnchanged, descriptions, merged, type Picked } from "./picked";

const TITLE = "Upload a dataset";
const LEAD = "Boundaries at one level or more, with tables of population and cases.";

export default function UploadPage() {
  const [picked, setPicked] = useState<Picked>(new Map());
  const [preferred, setPreferred] = useState<string | null>(null);
  const [busy, setBusy] = useState(false);
  const candidates = descriptions(picked);
  const path = candidates.find((one) => one === preferred) ?? candidates[0] ?? "";
  const description = useDescription(path, picked.get(path));
  if (!useMay("curator")) {
    return (
      <Page title={TITLE}>
        <Paper>
          <Empty icon={KeyRound} title="Only a curator can load data">
            Ask an administrator for that role.
          </Empty>
        </Paper>
      </Page>
    );
  }
  const restart = picked.size > 0 && (
    <Button variant="default" disabled={busy} onClick={() => setPicked(new Map())}>
      Start again
    </Button>
  );
  return (
    <Page title={TITLE} lead={LEAD} actions={restart}>
      {!busy && (
        <DropZone
          compact={picked.size > 0}
          onPick={(added) => setPicked((before) => merged(before, added))}
        />
      )}
      {candidates.length > 1 && (
        <Select
          label="The description to use"
          data={candidates}
          value={path}
          onChange={setPreferred}
          disabled={busy}
          maw={480}
        />
      )}
      {picked.size > 0 && !path && (
        <Failure
          title="There is no dataset.toml"
          error={`You chose ${counted(picked.size, "file")}, but none describes the dataset. Add a dataset.toml, or unpack the ZIP that holds it.`}
        />
      )}
      {description.isLoading && <Loading what="Reading the description" />}
      {description.error && (
        <Failure title="The description cannot be used" error={description.error} />
      )}
      {description.data ? (
        <NamedFiles
          described={description.data}
          matches={match(description.data.files, path, picked)}
          onBusy={setBusy}
        />
      ) : (
        !description.isLoading && <DescriptionHelp />
      )}
    </Page>
  );
}

function useDescription(path: string, file: File | undefined) {
  return useQuery({
    queryKey: ["dataset-file", path, file?.size, file?.lastModified],
    queryFn: file
      ? async () => {
          await checkUnchanged(file);
          const read = await ok(api.POST("/api/v1/dataset-files", asBytes(file)));
          // openapi-fetch widens a pair of years to a list.
          return read as Schemas["DatasetFile"];
        }
      : skipToken,
    staleTime: Infinity,
    gcTime: 0,
  });
}
