import { useMemo } from "react";

import { AreaLayer } from "../../map";
import { paletteOf } from "../../results/classes";
import { isCluster } from "../../results/mapped";
import { Details } from "../Details";
import { areasIn, NO_ROW, toggled, type Ground } from "../scene";
import { UNCOLOURED, UNSTUDIED, type LayerProps } from "./props";

/** Each area in the colour of its own row of the results, of its band's, or of its cluster's. */
export function Choropleth(props: LayerProps & { ground: Ground }) {
  const { scene, ground, opacity, selected, onSelect } = props;
  const { datasetId, level, rowOfArea, studied } = ground;
  const palette = [...paletteOf(scene.classes), UNCOLOURED, UNSTUDIED];
  const plain = palette.length - 2;
  const { ofRow, choices, places } = scene;
  const isScan = !!choices.centres;

  const classes = useMemo(() => {
    const ofArea = new Uint8Array(rowOfArea.length).fill(plain + 1);
    for (const area of studied.rows) {
      const row = rowOfArea[area] ?? NO_ROW;
      const coloured = !isScan || isCluster({ choices, places }, row);
      ofArea[area] = (coloured ? ofRow[row] : undefined) ?? plain;
    }
    return ofArea;
  }, [rowOfArea, studied, ofRow, plain, isScan, choices, places]);
  const areas = useMemo(() => areasIn(ground, selected), [ground, selected]);
  const rowOf = (area: number) => rowOfArea[area] ?? NO_ROW;

  return (
    <AreaLayer
      {...{ datasetId, level, classes, palette, opacity }}
      selected={areas}
      onClick={(area) => rowOf(area) !== NO_ROW && onSelect(toggled(selected, rowOf(area)))}
      tooltip={(area) => (
        <Details
          scene={scene}
          row={rowOf(area)}
          area={area}
          otherwise={classes[area] === plain ? "In no circle" : "Not in the study"}
        />
      )}
    />
  );
}
