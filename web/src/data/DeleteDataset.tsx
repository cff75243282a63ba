import { ActionIcon, Tooltip } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { useMutation } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import { useNavigate } from "react-router";

import { api, ok, type Schemas } from "../api/client";
import { ofDataset, queries, useMay } from "../api/queries";
import { Confirm } from "../ui/Confirm";
import { tell } from "../ui/messages";
import { nameOf } from "./words";

/** A button, for those who may press it. */
export function DeleteDataset({ dataset }: { dataset: Schemas["Dataset"] }) {
  const navigate = useNavigate();
  const [asking, { open, close }] = useDisclosure();
  const [curator, admin] = [useMay("curator"), useMay("admin")];
  const name = nameOf(dataset);
  const remove = useMutation({
    mutationFn: () =>
      ok(api.DELETE("/api/v1/datasets/{dataset_id}", { params: ofDataset(dataset.id) })),
    onSuccess: async () => {
      tell("success", `Deleted ${name}.`);
      await navigate("/data", { replace: true, flushSync: true });
      queries.removeQueries({ queryKey: ["datasets", dataset.id] });
      await queries.invalidateQueries({ queryKey: ["datasets"], exact: true });
    },
    onSettled: close,
  });
  if (!admin && !(curator && dataset.loaded_by_you)) return null;
  const action = dataset.finished ? "Delete" : "Stop and delete";
  return (
    <>
      <Tooltip label={action}>
        <ActionIcon
          variant="subtle"
          color="gray"
          size="lg"
          aria-label={`${action} ${name}`}
          onClick={open}
        >
          <Trash2 size={16} />
        </ActionIcon>
      </Tooltip>
      <Confirm
        opened={asking}
        title={`${action} this dataset?`}
        action={action}
        busy={remove.isPending}
        onConfirm={() => remove.mutate()}
        onClose={close}
      >
        {name} will be gone for everyone. This cannot be undone, and is refused while a study uses
        it.
      </Confirm>
    </>
  );
}
