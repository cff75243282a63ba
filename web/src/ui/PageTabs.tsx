import { NavLink } from "react-router";

/** Tabs that are links, each to a view with its own address. */
export function PageTabs(props: { label: string; tabs: readonly { to: string; label: string }[] }) {
  return (
    <nav aria-label={props.label} className="page-tabs">
      {props.tabs.map(({ to, label }) => (
        <NavLink key={to} to={to} end>
          {label}
        </NavLink>
      ))}
    </nav>
  );
}
