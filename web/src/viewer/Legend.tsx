import { MapPanel, type Key } from "../map";

export function Legend({ title, figures, entries, opacity }: Key & { opacity: number }) {
  if (!entries.length) return null;
  return (
    <MapPanel position="bottom-left" p={0}>
      <details className="legend" data-testid="legend" open>
        <summary>{title}</summary>
        {figures && <div className="legend-figures">{figures}</div>}
        <ul>
          {entries.map(({ sign, label, colour, index, figure }) => (
            <li key={`${label} ${index}`} data-class={index} data-colour={colour}>
              <i data-sign={sign} style={colour ? { background: colour, opacity } : undefined} />
              <span>{label}</span>
              {figure && <span className="legend-figure">{figure}</span>}
            </li>
          ))}
        </ul>
      </details>
    </MapPanel>
  );
}
