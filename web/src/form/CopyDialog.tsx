import { Modal, NavLink, ScrollArea, TextInput } from "@mantine/core";
import { Copy, Search } from "lucide-react";
import { useState } from "react";

import { useStudySearch } from "../studies/useStudySearch";
import { typeTitle } from "../studyTypes/declared";
import { Empty, Loaded } from "../ui/states";
import { moment } from "../ui/words";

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
  const { query, shown, older } = useStudySearch(sought);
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
      <Loaded query={query}>
        {(all) => (
          <ScrollArea.Autosize mah="55dvh">
            {shown.map(({ id, name, type, created_at }) => (
              <NavLink
                key={id}
                component="button"
                label={name}
                description={`Study ${id} · ${typeTitle(type)} · ${moment(created_at)}`}
                onClick={() => onChoose(id)}
              />
            ))}
            {!shown.length && (
              <Empty icon={Copy} title={all.length ? "No study matches" : "No studies yet"} />
            )}
            {older}
          </ScrollArea.Autosize>
        )}
      </Loaded>
    </>
  );
}
