import { Button } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Copy, Download, FolderOpen, RotateCcw } from "lucide-react";
import { useEffect, useState } from "react";
import { useNavigate, useSearchParams } from "react-router";

import { api, ApiError, asBytes, ok } from "../api/client";
import { ofStudy } from "../api/queries";
import { endSessions } from "../areas";
import { ChooseFiles } from "../ui/ChooseFiles";
import { save } from "../ui/save";
import { CopyDialog } from "./CopyDialog";
import { withDefaults } from "./datasets";
import { BLANK, draftOf, fileText, type Study } from "./draft";
import type { StepProps } from "./form";
import { ALL_STEPS, RESET } from "./navigation";
import type { Replace } from "./useDraft";

const MOST_BYTES = 64 * 2 ** 20;

async function readStudyFile(file: File) {
  // The server hangs up on more, which the browser would report as no server at all.
  if (file.size > MOST_BYTES) throw new ApiError(`${file.name} is over 64 MB.`, 413);
  const params = { query: { name: file.name } };
  return ok(api.POST("/api/v1/study-files", { params, ...asBytes(file) }));
}

/** Open, copy, save and reset. Each that replaces the draft can be undone. */
export function Actions({ form }: StepProps) {
  const { draft, datasets } = form;
  const replace: Replace = (...given) => {
    endSessions();
    form.replace(...given);
  };
  const navigate = useNavigate();
  const [choosing, setChoosing] = useState(false);
  // The client's types for replies lose the length of a pair.
  const taken = (study: unknown) => ({
    ...withDefaults(draftOf(study as Study), datasets),
    seen: ALL_STEPS,
  });
  const open = useMutation({
    mutationFn: readStudyFile,
    onSuccess: ({ study, warnings }, file) =>
      replace(taken(study), `Opened ${file.name}.`, warnings),
  });
  const copy = useMutation({
    mutationFn: (id: number) =>
      ok(api.POST("/api/v1/studies/{study_id}/copy", { params: ofStudy(id) })),
    onSuccess: ({ study, uploads }, id) =>
      replace({ ...taken(study), uploads }, `Copied study ${id}, ${study.name}.`),
  });

  const wanted = useSearchParams()[0].get("copy");
  const { mutate: copyStudy } = copy;
  useEffect(() => {
    if (wanted === null) return;
    copyStudy(Number(wanted));
    // Or a reload would copy it again, over whatever had been changed since.
    void navigate("/new", { replace: true });
  }, [wanted, copyStudy, navigate]);

  const look = { variant: "default", size: "xs" } as const;
  return (
    <>
      <ChooseFiles
        {...look}
        loading={open.isPending}
        leftSection={<FolderOpen size={14} />}
        onChoose={([file]) => open.mutate(file)}
      >
        Open a file
      </ChooseFiles>
      <Button
        {...look}
        loading={copy.isPending}
        leftSection={<Copy size={14} />}
        onClick={() => setChoosing(true)}
      >
        Copy a study
      </Button>
      <Button
        {...look}
        leftSection={<Download size={14} />}
        onClick={() => {
          const file = new Blob([fileText(draft)], { type: "application/json" });
          save(file, draft.name || "study", "json");
        }}
      >
        Save to a file
      </Button>
      <Button
        {...look}
        leftSection={<RotateCcw size={14} />}
        onClick={() => {
          replace(withDefaults(BLANK, datasets), "The form is reset.");
          void navigate("/new", { state: RESET });
        }}
      >
        Reset
      </Button>
      <CopyDialog
        opened={choosing}
        onClose={() => setChoosing(false)}
        onChoose={(id) => {
          setChoosing(false);
          copyStudy(id);
        }}
      />
    </>
  );
}
