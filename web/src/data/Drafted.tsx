import { Button, Group, Progress, Stack, TextInput } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { Download } from "lucide-react";
import { useState } from "react";

import type { Schemas } from "../api/client";
import { Failure, Loading } from "../ui/states";
import { Section } from "./Contents";
import { asCorrected, obstacle, withAnswer, type Corrections } from "./corrections";
import { DescriptionText, saveDescription } from "./DescriptionText";
import { Doubts } from "./Doubts";
import { FileCard, UnreadFiles } from "./FileCard";
import { Loader, Standing, type Transfer } from "./Loader";
import { match } from "./matching";
import { folderName, fromFolder, type Picked } from "./picked";
import { useDatasetDraft, useDescription } from "./queries";

const PAUSE_MS = 300;

interface Props extends Transfer {
  picked: Picked;
  onEdit: (text: string) => void;
}

/** A folder with no description: the server drafts one, and drafts it again after each correction. */
export function Drafted({ picked, onEdit, ...transfer }: Props) {
  const [corrections, setCorrections] = useState<Corrections>(() => ({
    name: folderName(picked) ?? "data",
    files: [],
    answers: {},
  }));
  const [sent] = useDebouncedValue(corrections, PAUSE_MS);
  const files = fromFolder(picked);
  const named = { ...sent, name: sent.name.trim() || "data" };
  const query = useDatasetDraft(files, named, transfer.uploads);
  // A refused correction leaves the draft before it on the page, to be corrected again.
  const [last, setLast] = useState<Schemas["DatasetDraft"]>();
  if (query.data && query.data !== last) setLast(query.data);
  const draft = query.data ?? last;
  const current = sent === corrections && query.isSuccess && !query.isPlaceholderData;
  const waiting = draft && obstacle(draft);
  const description = useDescription(current && !waiting ? draft?.text : undefined);
  const error = query.error ?? description.error;
  const { sending } = transfer;
  const uploading = sending && `Uploading ${sending.name}`;

  if (!draft) {
    if (error) return <Failure title="Nothing was drafted" error={error} retry={query.refetch} />;
    return (
      <div>
        <Loading what={uploading ?? "Looking through the files"} />
        {sending && <Progress value={100 * sending.done} aria-label="Uploaded" />}
      </div>
    );
  }
  const readable = draft.files.filter((file) => file.columns?.length);
  return (
    <>
      <Group justify="space-between" align="end" gap="xs">
        <TextInput
          label="Name of the dataset"
          value={corrections.name}
          onChange={({ target }) => setCorrections({ ...corrections, name: target.value })}
          maxLength={100}
          w={320}
        />
        <Button
          variant="default"
          leftSection={<Download size={16} />}
          disabled={!current}
          onClick={() => saveDescription(draft.text)}
        >
          Save dataset.toml
        </Button>
      </Group>
      {draft.lacking.length > 0 && (
        <Failure
          title={`Found no ${draft.lacking.join(" and no ")}`}
          error="Add the file above. If it is among those below, say what it holds."
        />
      )}
      <Section
        title="Files"
        help="Confirm what each file holds, and the role of each column. Only you see these rows."
      >
        <Stack gap="sm">
          {readable.map((file) => (
            <FileCard
              key={file.file}
              file={current ? file : asCorrected(file, corrections)}
              onCorrect={setCorrections}
            />
          ))}
          <UnreadFiles files={draft.files.filter((file) => !readable.includes(file))} />
        </Stack>
      </Section>
      <Doubts
        questions={draft.questions}
        answers={corrections.answers}
        onAnswer={(id, answer) => setCorrections((before) => withAnswer(before, id, answer))}
      />
      <DescriptionText key={draft.text} source={draft.text} onEdit={onEdit} />
      {error && <Failure title="That cannot be used" error={error} />}
      {description.data ? (
        <Loader
          described={description.data}
          matches={match(description.data.files, "", files)}
          drafted
          {...transfer}
        />
      ) : (
        <Standing
          text={uploading ?? (error ? "Correct it above." : (current && waiting) || "Drafting…")}
          done={sending?.done}
          about={draft.questions.some((one) => !one.answer) && "next-doubt"}
        >
          <Button disabled>Load</Button>
        </Standing>
      )}
    </>
  );
}
