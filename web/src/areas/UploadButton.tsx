import type { ButtonProps } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Upload } from "lucide-react";

import { queries } from "../api/queries";
import { ChooseFiles } from "../ui/ChooseFiles";
import { useChooser } from "./context";
import { firstRadii, firstWay } from "./defaults";
import { sendFiles } from "./files";
import { fileQuery } from "./queries";
import { wayStep, withChanged, withStep, type WayStep } from "./recipe";

interface Props extends ButtonProps {
  /** The step whose file is wanted again. Without it, the file makes a new step. */
  replaces?: WayStep;
  onAdded?: () => void;
}

export function UploadButton({ replaces, onAdded, ...rest }: Props) {
  const { dataset, session, recipe, areas, banded } = useChooser();

  async function add(files: File[]) {
    const sent = await sendFiles(files);
    if (replaces) {
      const step = {
        ...replaces,
        way: { ...replaces.way, file: sent.file },
        uploads: sent.uploads,
      };
      return session.change((old) => withChanged(old, step));
    }
    const query = fileQuery(dataset.id, { level: recipe.selectAt, file: sent.file }, sent.uploads);
    // A file that cannot be read still makes a step, which says why and may ask for its crs.
    const holds = await queries.fetchQuery(query).catch(() => undefined);
    const way =
      holds && areas
        ? firstWay(sent.file, holds, firstRadii(areas, banded), banded)
        : { file: sent.file };
    session.change((old) => withStep(old, wayStep(way, 1, sent.uploads)));
    onAdded?.();
  }

  const sending = useMutation({ mutationFn: add });
  return (
    <ChooseFiles
      takes="files"
      size="xs"
      leftSection={<Upload size={14} />}
      loading={sending.isPending}
      disabled={!areas}
      onChoose={(files) => sending.mutate(files)}
      {...rest}
    />
  );
}
