import { Modal, NavLink, ScrollArea, Text, TextInput } from "@mantine/core";
import { Copy, Search } from "lucide-react";
import { useState } from "react";

import { useStudies } from "../api/queries";
import { Empty, Loaded } from "../ui/states";
import { moment, studyType, whole } from "../ui/words";

const MOST_SHOWN = 50;

interface Props {
  opened: boolean;
  onClose: () => void;
  onChoose: (id: number) => void;
}

export function CopyDialog({ opened, onClose, onChoose }: Props) {
  return (
    <Modal opened={opened} onClose={onClose} title="Copy a study" size="lg">
      <Studies onChoose={onChoose} />
    </Modal>
  );
}

function Studies({ onChoose }: Pick<Props, "onChoose">) {
  const [sought, setSought] = useState("");
  const studies = useStudies();
  const matches = ({ id, name }: { id: number; name: string }) =>
    `${id} ${name}`.toLowerCase().includes(sought.trim().toLowerCase());
  return (
    <>
      <TextInput
        aria-label="Search the studies"
        placeholder="Search by name or number"
        leftSection={<Search size={16} />}
        value={sought}
        onChange={(event) => setSought(event.target.value)}
        mb="xs"
        data-autofocus
      />
      <Loaded query={studies}>
        {(all) => {
          const found = all.filter(matches);
          if (!found.length) {
            return <Empty icon={Copy} title={all.length ? "No study matches" : "No studies yet"} />;
          }
          return (
            <ScrollArea.Autosize mah="55dvh">
              {found.slice(0, MOST_SHOWN).map(({ id, name, type, created_at }) => (
                <NavLink
                  key={id}
                  component="button"
                  label={name}
                  description={`Study ${id} · ${studyType(type)} · ${moment(created_at)}`}
                  onClick={() => onChoose(id)}
                />
              ))}
              {found.length > MOST_SHOWN && (
                <Text size="xs" c="dimmed" p="sm">
                  Search to find the other {whole(found.length - MOST_SHOWN)}.
                </Text>
              )}
            </ScrollArea.Autosize>
          );
        }}
      </Loaded>
    </>
  );
}
