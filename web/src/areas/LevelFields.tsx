import { Select } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";

import { queries } from "../api/queries";
import { areasQuery } from "../map/areas";
import { counted } from "../ui/words";
import { sameName } from "./choices";
import { useChooser } from "./context";
import { chosenAt, namesAreas, usableLevels } from "./levels";

/** The level of the results, and the level, as coarse or coarser, whose areas are picked. */
export function LevelFields({ cases }: { cases: string }) {
  const { dataset, role, recipe, session } = useChooser();
  const usable = usableLevels(dataset, cases);
  const place = (level: string) => dataset.levels.findIndex(({ name }) => sameName(name, level));
  const spelt = (level: string) => dataset.levels[place(level)]?.name ?? null;
  const options = dataset.levels.map(({ name, areas }, i) => ({
    value: name,
    label: `${name} (${counted(areas, "area")})`,
    disabled: i >= usable.length,
  }));
  const width = Math.min(
    300,
    Math.max(190, ...options.map(({ label }) => 44 + 6.6 * label.length)),
  );

  const change = useMutation({
    async mutationFn({ level, selectAt }: { level: string; selectAt: string }) {
      if (!namesAreas(recipe) || sameName(selectAt, recipe.selectAt) || !spelt(recipe.selectAt)) {
        return session.change((old) => ({ ...old, level, selectAt }));
      }
      const load = (name: string) => queries.fetchQuery(areasQuery(dataset.id, name));
      const [from, to] = await Promise.all([load(recipe.selectAt), load(selectAt)]);
      session.change((old) => ({ ...chosenAt(old, selectAt, from, to), level }));
    },
  });

  function setLevel(level: string | null) {
    if (!level) return;
    // Areas that were named stay as they are, and the results are by their parts.
    const own = namesAreas(recipe) || !sameName(recipe.level, recipe.selectAt);
    const kept = own && place(recipe.selectAt) < place(level) && spelt(recipe.selectAt);
    change.mutate({ level, selectAt: kept || level });
  }

  return (
    <>
      <Select
        size="xs"
        w={width}
        label={role === "study" ? "Level of the results" : "Level of the comparison"}
        data={options}
        value={spelt(recipe.level)}
        error={!spelt(recipe.level)}
        onChange={setLevel}
      />
      <Select
        size="xs"
        w={width}
        label="Choose whole areas of"
        data={options.slice(0, place(recipe.level) + 1)}
        value={spelt(recipe.selectAt)}
        disabled={change.isPending}
        onChange={(selectAt) =>
          selectAt && change.mutate({ level: spelt(recipe.level) ?? selectAt, selectAt })
        }
      />
    </>
  );
}
