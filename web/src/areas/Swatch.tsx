import { Check } from "lucide-react";

import { colourOf, useChooser } from "./context";

/** A band's colour, or an empty box for band 0. */
export function Swatch({ band, ticked }: { band: number; ticked?: boolean }) {
  const { banded } = useChooser();
  const background = band ? colourOf(band, banded) : "white";
  return (
    <span className="chooser-swatch" style={{ background }} aria-hidden>
      {ticked && <Check size={12} strokeWidth={3.5} />}
    </span>
  );
}
