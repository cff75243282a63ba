import { Button, Paper, Select } from "@mantine/core";
import { KeyRound } from "lucide-react";
import { useState } from "react";

import { useMay } from "../api/queries";
import { Page } from "../ui/Page";
import { Empty, Failure, Loading } from "../ui/states";
import { Section } from "./Contents";
import { DescriptionHelp } from "./DescriptionHelp";
import { DescriptionText } from "./DescriptionText";
import { Drafted } from "./Drafted";
import { DropZone } from "./DropZone";
import { Loader, type Transfer } from "./Loader";
import { match } from "./matching";
import { NamedFiles } from "./NamedFiles";
import { descriptions, identity, merged, type Picked } from "./picked";
import { useDescription } from "./queries";
import { useUploads } from "./useUploads";

const TITLE = "Upload a dataset";
const LEAD = "Boundaries at one level or more, with tables of population and cases.";

export default function UploadPage() {
  const [picked, setPicked] = useState<Picked>(new Map());
  const [preferred, setPreferred] = useState<string | null>(null);
  const [busy, setBusy] = useState(false);
  const candidates = descriptions(picked);
  const path = candidates.find((one) => one === preferred) ?? candidates[0] ?? "";
  const description = picked.get(path);
  const transfer = { ...useUploads(picked), onBusy: setBusy };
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
  const add = (added: Picked) => {
    setPicked((before) => merged(before, added));
    setPreferred(descriptions(added)[0] ?? preferred);
  };
  const edit = (text: string) => {
    const edited = new File([text], "dataset.toml");
    setPicked((before) => new Map(before).set(path || edited.name, edited));
  };
  return (
    <Page title={TITLE} lead={LEAD} actions={restart}>
      {!busy && <DropZone compact={picked.size > 0} onPick={add} />}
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
      {!picked.size && <DescriptionHelp />}
      {picked.size > 0 && !description && <Drafted picked={picked} onEdit={edit} {...transfer} />}
      {description && (
        <Described path={path} file={description} picked={picked} onEdit={edit} {...transfer} />
      )}
    </Page>
  );
}

interface DescribedProps extends Transfer {
  path: string;
  file: File;
  picked: Picked;
  onEdit: (text: string) => void;
}

/** A folder that has its own description. */
function Described({ path, file, picked, onEdit, ...transfer }: DescribedProps) {
  const { data, error } = useDescription(file);
  const text = <DescriptionText key={identity(file)} source={file} onEdit={onEdit} />;
  if (error) {
    return (
      <>
        <Failure title="The description cannot be used" error={error} />
        {text}
      </>
    );
  }
  if (!data) return <Loading what="Reading the description" />;
  const matches = match(data.files, path, picked);
  return (
    <>
      <Section title={data.dataset.geography.name}>
        <NamedFiles matches={matches} />
      </Section>
      {text}
      <Loader described={data} matches={matches} {...transfer} />
    </>
  );
}
