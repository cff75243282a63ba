import { useMemo } from "react";

import { AreaChooser } from "../../areas";
import { viewOf } from "../../studyTypes";
import { named } from "../datasets";
import { withUpload } from "../files";
import type { StepProps } from "../form";
import { NeedsDataset } from "./NeedsDataset";

export function AreaStep({ form, role }: StepProps & { role: "study" | "comparison" }) {
  const { draft, dataset, change, error } = form;
  const field = `${role}_area` as const;
  const table = named(dataset?.cases, draft.investigations[0]?.cases);
  const level = draft.study_area?.level ?? table?.level ?? "";
  const everywhere = useMemo(() => ({ level }), [level]);
  if (!dataset || !table) return <NeedsDataset />;
  return (
    <AreaChooser
      key={dataset.id}
      dataset={dataset}
      cases={table.name}
      role={role}
      banded={role === "study" && !!viewOf(draft).banded}
      value={draft[field] ?? everywhere}
      onChange={(choice) => change({ [field]: choice })}
      uploads={draft.uploads}
      onUpload={(name, id) => change((old) => withUpload(old, field, name, id))}
      error={error(field)}
    />
  );
}
