/** A strip of a scale's colours, from low to high. */
export function Swatches({ colours, width }: { colours: readonly string[]; width: number }) {
  return (
    <span className="swatches" style={{ width }} aria-hidden>
      {colours.map((background, i) => (
        <span key={i} style={{ background }} />
      ))}
    </span>
  );
}
