// What ties two maps together: one view, one selection, one set of classes.
import type { Map } from "maplibre-gl";
import { useEffect } from "react";

import { tidyBreaks } from "../results/classes";
import { USUAL_CLASSES, type Settings } from "../results/settings";
import { areasIn, NO_ROW, type Scene } from "../viewer/scene";

/** The right map goes to the left one's view, and from then on each follows the other. */
export function useOneView(left: Map | null, right: Map | null, locked: boolean) {
  useEffect(() => {
    if (!left || !right || !locked) return;
    let following = false;
    const follow = (leader: Map, follower: Map) => () => {
      const [center, zoom] = [leader.getCenter(), leader.getZoom()];
      const there = follower.getZoom() === zoom && follower.getCenter().distanceTo(center) === 0;
      if (following || there) return;
      following = true;
      follower.jumpTo({ center, zoom });
      following = false;
    };
    follow(left, right)();
    const moves = [left.on("move", follow(left, right)), right.on("move", follow(right, left))];
    return () => moves.forEach((one) => one.unsubscribe());
  }, [left, right, locked]);
}

/** Whether one view could show something of both. */
export function areNear(left: Scene, right: Scene): boolean {
  const [one, other] = [left, right].map((scene) => scene.ground?.bounds ?? scene.bounds);
  if (!one || !other) return false;
  return one[0] <= other[2] && other[0] <= one[2] && one[1] <= other[3] && other[1] <= one[3];
}

/** Why a selection cannot pass between two maps, if it cannot. */
export function whyApart(left: Scene, right: Scene, sameGeography: boolean): string | undefined {
  if (left.study.id === right.study.id) return undefined;
  if (!left.ground || !right.ground) return "a study of DMAP files has no areas";
  if (!sameGeography) return "the studies are of different geographies";
  if (left.ground.level !== right.ground.level) {
    return `the studies are of different levels, ${left.ground.level} and ${right.ground.level}`;
  }
  if (left.choices.surface || right.choices.surface) return "a filter has grid points, not areas";
  return undefined;
}

/** The rows of another study that hold the same areas. By id, as the datasets may be two versions. */
export function carried(rows: ReadonlySet<number>, from: Scene, to: Scene): Set<number> {
  if (from.study.id === to.study.id) return new Set(rows);
  const found = new Set<number>();
  if (!from.ground || !to.ground) return found;
  for (const area of areasIn(from.ground, rows)) {
    const same = to.ground.areas.rowOf(from.ground.areas.ids[area] ?? "");
    found.add(to.ground.rowOfArea[same ?? NO_ROW] ?? NO_ROW);
  }
  found.delete(NO_ROW);
  return found;
}

/** Settings under which a colour means the same on any map of the scene's field. */
export function sharedSymbology({ classes, field, lowestFirst }: Scene, settings: Settings) {
  const { scale, reverse, opacity } = settings;
  const shared: Settings = { ...USUAL_CLASSES, field: field.name, scale, reverse, opacity };
  if (lowestFirst || !classes.breaks.length) return shared;
  if (classes.method.startsWith("atlas")) return { ...shared, method: classes.method } as Settings;
  // Other methods would find other breaks in the other map's values.
  return { ...shared, breaks: settings.breaks ?? tidyBreaks(classes.breaks) };
}
