import { ActionIcon, Menu } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { useMutation } from "@tanstack/react-query";
import { CircleStop, Columns2, Copy, Download, Ellipsis, ScrollText, Trash2 } from "lucide-react";
import { Link, useNavigate } from "react-router";

import { api, ok, type Schemas } from "../api/client";
import { ofStudy, queries, useMay } from "../api/queries";
import { Confirm } from "../ui/Confirm";
import { tell } from "../ui/messages";
import { useCancel, useMayChange } from "./changes";

export function StudyMenu({ study }: { study: Schemas["StudyStatus"] }) {
  const [asking, { open, close }] = useDisclosure();
  const navigate = useNavigate();
  const mayRun = useMay("analyst");
  const mayChange = useMayChange(study);
  const cancel = useCancel(study);
  const remove = useMutation({
    mutationFn: () => ok(api.DELETE("/api/v1/studies/{study_id}", { params: ofStudy(study.id) })),
    onSuccess: async () => {
      tell("info", `“${study.name}” is deleted.`);
      await navigate("/studies", { flushSync: true });
      queries.removeQueries({ queryKey: ["studies", study.id] });
      await queries.invalidateQueries({ queryKey: ["studies"] });
    },
  });
  const done = study.state === "S";
  const links = [
    { shown: done, Icon: Columns2, label: "Compare", to: `/compare?left=${study.id}` },
    { shown: done, Icon: Download, label: "Export", to: `/studies/${study.id}/export` },
    { shown: true, Icon: ScrollText, label: "Warnings and trace", to: `/studies/${study.id}/log` },
    { shown: mayRun, Icon: Copy, label: "Copy to a new study", to: `/new?copy=${study.id}` },
  ];
  return (
    <>
      <Menu position="bottom-end">
        <Menu.Target>
          <ActionIcon variant="subtle" color="gray" aria-label={`Actions for study ${study.id}`}>
            <Ellipsis size={18} />
          </ActionIcon>
        </Menu.Target>
        <Menu.Dropdown>
          {links
            .filter((link) => link.shown)
            .map(({ Icon, label, to }) => (
              <Menu.Item key={to} component={Link} to={to} leftSection={<Icon size={16} />}>
                {label}
              </Menu.Item>
            ))}
          {mayChange && !study.finished && (
            <Menu.Item leftSection={<CircleStop size={16} />} onClick={() => cancel.mutate()}>
              Cancel
            </Menu.Item>
          )}
          {mayChange && (
            <Menu.Item color="red" leftSection={<Trash2 size={16} />} onClick={open}>
              Delete
            </Menu.Item>
          )}
        </Menu.Dropdown>
      </Menu>
      <Confirm
        opened={asking}
        title="Delete this study?"
        action="Delete"
        busy={remove.isPending}
        onConfirm={() => remove.mutate()}
        onClose={close}
      >
        “{study.name}” goes for good, with its results and exports.
      </Confirm>
    </>
  );
}
